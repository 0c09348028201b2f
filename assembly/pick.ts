// Copies of some rows of a column. `rows` is 32-bit.

export function pickCells(n: i32, rows: usize, cells: usize, out: usize): void {
  for (let i: usize = 0; i < usize(n); i++) {
    store<u16>(out + (i << 1), load<u16>(cells + (load<usize>(rows + (i << 2)) << 1)));
  }
}

export function pickValues(n: i32, rows: usize, values: usize, out: usize): void {
  for (let i: usize = 0; i < usize(n); i++) {
    store<u64>(out + (i << 3), load<u64>(values + (load<usize>(rows + (i << 2)) << 3)));
  }
}

// A pass works through runs of RUN rows: first the rows' addresses in the table, eight at a time, then the arithmetic,
// two rows at a time.
import { subProduct } from "./lanes";

export const RUN: i32 = 256;
const ADDRESSES = memory.data(RUN * 4 + 32, 16);

/** May read up to seven cells past the end, which the host's padding allows. */
export function address(
  n: i32,
  cellsA: usize,
  stride: i32,
  cellsB: usize,
  table: usize,
  width: i32,
  spacing: i32,
): void {
  const stride4 = i32x4.splat(stride);
  const width4 = i32x4.splat(width);
  const table4 = i32x4.add(i32x4.splat(i32(table)), i32x4.mul(i32x4(0, 8, 16, 24), i32x4.splat(spacing)));
  for (let i: usize = 0; i < usize(n) << 1; i += 16) {
    const a = v128.load(cellsA + i);
    const b = v128.load(cellsB + i);
    const low = i32x4.add(i32x4.mul(i32x4.extend_low_i16x8_u(a), stride4), i32x4.extend_low_i16x8_u(b));
    const high = i32x4.add(i32x4.mul(i32x4.extend_high_i16x8_u(a), stride4), i32x4.extend_high_i16x8_u(b));
    v128.store(i << 1, i32x4.add(table4, i32x4.mul(low, width4)), ADDRESSES);
    v128.store(i << 1, i32x4.add(table4, i32x4.mul(high, width4)), ADDRESSES + 16);
  }
}

/** The table address of the row at byte offset `i` of a run's doubles. */
export function first(i: usize): usize {
  return load<u32>(i >> 1, ADDRESSES);
}

export function second(i: usize): usize {
  return load<u32>(i >> 1, ADDRESSES + 4);
}

/** Shares `pair` between two places of the table, by the position at `t`. */
export function split(at: usize, next: usize, pair: v128, t: usize): void {
  const far = f64x2.mul(pair, v128.load_splat<f64>(t));
  v128.store(at, f64x2.add(v128.load(at), f64x2.sub(pair, far)));
  v128.store(at + next, f64x2.add(v128.load(at + next), far));
}

/** r −= h·f, for two rows. h is optional. */
export function subtract(r: usize, h: usize, i: usize, f: v128): void {
  v128.store(r + i, h ? subProduct(v128.load(r + i), v128.load(h + i), f) : f64x2.sub(v128.load(r + i), f));
}

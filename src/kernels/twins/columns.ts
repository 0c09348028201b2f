import type { ColumnKernels, Heap } from "../interface.js";

export function columnTwins(heap: Heap): ColumnKernels {
  return {
    pickCells(n, rows, cells, out) {
      const { u16, i32 } = heap;
      for (let i = 0; i < n; i++) u16[(out >>> 1) + i] = u16[(cells >>> 1) + i32[(rows >>> 2) + i]];
    },
    pickValues(n, rows, values, out) {
      const { f64, i32 } = heap;
      for (let i = 0; i < n; i++) f64[(out >>> 3) + i] = f64[(values >>> 3) + i32[(rows >>> 2) + i]];
    },
  };
}

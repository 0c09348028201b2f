import type { ColumnKernels } from "../column-interface.js";
import type { Heap } from "../interface.js";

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
    widenExtent(n, x, extent) {
      const m = heap.f64;
      const at = extent >>> 3;
      let low = m[at];
      let high = m[at + 1];
      let missing = 0;
      for (let i = x >>> 3, end = i + n; i < end; i++) {
        const value = m[i];
        if (value < low) low = value;
        if (value > high) high = value;
        if (Number.isNaN(value)) missing++;
      }
      m[at] = low;
      m[at + 1] = high;
      m[at + 2] += missing;
    },
    locate(n, x, count, knots, missing, cells, positions) {
      const { f64: m, u16 } = heap;
      const first = knots >>> 3;
      for (let i = 0; i < n; i++) {
        const value = m[(x >>> 3) + i];
        let at = first;
        // Without a branch, which would go either way.
        for (let left = count; left > 1; left -= left >> 1) at += (left >> 1) & -Number(m[at + (left >> 1)] <= value);
        u16[(cells >>> 1) + i] = Number.isNaN(value) ? missing : at - first;
        if (!positions) continue;
        const position = (value - m[at]) / (m[at + 1] - m[at]);
        m[(positions >>> 3) + i] = position < 1 ? Math.max(position, 0) : 1;
      }
    },
    countRows(n, cells, positions, repeats, counts) {
      const { f64: m, u16 } = heap;
      for (let i = 0; i < n; i++) {
        const isAtEnd = positions !== 0 && m[(positions >>> 3) + i] === 1;
        m[(counts >>> 3) + u16[(cells >>> 1) + i] + Number(isAtEnd)] += repeats ? m[(repeats >>> 3) + i] : 1;
      }
    },
    countBuckets(n, x, low, density, counts) {
      const { f64: m, i32 } = heap;
      for (let i = x >>> 3, end = i + n; i < end; i++) i32[(counts >>> 2) + (((m[i] - low) * density + 1) | 0)]++;
    },
    keepBuckets(n, x, low, density, wanted) {
      const { f64: m, i32 } = heap;
      let to = x >>> 3;
      for (let i = to, end = i + n; i < end; i++) {
        const value = m[i];
        m[to] = value;
        to += i32[(wanted >>> 2) + (((value - low) * density + 1) | 0)];
      }
      return to - (x >>> 3);
    },
    sortValues(n, x) {
      heap.f64.subarray(x >>> 3, (x >>> 3) + n).sort();
    },
  };
}

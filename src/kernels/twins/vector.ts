import type { Heap, VectorKernels } from "../interface.js";

/** Over indices, not pointers. Two sums let the additions overlap. */
export function dotAt(m: Float64Array, n: number, x: number, y: number): number {
  let even = 0;
  let odd = 0;
  let i = 0;
  for (; i + 1 < n; i += 2) {
    even += m[x + i] * m[y + i];
    odd += m[x + i + 1] * m[y + i + 1];
  }
  return even + odd + (i < n ? m[x + i] * m[y + i] : 0);
}

export function vectorTwins(heap: Heap): VectorKernels {
  return {
    sum(n, x) {
      const m = heap.f64;
      let total = 0;
      for (let i = x >>> 3, end = i + n; i < end; i++) total += m[i];
      return total;
    },
    dot: (n, x, y) => dotAt(heap.f64, n, x >>> 3, y >>> 3),
    weightedDot(n, w, x, y) {
      const m = heap.f64;
      let total = 0;
      for (let i = 0; i < n; i++) total += m[(w >>> 3) + i] * m[(x >>> 3) + i] * m[(y >>> 3) + i];
      return total;
    },
    absoluteDot(n, w, x) {
      const m = heap.f64;
      let total = 0;
      for (let i = 0; i < n; i++) total += m[(w >>> 3) + i] * Math.abs(m[(x >>> 3) + i]);
      return total;
    },
    combine(n, a, x, b, y, shift, out) {
      const m = heap.f64;
      for (let i = 0; i < n; i++) m[(out >>> 3) + i] = shift + a * m[(x >>> 3) + i] + b * m[(y >>> 3) + i];
    },
    addQuotient(n, a, x, y, out) {
      const m = heap.f64;
      for (let i = 0; i < n; i++) m[(out >>> 3) + i] += a * (m[(x >>> 3) + i] / m[(y >>> 3) + i]);
    },
    fill(n, value, out) {
      heap.f64.fill(value, out >>> 3, (out >>> 3) + n);
    },
    copy(n, x, out) {
      heap.f64.copyWithin(out >>> 3, x >>> 3, (x >>> 3) + n);
    },
    addStrided(n, a, x, stride, out) {
      const m = heap.f64;
      for (let i = out >>> 3, j = x >>> 3, end = i + n; i < end; i++, j += stride) m[i] += a * m[j];
    },
    mixColumns(n, count, entries, beta, out) {
      const { f64: m, i32: words } = heap;
      const to = out >>> 3;
      m.fill(0, to, to + n);
      for (let a = 0, entry = entries >>> 2; a < count; a++, entry += 2) {
        const factor = m[(beta >>> 3) + words[entry]];
        for (let i = to, j = words[entry + 1] >>> 3, end = to + n; i < end; i++, j++) m[i] += factor * m[j];
      }
    },
    extrapolate(n, momentum, x, previous) {
      const m = heap.f64;
      for (let i = x >>> 3, j = previous >>> 3, end = i + n; i < end; i++, j++) {
        const now = m[i];
        m[i] = now + momentum * (now - m[j]);
        m[j] = now;
      }
    },
  };
}

import type { ActiveSetKernels, Heap, Pointer } from "../interface.js";
import { dotAt } from "./vector.js";

function row(factor: Pointer, i: number): number {
  return (factor >>> 3) + ((i * (i + 1)) >>> 1);
}

function forward(m: Float64Array, k: number, factor: Pointer, x: number): void {
  for (let i = 0; i < k; i++) {
    const entries = row(factor, i);
    m[x + i] = (m[x + i] - dotAt(m, i, entries, x)) / m[entries + i];
  }
}

export function activeSetTwins(heap: Heap): ActiveSetKernels {
  return {
    choleskySolve(k, factor, x) {
      const m = heap.f64;
      const at = x >>> 3;
      forward(m, k, factor, at);
      for (let i = k - 1; i >= 0; i--) {
        const entries = row(factor, i);
        const value = m[at + i] / m[entries + i];
        m[at + i] = value;
        for (let j = 0; j < i; j++) m[at + j] -= value * m[entries + j];
      }
    },
    choleskyAppend(k, factor, floor) {
      const m = heap.f64;
      const entries = row(factor, k);
      forward(m, k, factor, entries);
      m[entries + k] = Math.sqrt(Math.max(m[entries + k] - dotAt(m, k, entries, entries), floor));
    },
    choleskyRemove(k, factor, index, rotations) {
      const m = heap.f64;
      const cosines = rotations >>> 3;
      const sines = cosines + k;
      for (let i = index; i < k - 1; i++) {
        const from = row(factor, i + 1);
        const to = row(factor, i);
        m.copyWithin(to, from, from + index);
        let carried = m[from + index];
        for (let j = index; j < i; j++) {
          const next = m[from + j + 1];
          m[to + j] = carried * m[cosines + j] + next * m[sines + j];
          carried = next * m[cosines + j] - carried * m[sines + j];
        }
        const diagonal = m[from + i + 1];
        const length = Math.sqrt(carried * carried + diagonal * diagonal);
        m[cosines + i] = carried / length;
        m[sines + i] = diagonal / length;
        m[to + i] = length;
      }
    },
    worstViolator(n, c, q, rho, weights, scales, signs, least) {
      const m = heap.f64;
      let best = least;
      let found = -1;
      for (let j = 0; j < n; j++) {
        const gradient = m[(c >>> 3) + j] - m[(q >>> 3) + j];
        const excess = (Math.abs(gradient) - rho * m[(weights >>> 3) + j]) * m[(scales >>> 3) + j];
        if (excess > best && !(signs && gradient * m[(signs >>> 3) + j] < 0)) {
          best = excess;
          found = j;
        }
      }
      return found;
    },
    screenColumns(n, c, weights, scales, signs, t, out) {
      const m = heap.f64;
      let entry = 0;
      let largest = 0;
      let squares = 0;
      for (let j = 0; j < n; j++) {
        const given = m[(c >>> 3) + j];
        if (signs && given * m[(signs >>> 3) + j] < 0) continue;
        const gradient = Math.abs(given);
        const weight = m[(weights >>> 3) + j];
        const scale = m[(scales >>> 3) + j];
        if (gradient > entry * weight) entry = gradient / weight;
        if (gradient * scale > largest) largest = gradient * scale;
        const excess = gradient - t * weight;
        // Without a branch, which would go either way.
        const part = 0.5 * (excess + Math.abs(excess)) * scale;
        squares += part * part;
      }
      m[out >>> 3] = entry;
      m[(out >>> 3) + 1] = largest;
      return squares;
    },
  };
}

import type { Heap, Pointer } from "../interface.js";
import { SCAN, type SolverKernels } from "../solver-interface.js";
import { addRows, measureRows, rowFetcher, touchRows } from "./rows.js";
import { coordinateProx, shrinkage, softThreshold } from "./threshold.js";
import { dotAt } from "./vector.js";

// Both are explained in assembly/scan.ts.
const DRIFT = 1e-6;
const TOUCHED = 16;

/**
 * Moves β and w, and returns the next row's dot product. `state` holds each column's β, w, step and threshold side by
 * side, which runs 1.6 times as fast as four arrays.
 */
function step(
  m: Float64Array,
  row: number,
  next: number,
  state: Float64Array,
  along: number,
  drift: number,
  momentum: number,
): number {
  let fitted = 0;
  for (let k = 0, j = row | 0, l = next | 0; k < state.length; k = (k + 4) | 0, j = (j + 1) | 0, l = (l + 1) | 0) {
    const x = m[j];
    const b = state[k];
    const mean = state[k | 1];
    const moved = softThreshold(b - state[k | 2] * (mean + along * x), state[k | 3]);
    state[k] = moved;
    state[k | 1] = mean + drift * x;
    fitted += m[l] * (moved + momentum * (moved - b));
  }
  return fitted;
}

function unpack(state: Float64Array, slot: number, out: Float64Array): void {
  for (let j = 0; j < out.length; j++) out[j] = state[4 * j + slot];
}

export function solverTwins(heap: Heap): SolverKernels {
  const view = (at: Pointer, n: number): Float64Array => heap.f64.subarray(at >>> 3, (at >>> 3) + n);
  return {
    shrinkage,
    coordinateProx,
    proximalStep(n, tau, metric, image, scale, c, rho, weights, beta) {
      const m = heap.f64;
      for (let j = 0; j < n; j++) {
        const size = tau * m[(metric >>> 3) + j];
        const z = m[(beta >>> 3) + j] - size * (m[(image >>> 3) + j] - scale * m[(c >>> 3) + j]);
        m[(beta >>> 3) + j] = softThreshold(z, size * (scale * rho * m[(weights >>> 3) + j]));
      }
    },
    multiplyRows(n, columns, x, beta, out) {
      const m = heap.f64;
      for (let i = 0; i < n; i++) m[(out >>> 3) + i] = dotAt(m, columns, ((x >>> 3) + i * columns) | 0, beta >>> 3);
    },
    addRows: (n, columns, width, x, r, stride, out) =>
      addRows(heap.f64, n, width, x >>> 3, r >>> 3, stride, view(out, columns)),
    measureRows: (from, to, source, metric, peaks) => measureRows(heap, from, to, source, metric, peaks),
    scan(kind, count, picks, source, n, y, alpha, radius, beta, previous, w, steps, thresholds) {
      const m = heap.f64;
      const d = heap.i32[source >>> 2];
      const rows = heap.i32.subarray(picks >>> 2, (picks >>> 2) + count);
      const table = view(y, n);
      const state = new Float64Array(4 * d);
      [beta, w, steps, thresholds].forEach((at, slot) => {
        for (let j = 0; j < d; j++) state[4 * j + slot] = m[(at >>> 3) + j];
      });
      const fetchRow = rowFetcher(heap, source);
      const dense = heap.i32[(source >>> 2) + 1] >>> 3;
      const share = 1 / n;
      const momentum = kind === SCAN.cp ? 1 : 0;
      const isAma = kind === SCAN.amaSag || kind === SCAN.amaSaga;
      let squares = dotAt(m, n, y >>> 3, y >>> 3);
      let peak = squares;
      let c = 1;
      let row = fetchRow(rows[0], 0);
      let fitted = (1 + momentum) * dotAt(m, d, row, beta >>> 3) - momentum * dotAt(m, d, row, previous >>> 3);
      for (let s = 0; s < count; s++) {
        if (dense && s % TOUCHED === 0) touchRows(m, dense, d, rows, s, Math.min(s + TOUCHED, count));
        const next = fetchRow(rows[Math.min(s + 1, count - 1)], (s + 1) & 1);
        const i = rows[s];
        const old = table[i];
        let others = squares - old * old;
        if (others < DRIFT * peak) {
          table[i] = 0;
          others = dotAt(m, n, y >>> 3, y >>> 3);
          peak = others;
        }
        let fresh = fitted;
        if (kind === SCAN.cp) {
          const target = old + alpha * fitted;
          c = coordinateProx(target * target, others, alpha, radius, c);
          fresh = c * target;
        } else if (isAma) fresh = old + alpha * (fitted - shrinkage(squares, radius) * old);
        table[i] = fresh;
        squares = others + fresh * fresh;
        if (squares > peak) peak = squares;

        const drift = (fresh - old) * share;
        let along = kind === SCAN.amaSag ? drift : fresh - old;
        if (isAma) along += alpha * (fitted - shrinkage(squares, radius) * fresh);
        if (s === count - 1) unpack(state, 0, view(previous, d));
        fitted = step(m, row, next, state, along, drift, momentum);
        row = next;
      }
      unpack(state, 0, view(beta, d));
      unpack(state, 1, view(w, d));
    },
  };
}

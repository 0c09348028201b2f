// The columns of an axis that closes on itself, as the hour and the time of year do. Each has the same value at both ends,
// and none has a special place: the start of the cycle is a knot like any other.
import { list } from "../arrays.js";
import { type Curve, KIND } from "./weights.js";

/** By order. The columns are stored by their values, at a cost that grows with the square of the knots. */
export const MOST_CYCLIC_KNOTS = [128, 24];
/** The first harmonic costs this much more than a line, and the h-th h to this power more again. */
const HARMONIC = 1.1;
const DECAY = 1.3;
/** Two jumps, up and down, then cost about what two steps do on an open axis. */
const JUMP = 2.7;

/** Sines and cosines, and for each cell a jump that is taken back evenly over the cycle. `u` runs from 0 to 1. */
export function cyclicCurves(u: number[], waves: number): Curve[] {
  const cells = u.length - 1;
  const harmonics = list(Math.floor(Math.min(waves, cells - 1) / 2), (k) => k + 1);
  const smooth = harmonics.flatMap((h) =>
    [Math.sin, Math.cos].map((wave) => ({
      kind: KIND.wave,
      factor: HARMONIC * h ** DECAY,
      values: u.map((at) => wave(2 * Math.PI * h * (at % 1))),
    })),
  );
  const jumps = u
    .slice(1)
    .map((_, j) => ({ kind: KIND.step, factor: JUMP, values: u.map((at, k) => Number(k > j) - at) }));
  return [...smooth, ...jumps];
}

/** The same on a ring of the inner knots alone. At the ends, each is on the line from its last value to its first. */
export function bridgedCurves(u: number[], waves: number): Curve[] {
  const ring = [...u.slice(1, -1).map((at) => at - u[1]), 1];
  const toFirst = u[1] / (1 - ring[ring.length - 2]);
  return cyclicCurves(ring, waves).map(({ values, ...curve }) => {
    const inner = values.slice(0, -1);
    const end = inner[0] + toFirst * (inner[inner.length - 1] - inner[0]);
    return { ...curve, values: [end, ...inner, end] };
  });
}

import type { Axis, KnotAxis, LevelAxis } from "./types.js";

/** The cell of a row that has no node on an axis. */
export const NOWHERE = 0xffff;

export function nodeCount(axis: Axis): number {
  const named = axis.kind === "levels" ? axis.to - axis.from + Number(axis.other) : axis.knots.length;
  return named + Number(axis.missing);
}

/** Writes each value's cell, and on a linear axis its position from 0 to 1 towards the next node. */
export type Locator = (values: Float64Array, cells: Uint16Array, positions: Float64Array) => void;

function levelLocator(axis: LevelAxis): Locator {
  const { from, to } = axis;
  const other = axis.other ? to - from : NOWHERE;
  const missing = axis.missing ? nodeCount(axis) - 1 : NOWHERE;
  return (codes, cells) => {
    for (let i = 0; i < codes.length; i++) {
      const code = codes[i];
      cells[i] = code >= from && code < to ? code - from : code >= 0 ? other : code < 0 ? NOWHERE : missing;
    }
  };
}

/** Slots per knot in the table that starts the search; with this many, most slots hold no knot. */
const SLOTS_PER_KNOT = 32;

function knotLocator(axis: KnotAxis, extrapolate: boolean): Locator {
  const knots = Float64Array.from(axis.knots);
  const linear = axis.kind === "linear";
  const last = knots.length - (linear ? 2 : 1);
  const low = knots[0];
  const high = knots[knots.length - 1];
  const missing = axis.missing ? last + 1 : NOWHERE;

  // A binary search over all knots mispredicts at every step. Even slots narrow it to those that share the value's slot.
  const slots = SLOTS_PER_KNOT * knots.length;
  const density = Number.isFinite(slots / (high - low)) ? slots / (high - low) : 0;
  const first = new Uint16Array(slots + 2);
  for (let j = 1; j <= last; j++) first[(((knots[j] - low) * density) | 0) + 1]++;
  for (let slot = 1; slot < first.length; slot++) first[slot] += first[slot - 1];

  return (values, cells, positions) => {
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      if (Number.isNaN(value)) {
        // The missing node follows the last knot, so on a linear axis it is the far end of one more cell.
        cells[i] = missing;
        if (linear) positions[i] = 1;
        continue;
      }
      const inside = Math.max(low, Math.min(value, high));
      const slot = ((inside - low) * density) | 0;
      let cell = first[slot];
      let top = first[slot + 1];
      while (cell < top) {
        const middle = (cell + top + 1) >> 1;
        if (knots[middle] <= inside) cell = middle;
        else top = middle - 1;
      }
      cells[i] = cell;
      if (linear) positions[i] = ((extrapolate ? value : inside) - knots[cell]) / (knots[cell + 1] - knots[cell]);
    }
  };
}

/** Categories arrive as level indices, with −1 for an unseen level. NaN is missing. */
export function locator(axis: Axis, extrapolate = false): Locator {
  return axis.kind === "levels" ? levelLocator(axis) : knotLocator(axis, extrapolate);
}

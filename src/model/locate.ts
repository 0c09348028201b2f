import type { Axis, KnotAxis, LevelAxis } from "../types.js";

/** The cell of a row that has no node on an axis. */
export const NOWHERE = 0xffff;

export function nodeCount(axis: Axis): number {
  const named =
    axis.kind === "levels" ? axis.to - axis.from + Number(axis.other) : axis.knots.length + (axis.special?.length ?? 0);
  return named + Number(axis.missing);
}

export function gridSize(axes: readonly Axis[]): number {
  return axes.reduce((size, axis) => size * nodeCount(axis), 1);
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
const SLOTS_PER_KNOT = 128;
const MAX_SLOTS = 8192;

/** `first[s]` is the first cell that slot s touches. NaN is left to the caller, in cell 0. */
function findCells(
  values: Float64Array,
  knots: Float64Array,
  first: Uint16Array,
  density: number,
  cells: Uint16Array,
): void {
  const low = knots[0];
  const lastSlot = first.length - 2;
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    const place = (value - low) * density;
    const slot = place >= lastSlot ? lastSlot : place > 0 ? place | 0 : 0;
    let cell = first[slot];
    let top = first[slot + 1];
    while (cell < top) {
      const middle = (cell + top + 1) >> 1;
      if (knots[middle] <= value) cell = middle;
      else top = middle - 1;
    }
    cells[i] = cell;
  }
}

/** Returns whether any value lies outside the knots or is missing. */
function findPositions(
  values: Float64Array,
  knots: Float64Array,
  cells: Uint16Array,
  positions: Float64Array,
): boolean {
  let isOdd = false;
  for (let i = 0; i < values.length; i++) {
    const cell = cells[i];
    const from = knots[cell];
    const position = (values[i] - from) / (knots[cell + 1] - from);
    if (!(position >= 0 && position <= 1)) isOdd = true;
    positions[i] = position;
  }
  return isOdd;
}

function knotLocator(axis: KnotAxis, extrapolate: boolean): Locator {
  const knots = Float64Array.from(axis.knots);
  const linear = axis.kind === "linear";
  const last = knots.length - (linear ? 2 : 1);
  const span = knots[knots.length - 1] - knots[0];
  const missing = axis.missing ? last + 1 : NOWHERE;

  // A binary search over all knots mispredicts at every step. Even slots narrow it to those that share the value's slot.
  const slots = Math.min(SLOTS_PER_KNOT * knots.length, MAX_SLOTS);
  const density = Number.isFinite(slots / span) ? slots / span : 0;
  const first = new Uint16Array(slots + 2);
  for (let j = 1; j <= last; j++) first[(((knots[j] - knots[0]) * density) | 0) + 1]++;
  for (let slot = 1; slot < first.length; slot++) first[slot] += first[slot - 1];

  return (values, cells, positions) => {
    findCells(values, knots, first, density, cells);
    if (linear && !findPositions(values, knots, cells, positions)) return;
    for (let i = 0; i < values.length; i++) {
      if (Number.isNaN(values[i])) {
        // The missing node follows the last knot, so on a linear axis it is the far end of one more cell.
        cells[i] = missing;
        if (linear) positions[i] = 1;
      } else if (linear && !extrapolate) positions[i] = Math.max(0, Math.min(positions[i], 1));
    }
  };
}

/** The nodes of special codes lie between the last knot and the missing node. On a linear axis each ends a cell, as that does. */
function withCodes(locate: Locator, { knots, kind, missing }: KnotAxis, codes: number[]): Locator {
  const linear = kind === "linear";
  const first = knots.length - Number(linear);
  return (values, cells, positions) => {
    locate(values, cells, positions);
    for (let i = 0; i < values.length; i++) {
      const place = missing && Number.isNaN(values[i]) ? codes.length : codes.indexOf(values[i]);
      if (place < 0) continue;
      cells[i] = first + place;
      if (linear) positions[i] = 1;
    }
  };
}

/** Categories arrive as level indices, with −1 for an unseen level. NaN is missing. */
export function locator(axis: Axis, extrapolate = false): Locator {
  if (axis.kind === "levels") return levelLocator(axis);
  const locate = knotLocator(axis, axis.extrapolate ?? extrapolate);
  return axis.special ? withCodes(locate, axis, axis.special) : locate;
}

/** The value itself, or if it is one of the codes, the next number above it, which lies on the curve. */
export function offCodes(value: number, codes: readonly number[] = []): number {
  return codes.includes(value) ? value + (Math.abs(value) * Number.EPSILON || Number.MIN_VALUE) : value;
}

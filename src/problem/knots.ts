// A saved axis of numbers on new rows. Its knots stay where they are, but for those that the range has left or passed.
import { automaticKnots, bandKnots, tidy, withLongTails } from "../basis/knots.js";
import { withMargin } from "../basis/monotone.js";
import { wavesOn } from "../basis/plan.js";
import { withSlivers } from "../basis/trend.js";
import { type Column, numberColumn, quantitiesOf } from "../data/columns.js";
import type { KnotAxis, SavedBasis } from "../types.js";

/** A saved basis with its axis in place. */
export type Basis<A> = Omit<SavedBasis, "axis"> & { axis: A };

/**
 * The knots from `inner`, the last one that stays, out to the column's new `end`, which lies past the old one. They are
 * as dense among the rows as `cells` cells are among all rows, so a few rows only stretch the end cell.
 */
function outerKnots(column: Column, inner: number, oldEnd: number, end: number, cells: number): number[] {
  const side = Math.sign(end - oldEnd);
  const beyond = column.values.filter((x) => side * (x - inner) > 0);
  const count = Math.round((cells * beyond.length) / (column.values.length - column.missing));
  const ties = beyond.filter((x) => x === oldEnd).length;
  // An end that many rows share, such as the top of a scale, stays a knot.
  const kept = 2 * count * ties >= beyond.length && ties > 1 ? [oldEnd] : [];
  if (count < 2) return kept;
  const stretch = numberColumn(column.name, column.type, beyond);
  return [...kept, ...automaticKnots({ ...stretch, [side > 0 ? "min" : "max"]: inner }, count + 1)];
}

/** Knots from the column's least value to its greatest. */
function spanning(column: Column, old: number[], cells: number): number[] {
  const { min, max } = column;
  const last = old.length - 1;
  const knots = old.slice(1, -1);
  if (min < old[0]) knots.push(...outerKnots(column, old[Math.min(1, last)], old[0], min, cells));
  if (max > old[last]) knots.push(...outerKnots(column, old[Math.max(last - 1, 0)], old[last], max, cells));
  return tidy([min, max, ...knots.filter((x) => x > min && x < max)]);
}

/** A fence that held no row back moves with its end. Fences that the rows have left are given up. */
function fencesOn(knots: number[], old: number[], [low, high]: [number, number]): SavedBasis["fences"] {
  const [min, max] = [knots[0], knots[knots.length - 1]];
  const from = low <= old[0] ? Math.min(low, min) : low;
  const to = high >= old[old.length - 1] ? Math.max(high, max) : high;
  return from < max && to > min ? [from, to] : undefined;
}

/** `bands` is the most that a column with breaks may have. */
export function onRange(basis: Basis<KnotAxis>, column: Column, bands: number): Basis<KnotAxis> {
  const { cone, fences, isTrend } = basis;
  const axis = { ...basis.axis, missing: column.missing > 0 };
  const saved = cone?.hasMargin ? axis.knots.slice(1, -1) : axis.knots;
  const wavesFor = (knots: number[]): number | null => (cone ? basis.waves : wavesOn(knots, basis.waves));
  if (column.breaks) {
    const knots = bandKnots(column, bands);
    return { ...basis, axis: { ...axis, knots }, waves: wavesFor(knots) };
  }
  if (column.min === saved[0] && column.max === saved.at(-1)) return { ...basis, axis };

  const old = isTrend ? saved.filter((_, k) => k !== 1 && k !== saved.length - 2) : saved;
  const { cells = Math.max(old.length - 1, 1) } = basis;
  const placed = spanning(quantitiesOf(column), old, cells);
  const knots = isTrend ? withSlivers(placed) : basis.hasTails ? withLongTails(column, placed) : placed;
  const hasMargin = cone?.hasMargin === true && knots.length > 1;
  // Too few knots leave no room for hinges or waves, and steps then draw all that can be drawn.
  const hinges = basis.hinges && knots.length > (basis.steps ? 2 : 1);
  return {
    ...basis,
    axis: { ...axis, kind: knots.length > 1 ? axis.kind : "constant", knots: hasMargin ? withMargin(knots) : knots },
    hinges,
    steps: basis.steps || (!cone?.isAnchored && !hinges && knots.length < 3),
    waves: wavesFor(knots),
    cone: cone && { ...cone, hasMargin },
    fences: fences && fencesOn(knots, old, fences),
    isTrend: knots.length > 3 ? isTrend : undefined,
    cells: cells === (isTrend ? placed : knots).length - 1 ? undefined : cells,
  };
}

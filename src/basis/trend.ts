// The axis of the time column in a tuned forecast. Its curve is made of a line, bends and jumps. At each end it has a
// sliver of a cell, in which nothing jumps or bends. So the level can change up to the last row, while the slope of the
// end cell, which a forecast may continue, is that of the long run.
import type { Axis } from "../types.js";
import { tidy } from "./knots.js";

/** A sliver's share of the span. */
const SLIVER = 1 / 1024;
/** The span counts as at most this many times that of the middle half of the knots, so that a stray date cannot stretch it. */
const LONGEST_SPAN = 4;
/** A bend needs this share of the rows on each side, so that a short spell cannot set the slope. */
export const LEAST_RUN = 0.1;
/** A jump needs this share, so that one odd last day cannot set the level. */
export const LEAST_STAY = 0.004;
/** A jump ramps across one cell. If that were coarser than a season's cells, the season would take a part of the jump. */
export const TREND_KNOTS = 2048;

/** The knots with a sliver at each end, and no other knot inside those. */
export function withSlivers(knots: number[]): number[] {
  const [low, high] = [knots[0], knots[knots.length - 1]];
  const quarter = (knots.length - 1) >> 2;
  const sliver = SLIVER * Math.min(high - low, LONGEST_SPAN * (knots[knots.length - 1 - quarter] - knots[quarter]));
  const [from, to] = [low + sliver, high - sliver];
  return tidy([low, from, ...knots.filter((x) => x > from && x < to), to, high]);
}

/** The same axis, but that it goes on beyond its knots if it is a linear one of this feature. */
export function continued(axis: Axis, feature: string | undefined): Axis {
  return axis.feature === feature && axis.kind === "linear" ? { ...axis, extrapolate: true } : axis;
}

import { clamp, list } from "../arrays.js";
import { type Column, quantitiesOf } from "../data/columns.js";
import { sortValues } from "../kernels/shared.js";
import type { KnotAxis } from "../types.js";
import { quantiles } from "./quantiles.js";
import { findWarp, type Warp } from "./warp.js";

/** Sorted and distinct. Adding 0 turns −0, which JSON cannot hold, into 0. */
export function tidy(knots: Iterable<number>): number[] {
  return [...new Set(Array.from(knots, (knot) => knot + 0))].sort((a, b) => a - b);
}

/** A column's axis on these knots, with its nodes for special codes and gaps. */
export function knotAxis({ name, missing, special }: Column, kind: KnotAxis["kind"], knots: number[]): KnotAxis {
  return { feature: name, kind, knots, missing: missing > 0, ...(special && { special: special.codes }) };
}

/** The lower end of each band that the column's range reaches. Of more than `most` bands, neighbours are joined. */
export function bandKnots({ min, max, breaks = [] }: Column, most: number): number[] {
  const all = [min + 0, ...breaks.filter((at) => at > min && at <= max)];
  return all.length <= most ? all : list(most, (k) => all[Math.floor((k * all.length) / most)]);
}

/** The knots of a given count: even quantiles without duplicates, or the values themselves when they are that few. */
export function quantileKnots(column: Column, count: number): number[] {
  const { values, missing, min, max } = quantitiesOf(column);
  const distinct = new Set<number>();
  for (let i = 0; i < values.length && distinct.size <= count; i++) {
    if (!Number.isNaN(values[i])) distinct.add(values[i]);
  }
  // The ends are the column's, of which `values` may be only a sample.
  const inner =
    distinct.size <= count ? distinct : quantiles(values, values.length - missing, min, max, count).slice(1, -1);
  return tidy([min, ...inner, max]);
}

/** More rows than this would not move a knot enough to matter. */
const SAMPLE = 100_000;
/** A value with this share of the rows, like the 0 of a zero-heavy column, may behave unlike its neighbours. */
const HEAVY = 0.1;

interface Tally {
  values: number[];
  counts: number[];
  total: number;
  warp?: Warp | null;
}

const tallies = new WeakMap<Column, Tally>();

function tally(column: Column): Tally {
  let found = tallies.get(column);
  if (found) return found;
  const { values, missing } = quantitiesOf(column);
  const step = Math.ceil((values.length - missing) / SAMPLE);
  const room = new Float64Array(Math.min(SAMPLE, values.length));
  let size = 0;
  for (let i = 0, wait = 0; i < values.length; i++) {
    if (Number.isNaN(values[i]) || wait-- > 0) continue;
    room[size++] = values[i];
    wait = step - 1;
  }
  const sample = room.subarray(0, size);
  found = { values: [], counts: [], total: sample.length };
  sortValues(sample);
  for (let i = 0; i < sample.length; i++) {
    if (i > 0 && sample[i] === sample[i - 1]) found.counts[found.counts.length - 1]++;
    else {
      found.values.push(sample[i]);
      found.counts.push(1);
    }
  }
  tallies.set(column, found);
  return found;
}

/** The distinct quantities of a column, or of a sample of a long one, in rising order and with their rows. */
export const valueCounts = (column: Column): Readonly<Omit<Tally, "warp">> => tally(column);

export function distinctCount(column: Column): number {
  return tally(column).values.length;
}

/** Values repeat if there are this many rows for each. */
const REPEATS = 4;
/** Where they do not, a curve gets this many knots times √rows, or one for this many rows to place its jumps. */
const KNOTS_PER_ROOT = 3;
const ROWS_PER_KNOT = 10;

/** The most knots that can matter. Only a value that many rows share can show an effect of its own. */
export function usefulKnots(column: Column): number {
  const { values, total } = tally(column);
  if (values.length * REPEATS <= total) return values.length;
  return Math.min(values.length, Math.ceil(Math.max(KNOTS_PER_ROOT * Math.sqrt(total), total / ROWS_PER_KNOT)));
}

/**
 * About `count` knots at observed values. Even quantiles would waste knots on ties, so no value counts for more than
 * one cell's rows. A heavy value gets its neighbours as knots too, so that a curve can jump there.
 */
export function automaticKnots(column: Column, count: number): number[] {
  const { values, counts, total } = tally(column);
  if (values.length <= count) return tidy([column.min, ...values, column.max]);
  let cap = total / (count - 1);
  for (let round = 0; round < 8; round++) {
    let capped = 0;
    for (const rows of counts) capped += Math.min(rows, cap);
    cap = capped / (count - 1);
  }
  const knots = [column.min, column.max];
  let filled = 0;
  for (let k = 0; k < values.length; k++) {
    filled += Math.min(counts[k], cap);
    if (filled >= cap && k < values.length - 1) {
      knots.push(values[k]);
      filled -= cap;
    }
    if (counts[k] >= Math.max(HEAVY * total, 2 * cap)) knots.push(...values.slice(Math.max(k - 1, 0), k + 2));
  }
  return tidy(knots);
}

/** The same from the least value that the rows hold to the greatest, where the column's range is wider, as a cycle's is. */
export function innerKnots(column: Column, count: number): number[] {
  const { values } = tally(column);
  const [low, high] = [values[0], values[values.length - 1]];
  return tidy(automaticKnots(column, count).map((knot) => clamp(knot, low, high)));
}

/** The shares of the rows, from each end, at which a smooth curve gets further knots. */
const TAPER = [1 / 400, 1 / 150, 1 / 60];

/** About `count` automatic knots, which close up towards the ends, where a cell of the same rows spans more. */
export function taperedKnots(column: Column, count: number): number[] {
  const { values, counts, total } = tally(column);
  if (values.length <= count || count < 4 * TAPER.length) return automaticKnots(column, count);
  const knots = automaticKnots(column, count - 2 * TAPER.length);
  let [at, rows] = [0, counts[0]];
  for (const share of [...TAPER, ...TAPER.map((low) => 1 - low).reverse()]) {
    while (rows < share * total) rows += counts[++at];
    knots.push(values[at]);
  }
  return tidy(knots);
}

/** Quantiles that a warp is judged on. A column with fewer values than this has no shape to speak of. */
const WARP_QUANTILES = 24;

export function warpOf(column: Column): Warp | null {
  const found = tally(column);
  if (found.warp === undefined) {
    const knots = automaticKnots(column, 2 * WARP_QUANTILES + 1);
    found.warp = knots.length < WARP_QUANTILES / 2 ? null : findWarp(knots.filter((_, j) => j % 2 === 1));
  }
  return found.warp;
}

/** Values are far out if they hold at most this share of the rows, or one row, beyond a gap this many times the others' range. */
const FAR_SHARE = 0.01;
const FAR_GAP = 3;

/**
 * The least and the greatest value that is not far out, if some are. A mistyped value would otherwise take up nearly all
 * the variance of a line through the column, and leave none for the other rows.
 */
export function fencesOf(column: Column): [number, number] | undefined {
  const { values, counts, total } = tally(column);
  const most = Math.max(FAR_SHARE * total, 1);
  let [low, high] = [0, values.length - 1];
  for (let rows = counts[low]; rows <= most && low < high; rows += counts[low]) low++;
  for (let rows = counts[high]; rows <= most && low < high; rows += counts[high]) high--;
  if (high - low < WARP_QUANTILES / 2) return undefined;
  // The column's own ends may lie beyond those of a sample.
  const at = (k: number): number => values[k] ?? (k < 0 ? column.min : column.max);
  const isNear = (gap: number): boolean => gap <= FAR_GAP * (at(high) - at(low));
  while (low >= 0 && isNear(at(low) - at(low - 1))) low--;
  while (high < values.length && isNear(at(high + 1) - at(high))) high++;
  return at(low) > column.min || at(high) < column.max ? [at(low) + 0, at(high) + 0] : undefined;
}

/** Where a curve goes on past the data, each end cell holds this share of the rows, so that its slope is a trend. */
const TAIL = 0.08;

/** The knots without those that would cut a tail short. */
export function withLongTails(column: Column, knots: number[]): number[] {
  const { values, counts, total } = tally(column);
  let [low, high] = [0, values.length - 1];
  for (let rows = counts[low]; rows < TAIL * total; rows += counts[low]) low++;
  for (let rows = counts[high]; rows < TAIL * total; rows += counts[high]) high--;
  return knots.filter((x, j) => j === 0 || j === knots.length - 1 || (x >= values[low] && x <= values[high]));
}

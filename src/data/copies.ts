// Tells copies of a row (from oversampling, a join or resampling) from rows that agree by chance. Copies share their
// noise: one that is held out rewards a model for memorizing the other. Rows that agree by chance are fresh evidence.
// Equal rows count as copies only where chance cannot account for them, which shows in one of three ways.

import type { Pace } from "../pace.js";
import { isCategorical, pick } from "./columns.js";
import { rowKeys, type Sample } from "./sample.js";
import { firstRows, type Runs, sortRows } from "./sorting.js";
import { addHashes } from "./ties.js";

/** Repeats under this share of the rows cannot mislead the search, and weights would slow it down. */
const HARMLESS = 0.02;
/** Fewer distinct rows than this are too few to judge, and too few to tune on. */
const LEAST_DISTINCT = 20;
/** Repeats are copies if chance would give less than this share of them. */
const UNLIKELY = 0.1;
/** Rows that share their features count as never differing in the target below this share of the usual rate. */
const RARELY = 0.15;
/** Evidence that is pooled over cells needs this many cases. */
const LEAST_CASES = 10;

/** The distinct rows of a table. Those that differ only in the target form a cell, and lie side by side. */
interface Distinct {
  /** One of each, its target, and how often it occurs among `total` rows. */
  rows: Int32Array;
  y: Float64Array;
  counts: Int32Array;
  total: number;
  /** The cells of more than one row: their distinct rows from `from` up to `to`, and all their rows. */
  cells: Cell[];
}

interface Cell {
  from: number;
  to: number;
  size: number;
}

export async function equalRows(keys: Float64Array[], pace: Pace): Promise<Runs> {
  const hashes = new Int32Array(keys[0].length);
  for (const key of keys) {
    if (pace.due()) await pace.breathe();
    // Without this, a row of categories would share its hash with each permutation of its codes.
    for (let i = 0; i < hashes.length; i++) hashes[i] = Math.imul(hashes[i], 31);
    addHashes(key, hashes);
  }
  return sortRows(keys, hashes, pace);
}

function tally(values: Float64Array, counts: Int32Array): Map<number, number> {
  const found = new Map<number, number>();
  for (let d = 0; d < values.length; d++) found.set(values[d], (found.get(values[d]) ?? 0) + counts[d]);
  return found;
}

/**
 * The share of the values at a column's resolution that occur: 1 for rounded values, and near 0 for continuous ones,
 * which never repeat by chance.
 */
function occupancy(tallied: Map<number, number>): number {
  const values = Float64Array.from(tallied.keys())
    .filter((value) => !Number.isNaN(value))
    .sort();
  const [low, high] = [values.length >> 2, (3 * values.length) >> 2];
  const usual = (values[high] - values[low]) / (high - low);
  let share = 1;
  for (let k = 1; k < values.length; k++) {
    const gap = (values[k] - values[k - 1]) / usual;
    // A far smaller gap is the rounding error between two spellings of one value.
    if (gap < share && gap > 1e-4) share = gap;
  }
  return share;
}

/** The cells with far more rows than the columns would give them if they were independent. */
async function crowdedCells(
  { columns }: Sample,
  { rows, counts, total, cells }: Distinct,
  pace: Pace,
): Promise<Cell[]> {
  const expected = new Float64Array(cells.length).fill(total);
  for (const column of columns) {
    if (pace.due()) await pace.breathe();
    const values = pick(column.values, rows);
    const tallied = tally(values, counts);
    const filled = isCategorical(column) ? 1 : occupancy(tallied);
    cells.forEach(({ from, size }, c) => {
      // A cell's own rows show that a value is common only as far as the column repeats its values by chance.
      expected[c] *= ((tallied.get(values[from]) as number) - size + filled * (size - 1)) / total;
    });
  }
  return cells.filter(({ size }, c) => expected[c] < UNLIKELY * (size - 1));
}

/**
 * The first way: the features are too rich to agree by chance. Features that depend on each other, such as a shop's
 * attributes, do agree more often than independent ones. Such rows then differ in the target, as copies never do.
 */
function byFeatures({ counts, total }: Distinct, targets: Map<number, number>, crowded: Cell[]): number[] {
  let usual = 1;
  for (const count of targets.values()) usual -= (count / total) ** 2;
  let repeats = 0;
  let differing = 0;
  for (const { from, to, size } of crowded) {
    repeats += size - 1;
    differing += size;
    for (let d = from; d < to; d++) differing -= counts[d] ** 2 / size;
  }
  if (differing > RARELY * usual * repeats) return [];
  return crowded.filter(({ from, to }) => to === from + 1).map(({ from }) => from);
}

/** Of two neighbouring gaps between random numbers, one is under a quarter of the other 40% of the time. On a grid, seldom. */
function isScattered({ y, cells }: Distinct): boolean {
  let cases = 0;
  let uneven = 0;
  for (const { from, to } of cells) {
    const values = y.slice(from, to).sort();
    for (let k = 2; k < values.length; k++, cases++) {
      const [a, b] = [values[k] - values[k - 1], values[k - 1] - values[k - 2]];
      if (a > 4 * b || b > 4 * a) uneven++;
    }
  }
  return cases >= LEAST_CASES && uneven > cases / 4;
}

/** The second way: the target varies continuously among rows with the same features, and yet repeats. */
function byTarget(distinct: Distinct, targets: Map<number, number>): number[] {
  const { counts, y } = distinct;
  if (occupancy(targets) >= UNLIKELY || !isScattered(distinct)) return [];
  const found = [...counts.keys()].filter((d) => counts[d] > 1 && targets.get(y[d]) === counts[d]);
  return found.length < LEAST_CASES ? [] : found;
}

const gcd = (a: number, b: number): number => (b === 0 ? a : gcd(b, a % b));

/** The third way: the whole table is there several times over. A design with replicates and no noise only looks so. */
function stacks({ counts, cells }: Distinct): number {
  return cells.some(({ from, to }) => to > from + 1) ? counts.reduce(gcd) : 1;
}

/** From the runs of equal rows, and from those runs sorted into cells. */
function distinctRows(runs: Runs, { rows: order, starts }: Runs, y: Float64Array): Distinct {
  const rows = order.map((run) => runs.rows[runs.starts[run]]);
  const counts = order.map((run) => runs.starts[run + 1] - runs.starts[run]);
  const cells: Cell[] = [];
  for (let c = 1; c < starts.length; c++) {
    let size = 0;
    for (let d = starts[c - 1]; d < starts[c]; d++) size += counts[d];
    if (size > 1) cells.push({ from: starts[c - 1], to: starts[c], size });
  }
  return { rows, y: pick(y, rows), counts, total: y.length, cells };
}

/** The rows in runs that each hold one observation's copies. Undefined if every row is its own. */
export async function findCopies(sample: Sample, pace: Pace): Promise<Runs | undefined> {
  const { y } = sample.response;
  const keys = rowKeys(sample);
  if (keys.length === 0) return undefined;
  const runs = await equalRows([y, ...keys], pace);
  const firsts = firstRows(runs);
  const most = (1 - HARMLESS) * y.length;
  if (firsts.length > most || firsts.length < LEAST_DISTINCT) return undefined;

  const byCell = await equalRows(
    keys.map((key) => pick(key, firsts)),
    pace,
  );
  const distinct = distinctRows(runs, byCell, y);
  const targets = tally(distinct.y, distinct.counts);
  const crowded = await crowdedCells(sample, distinct, pace);
  const sizes = new Int32Array(firsts.length).fill(stacks(distinct));
  for (const d of byFeatures(distinct, targets, crowded).concat(byTarget(distinct, targets))) {
    sizes[byCell.rows[d]] = distinct.counts[d];
  }
  const starts = new Int32Array(y.length + 1);
  let count = 0;
  for (let run = 0; run < sizes.length; run++) {
    for (let at = runs.starts[run]; at < runs.starts[run + 1]; at += sizes[run]) starts[++count] = at + sizes[run];
  }
  return count > most ? undefined : { rows: runs.rows, starts: starts.subarray(0, count + 1) };
}

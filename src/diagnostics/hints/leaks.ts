// A column that gives the target away was most likely written after it, and new rows will lack it. Strength alone is no
// sign of that, since an honest column may explain nearly everything. What is looked for is an exact tie, in three forms.
import { allRows, cached, sumBy, sumOf } from "../../arrays.js";
import { type Column, countLevels, evenRows, isCategorical, pick } from "../../data/columns.js";
import { quote } from "../../errors.js";
import type { Model } from "../../model/model.js";
import type { Context } from "../context.js";

/** The share of exceptions that a tie may have. */
const EXCEPTIONS = 0.02;
/** A tie that rests on fewer rows may be chance. */
const LEAST_ROWS = 20;
/** A column that follows a number has at least this rank correlation with it: an R² of 0.999. */
const CORRELATION = 0.9995;
/** Rows that show a column's commonest value, and rows that are sorted by a column. */
const GLANCE = 128;
const SORTED_ROWS = 2048;
/** Sorting is kept for the most important columns of a model whose loss is under this share of a constant's. */
const LEADING = 3;
const NEAR_PERFECT = 0.25;

const isSame = (a: number, b: number): boolean => a === b || (Number.isNaN(a) && Number.isNaN(b));
const someRows = (rows: number, count: number): Int32Array =>
  rows > 2 * count ? evenRows(rows, count) : allRows(rows);

function tally(values: Iterable<number>): Map<number, number> {
  const counts = new Map<number, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return counts;
}

function commonest(values: Float64Array): [value: number, count: number] {
  return [...tally(values)].reduce((best, own) => (own[1] > best[1] ? own : best));
}

/**
 * The first form: the column leaves its usual value, such as 0 or a gap, only where the target leaves its own, and does so
 * in most such rows. The amount paid on a claim is so.
 */
function marksTarget(values: Float64Array, y: Float64Array, glance: Int32Array): boolean {
  const [usual, count] = commonest(pick(values, glance));
  const atUsual = glance.filter((row) => isSame(values[row], usual));
  const [quiet, both] = commonest(pick(y, atUsual));
  if (both < Math.max(count / 2, 3)) return false;
  let [marked, missed, exceptions] = [0, 0, 0];
  for (let i = 0; i < y.length; i++) {
    if (isSame(values[i], usual)) missed += Number(y[i] !== quiet);
    else if (y[i] !== quiet) marked++;
    // An honest column ends the loop within a few rows.
    else if (++exceptions > LEAST_ROWS + 2 * EXCEPTIONS * i) return false;
  }
  const least = Math.min(marked, y.length - marked - missed);
  return least >= LEAST_ROWS && marked >= missed && exceptions <= EXCEPTIONS * least;
}

/** The rows in runs of equal values, in rising order. Gaps come last. */
function runsOf(values: Float64Array): number[][] {
  const runs = new Map<number, number[]>();
  for (const [row, value] of values.entries()) cached(runs, value, (): number[] => []).push(row);
  return Array.from(Float64Array.from(runs.keys()).sort(), (value) => runs.get(value) as number[]);
}

/** How often the class changes from one of these rows to the next, on average over their orders. */
function changes(classes: number[]): number {
  return classes.length - sumBy([...tally(classes).values()], (count) => count ** 2) / classes.length;
}

/** The second form: rows with the same or a neighbouring value nearly always have the same class. */
function sortsClasses(values: Float64Array, y: Float64Array): boolean {
  const runs = runsOf(values).map((rows) => rows.map((row) => y[row]));
  // A value that repeats is judged by its own rows, and one that does not by its neighbour.
  const found = sumBy(runs, (run, k) => (run.length > 1 ? changes(run) : Number(run[0] !== (runs[k - 1] ?? run)[0])));
  const byChance = changes([...y]);
  return byChance >= LEAST_ROWS && found <= EXCEPTIONS * byChance;
}

/** Centred on 0. Equal values share their mean rank. */
function ranks(values: Float64Array): Float64Array {
  const found = new Float64Array(values.length);
  let before = 0;
  for (const run of runsOf(values)) {
    for (const row of run) found[row] = before + (run.length - values.length) / 2;
    before += run.length;
  }
  return found;
}

/** 1 less the rank correlation. That is taken over the target's own variance, so the values may break its ties as they like. */
function disorder(values: Float64Array, y: Float64Array): number {
  const [own, target] = [ranks(values), ranks(y)];
  return 1 - Math.abs(sumOf(own.map((rank, i) => rank * target[i]))) / sumOf(target.map((rank) => rank ** 2));
}

/**
 * The third form: where the column has a value, it is the target on another scale. If the model's `link` halves what the
 * column leaves, other columns have their part in the target, and this one is only strong.
 */
function followsTarget(values: Float64Array, y: Float64Array, link: Float64Array): boolean {
  const present = allRows(y.length).filter((row) => !Number.isNaN(values[row]));
  if (present.length < Math.max(LEAST_ROWS, y.length / 2)) return false;
  const left = (by: Float64Array): number => disorder(pick(by, present), pick(y, present));
  const own = left(values);
  // The solver's running sums part equal links by their rounding errors.
  return own < 1 - CORRELATION && own <= 2 * left(link.map(Math.fround));
}

/** About as many rows of each class, so that a rare one is seen. */
function balancedRows(y: Float64Array, classes: number): Int32Array {
  const steps = countLevels(y, classes).map((count) => Math.ceil((count * classes) / SORTED_ROWS));
  const seen = new Int32Array(classes);
  return allRows(y.length).filter((row) => seen[y[row]]++ % steps[y[row]] === 0);
}

/** The leading columns that have the second or the third form. A date may well follow a target that only grows. */
function inOrder({ dataset, options }: Context, { importance, diagnostics }: Model, link: Float64Array): Column[] {
  const { score, baseline } = diagnostics.training;
  if (!(score < NEAR_PERFECT * baseline)) return [];
  const { y, classes } = dataset.response;
  const count = classes && y.every(Number.isInteger) ? classes.length : 0;
  const rows = count > 0 ? balancedRows(y, count) : someRows(y.length, SORTED_ROWS);
  const leading = importance.slice(0, LEADING).flatMap(({ feature, value }) => (value > 0 ? feature : []));
  return dataset.columns.filter((column) => {
    if (!leading.includes(column.name) || column.type === "date" || column.name === options.time) return false;
    const sample = [pick(column.values, rows), pick(y, rows)] as const;
    return count > 0 ? sortsClasses(...sample) : !isCategorical(column) && followsTarget(...sample, pick(link, rows));
  });
}

export function leakHints(context: Context, model: Model, link: Float64Array): string[] {
  const { columns, response } = context.dataset;
  // A fit to a single column is meant to show how that gives the target.
  if (model.features.length < 2) return [];
  const ordered = inOrder(context, model, link);
  const glance = someRows(response.y.length, GLANCE);
  // Among many classes, an honest trait may well mark all but one.
  const mayMark = model.intercepts.length === 1;
  return columns
    .filter((own) => ordered.includes(own) || (mayMark && !own.season && marksTarget(own.values, response.y, glance)))
    .map(
      ({ name }) =>
        `Column ${quote(name)} gives the target away. If it is known only after the target, the scores flatter the model: name it in "exclude".`,
    );
}

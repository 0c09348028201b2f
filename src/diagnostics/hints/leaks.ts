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
const SORTED_ROWS = 512;
/** Sorting is kept for the most important columns of a model whose loss is under this share of a constant's. */
const LEADING = 3;
const NEAR_PERFECT = 0.25;

const isSame = (a: number, b: number): boolean => a === b || (Number.isNaN(a) && Number.isNaN(b));
const someRows = (rows: number, count: number): Int32Array =>
  rows > 2 * count ? evenRows(rows, count) : allRows(rows);

/** The first of the commonest values, which may be a gap, and its count. */
function commonest(values: Float64Array): [value: number, count: number] {
  const sorted = values.toSorted();
  let [value, most] = [NaN, 0];
  for (let from = 0, to = 1; from < sorted.length; to++) {
    if (to < sorted.length && isSame(sorted[to], sorted[from])) continue;
    if (to - from > most) [value, most] = [sorted[from], to - from];
    from = to;
  }
  return [value, most];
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
    else if (++exceptions > LEAST_ROWS + 2 * EXCEPTIONS * marked) return false;
  }
  const least = Math.min(marked, y.length - marked - missed);
  return least >= LEAST_ROWS && marked >= missed && exceptions <= EXCEPTIONS * least;
}

/** The classes of the rows that have each value, in rising order of the values. Gaps come last. */
function runsOf(values: Float64Array, y: Float64Array): number[][] {
  const runs = new Map<number, number[]>();
  for (let i = 0; i < values.length; i++) cached(runs, values[i], (): number[] => []).push(y[i]);
  return Array.from(Float64Array.from(runs.keys()).sort(), (value) => runs.get(value) as number[]);
}

/** How often the class changes from one of these rows to the next, on average over their orders. */
function changes(classes: number[]): number {
  const counts: number[] = [];
  let pairs = 0;
  for (const own of classes) {
    counts[own] = (counts[own] ?? 0) + 1;
    pairs += 2 * counts[own] - 1;
  }
  return classes.length - pairs / classes.length;
}

/** The second form: rows with the same or a neighbouring value nearly always have the same class. */
function sortsClasses(values: Float64Array, y: Float64Array): boolean {
  const runs = runsOf(values, y);
  // A value that repeats is judged by its own rows, and one that does not by its neighbour.
  const found = sumBy(runs, (run, k) => (run.length > 1 ? changes(run) : Number(run[0] !== (runs[k - 1] ?? run)[0])));
  const byChance = changes([...y]);
  return byChance >= LEAST_ROWS && found <= EXCEPTIONS * byChance;
}

/** Centred on 0. Equal values share their mean rank. */
function ranks(values: Float64Array): Float64Array {
  const sorted = values.toSorted();
  const countWhile = (test: (own: number) => boolean): number => {
    let [low, high] = [0, sorted.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (test(sorted[middle])) low = middle + 1;
      else high = middle;
    }
    return low;
  };
  return values.map(
    (value) => (countWhile((own) => own < value) + countWhile((own) => own <= value) - values.length) / 2,
  );
}

/** 1 less the correlation of these ranks. It is taken over the target's own variance, so a column may break its ties as they like. */
function disorder(own: Float64Array, target: Float64Array): number {
  return 1 - Math.abs(sumOf(own.map((rank, i) => rank * target[i]))) / sumOf(target.map((rank) => rank ** 2));
}

/**
 * The third form: where the column has a value, it is the target on another scale. If the model's `link` halves what the
 * column leaves, other columns have their part in the target, and this one is only strong.
 */
function followsTarget(values: Float64Array, y: Float64Array, link: Float64Array): boolean {
  const present = allRows(y.length).filter((row) => !Number.isNaN(values[row]));
  if (present.length < Math.max(LEAST_ROWS, y.length / 2)) return false;
  const target = ranks(pick(y, present));
  const left = (by: Float64Array): number => disorder(ranks(pick(by, present)), target);
  const own = left(values);
  // The solver's running sums part equal links by their rounding errors.
  return own < 1 - CORRELATION && own <= 2 * left(link.map(Math.fround));
}

/** About as many rows of each class, so that a rare one is seen. */
function balancedRows(y: Float64Array, classes: number): Int32Array {
  const steps = countLevels(y, classes).map((count) =>
    Math.ceil(count / Math.max(SORTED_ROWS / classes, 2 * LEAST_ROWS)),
  );
  const seen = new Int32Array(classes);
  const rows: number[] = [];
  for (let i = 0; i < y.length; i++) if (seen[y[i] | 0]++ % steps[y[i] | 0] === 0) rows.push(i);
  return Int32Array.from(rows);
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

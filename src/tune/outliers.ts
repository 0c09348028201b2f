// Single rows that would steer a whole fit: by a wild target.

import { otherRows, sumOf } from "../arrays.js";
import { type Column, isCategorical, pick, quantitiesOf } from "../data/columns.js";
import type { Dataset } from "../data/dataset.js";
import type { Response } from "../data/response.js";
import { largest, mostOf, standouts } from "../data/standouts.js";
import { familyOf } from "../families/index.js";
import { rowScores } from "../families/outcomes.js";
import { extent } from "../kernels/shared.js";
import { constantLink } from "../training/score.js";

/** Wild rows matter once their loss is this share of all the others'. */
const HARMFUL = 0.05;
/** A row is no outlier if the model leaves less than this share of its loss. */
const UNEXPLAINED = 0.5;
/** A level of one row explains nothing if more than this share of the rows have such a level. */
const RARE = 0.01;
const NAMED = 5;

/** Each row's loss at these links. A light row may be a rough measurement, but a heavy one is not wild for being heavy. */
function lossesAt(response: Response, link: Float64Array): Float64Array {
  const { y, weights } = response;
  const losses = rowScores(familyOf(response), y, link);
  if (!weights) return losses;
  const typical = Math.exp(sumOf(weights.map(Math.log)) / y.length);
  return losses.map((loss, i) => Math.min(weights[i] / typical, 1) * loss);
}

/** The losses of the best constant model, which the rows that it misses most have no say in. */
function plainLosses(response: Response): Float64Array {
  const { y } = response;
  const at = (weights: Float64Array | null): Float64Array =>
    lossesAt(response, constantLink(response, familyOf(response).start({ ...response, weights })));
  const weights = response.weights?.slice() ?? new Float64Array(y.length).fill(1);
  for (const row of largest(at(response.weights), mostOf(y.length))) weights[row] = 0;
  return at(weights);
}

/** The links of all rows, from a fit that has not seen the given ones. */
export type Blind = (rows: number[]) => Promise<Float64Array>;

/**
 * A fit can bend to a row that is far enough out, so that its residual shows nothing. So the `suspects` take their links
 * from fits that leave them out. They are left out in two halves, so that rows with a common cause explain each other.
 * The cases of one row stay together.
 */
async function blindLinks(
  { origin }: Dataset,
  link: Float64Array,
  suspects: number[],
  blind: Blind,
): Promise<Float64Array> {
  const links = link.slice();
  const owners = suspects.map((row) => origin?.[row] ?? row);
  const distinct = [...new Set(owners)];
  for (const parity of distinct.length > 1 ? [0, 1] : [0]) {
    const half = suspects.filter((_, k) => distinct.indexOf(owners[k]) % 2 === parity);
    const found = await blind(half);
    for (const row of half) links[row] = found[row];
  }
  return links;
}

/** Whether a row has a value that none but the `suspects` come near, in a column where that is rare. */
function setsApart(column: Column, row: number, suspects: number[]): boolean {
  const { values, counts } = column;
  const value = values[row];
  const rest = otherRows(values.length, suspects);
  if (pick(values, rest).includes(value)) return false;
  if (Number.isNaN(value) || column.special?.codes.includes(value)) return true;
  if (isCategorical(column))
    return counts.filter((count, level) => count === 1 && level !== value).length <= RARE * values.length;
  const { min, max } = extent(pick(quantitiesOf(column).values, rest));
  return !(Math.max(min - value, value - max) <= max - min);
}

/** The rows that the fit with these links misses by far more than any others, or would miss if it had not seen them. */
export async function wildRows(
  response: Response,
  dataset: Dataset,
  fitted: Float64Array,
  blind: Blind,
): Promise<number[]> {
  const { classes, y } = response;
  // A class cannot be far off, and a quantile does not mind a value that is.
  if (classes || familyOf(response).usualLoss !== undefined) return [];
  const plain = plainLosses(response);
  const suspects = standouts(plain, HARMFUL);
  // No fit without such a row could know what sets it apart.
  const ordinary = suspects.filter((row) => !dataset.columns.some((column) => setsApart(column, row, suspects)));
  const link = ordinary.length > 0 ? await blindLinks(dataset, fitted, ordinary, blind) : fitted;
  const losses = lossesAt(response, link);
  const found = suspects.length > 0 ? suspects : standouts(losses, HARMFUL);
  if (found.length === 0) return found;

  const others = otherRows(y.length, found);
  // If nothing else varies, these rows are the events that the model is for.
  if (others.every((row) => y[row] === y[others[0]])) return [];
  // Where there is hardly any noise, a small miss stands out too. A wild one exceeds the target's whole spread.
  const spread = sumOf(pick(plain, others)) / others.length;
  return found.filter((row) => losses[row] > Math.max(spread, UNEXPLAINED * plain[row]));
}

/** The caller's numbers of these rows, in rising order. The cases of one row are named once. */
export function callerNumbers({ origin }: Dataset, rows: number[]): number[] {
  return [...new Set(rows.map((row) => origin?.[row] ?? row))].sort((a, b) => a - b);
}

/** "row 7" or "rows 7, 20 and 31", by the caller's numbers. */
export function nameRows(dataset: Dataset, rows: number[]): string {
  const numbers = callerNumbers(dataset, rows);
  if (numbers.length === 1) return `row ${numbers[0]}`;
  const last = numbers.length > NAMED ? `${numbers.splice(NAMED).length} more` : numbers.pop();
  return `rows ${numbers.join(", ")} and ${last}`;
}

// What a tuned fit tells its caller about the data: rows that steer it, and a family that would suit it better.

import { otherRows, sumBy, sumOf } from "../arrays.js";
import { numberColumn } from "../data/columns.js";
import type { Dataset } from "../data/dataset.js";
import type { Response } from "../data/response.js";
import type { Penalties, Run } from "../training/run.js";
import { constantLink } from "../training/score.js";
import { dominantRows, nameRows, wildRows } from "../tune/outliers.js";
import type { Context } from "./context.js";

/** Up to this many wild rows are taken for mistakes, and left out. More may be a part of what is to be predicted. */
const MOST_MISTAKES = 10;
/** A bound holds a pile with this share of the rows, and this many times the rows of any value between the bounds. */
const PILE = 0.05;
const PILE_RATIO = 3;
/** Predictions of counts are plainly wrong if this share of them lies this far below 0. */
const NEGATIVE_SHARE = 0.01;
const NEGATIVE = -0.1;

const percent = (share: number): string => `${Number((100 * share).toPrecision(share > 0.99 ? 4 : 2))}%`;

function wildWarning(dataset: Dataset, rows: number[], areLeftOut: boolean): string {
  const value = dataset.response.y[rows[0]];
  const found = `The target is far out of line in ${nameRows(dataset, rows)}, ${rows.length > 1 ? "at worst" : "at"} ${value}.`;
  if (!areLeftOut)
    return `${found} Such values steer the model. Check them, or fit the median with option "family" set to "quantile".`;
  return `${found} The model and its diagnostics leave ${rows.length > 1 ? "these rows" : "that row"} out. If such values are real, predictions lack their share of the mean.`;
}

function weightWarnings(dataset: Dataset): string[] {
  const rows = dominantRows(dataset.response);
  if (rows.length === 0) return [];
  const weights = dataset.response.weights as Float64Array;
  const share = sumBy(rows, (row) => weights[row]) / sumOf(weights);
  return [
    `${percent(share)} of all the weight is on ${nameRows(dataset, rows)}. Only the other rows were held out to tune the model.`,
  ];
}

function pileWarning(y: Float64Array): string | undefined {
  const { min: low, max: high } = numberColumn("", "number", y);
  const inner = y.filter((value) => value > low && value < high);
  const atLow = y.reduce((count, value) => count + Number(value === low), 0);
  const pile = Math.min(atLow, y.length - inner.length - atLow);
  if (pile < Math.max(PILE * y.length, PILE_RATIO) || inner.length === 0) return undefined;
  inner.sort();
  const run = Math.floor(pile / PILE_RATIO);
  if (inner.some((value, i) => value === inner[i + run])) return undefined;
  const scale = low === 0 && high === 1 ? "As" : "Scaled to run from 0 to 1, as";
  return `The target piles up at both its bounds, ${low} and ${high}, which hold ${percent(1 - inner.length / y.length)} of the rows. ${scale} proportions with option "family" set to "binomial", it may fit much better.`;
}

/** For a target that is fitted by least squares only because no family was asked for. */
function familyWarnings({ y }: Response, predict: (row: number) => number): string[] {
  const piled = pileWarning(y);
  if (piled) return [piled];
  if (!y.every((value) => value >= 0 && Number.isInteger(value))) return [];
  const share = y.reduce((count, _, row) => count + Number(predict(row) < NEGATIVE), 0) / y.length;
  if (share < NEGATIVE_SHARE) return [];
  return [
    `The target looks like a count, yet ${percent(share)} of the rows are predicted below 0. With option "family" set to "poisson", it may fit better.`,
  ];
}

/** Only a rough fit is needed to tell a wild row from one that the others explain. */
const GAIN = 1e-3;
const MAX_CYCLES = 30;

/** The links of all rows, from the run's components fitted anew without these rows. */
async function linksWithout(context: Context, run: Run, penalties: Penalties, rows: number[]): Promise<Float64Array> {
  const { response } = context.standard;
  const refit = context.training.start(otherRows(response.y.length, rows));
  await refit.use(run.plans);
  refit.penalize(penalties);
  await refit.backfit.approach(GAIN, MAX_CYCLES);
  const link = constantLink(response, refit.problem.rows.intercepts());
  await refit.addTo(link, run.problem.design);
  return link;
}

/** The few wild rows to fit again without, or else what to tell the caller. */
export interface Review {
  mistakes: number[];
  warnings: string[];
}

/** Reviews the residuals of a finished `run`. */
export async function review(context: Context, run: Run, penalties: Penalties): Promise<Review> {
  const { dataset, standard, options } = context;
  const { response } = dataset;
  const link = run.problem.ws.view(run.problem.rows.eta, response.y.length).slice();
  const wild = await wildRows(standard.response, link, (rows) => linksWithout(context, run, penalties, rows));
  if (!dataset.isTrimmed && wild.length > 0 && wild.length <= MOST_MISTAKES) {
    return { mistakes: wild, warnings: [wildWarning(dataset, wild, true)] };
  }
  const warnings = wild.length > 0 ? [wildWarning(dataset, wild, false)] : [];
  warnings.push(...weightWarnings(dataset));
  const predict = (row: number): number => standard.shift + standard.unit * link[row] + (response.offset?.[row] ?? 0);
  if (!options.family && !response.classes) warnings.push(...familyWarnings(response, predict));
  return { mistakes: [], warnings };
}

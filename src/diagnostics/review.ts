// What a tuned fit tells its caller about the rows that steer it.

import { otherRows, sumBy, sumOf } from "../arrays.js";
import type { Dataset } from "../data/dataset.js";
import { dominantRows } from "../data/standouts.js";
import type { Penalties, Run } from "../training/run.js";
import { constantLink } from "../training/score.js";
import { callerNumbers, nameRows, wildRows } from "../tune/outliers.js";
import type { Context } from "./context.js";
import { percent } from "./percent.js";

/** Up to this many wild rows are taken for mistakes, and left out. More may be a part of what is to be predicted. */
const MOST_MISTAKES = 10;

function wildWarning(dataset: Dataset, rows: number[], areLeftOut: boolean): string {
  const value = dataset.response.y[rows[0]];
  const areMany = callerNumbers(dataset, rows).length > 1;
  const found = `The target is far out of line in ${nameRows(dataset, rows)}, ${areMany ? "at worst" : "at"} ${value}.`;
  if (!areLeftOut)
    return `${found} Such values steer the model. Check them, or fit the median with option "family" set to "quantile".`;
  return `${found} The model and its diagnostics leave ${areMany ? "these rows" : "that row"} out. If such values are real, predictions lack their share of the mean.`;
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
  const { dataset, standard } = context;
  const { response } = dataset;
  const link = run.problem.ws.view(run.problem.rows.eta, response.y.length).slice();
  const wild = await wildRows(standard.response, dataset, link, (rows) => linksWithout(context, run, penalties, rows));
  if (!dataset.isTrimmed && wild.length > 0 && wild.length <= MOST_MISTAKES) {
    return { mistakes: wild, warnings: [wildWarning(dataset, wild, true)] };
  }
  const warnings = wild.length > 0 ? [wildWarning(dataset, wild, false)] : [];
  warnings.push(...weightWarnings(dataset));
  return { mistakes: [], warnings };
}

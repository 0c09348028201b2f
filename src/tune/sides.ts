// The two sides of a fold: a learner on its training rows, and its held-out rows.
import { type Column, dropReason, isCategorical, pick, pickColumn } from "../data/columns.js";
import type { Dataset, HeldOut } from "../data/dataset.js";
import { pickResponse, type Response } from "../data/response.js";
import { extent } from "../kernels/shared.js";
import { Recipe } from "../training/recipe.js";
import type { Solution, Training } from "../training/run.js";
import { constantLink, linkOf } from "../training/score.js";
import { type Job, Learner } from "./learner.js";
import type { Split } from "./splits.js";

export interface Sides {
  learner: Learner;
  /** Of the held-out rows. */
  response: Response;
  /** In a forecast: how long after the last training row each held-out row lies. */
  ahead?: Float64Array;
  /** The held-out rows' links. The learner must stand at `solution`. `trend` names a feature that goes on past the data. */
  predict(solution: Solution, trend?: string): Promise<Float64Array>;
}

/** These rows of a column, coded as the same column is in a fold. */
function codedLike(own: Column, { values, levels }: Column, rows: Int32Array): Float64Array {
  if (!isCategorical(own)) return pick(values, rows);
  const codes = new Map(own.levels.map((level, code) => [level, code]));
  const recoded = levels.map((level) => codes.get(level) ?? -1);
  return pick(values, rows).map((code) => recoded[code] ?? NaN);
}

/** Held-out rows that may lie outside the knots are predicted as a saved model would predict them. */
function asSaved(learner: Learner, heldOut: HeldOut, { options }: Job): Sides {
  return {
    learner,
    response: heldOut.response,
    predict: async (solution, trend) => linkOf(solution, heldOut, options.extrapolate === "linear", trend),
  };
}

/** Later rows lie where earlier ones do not, so a fold of a forecast takes its knots and levels from its own rows alone. */
function forecastSides(job: Job, training: Training, { train, test }: NonNullable<Split>): Sides {
  const { dataset } = job;
  const standard = { ...job.standard, response: pickResponse(job.standard.response, train) };
  const columns: Column[] = [];
  const later = new Map<string, Float64Array>();
  for (const column of dataset.columns) {
    const own = pickColumn({ ...column, whole: undefined }, train);
    if (dropReason(own, true)) continue;
    columns.push(own);
    later.set(own.name, codedLike(own, column, test));
  }
  const groups = dataset.groups && pickColumn(dataset.groups, train);
  const earlier: Dataset = { ...dataset, columns, response: standard.response, groups };
  const recipe = new Recipe(earlier, job.options);
  const learner = new Learner({ ...job, dataset: earlier, standard }, training.on(columns, standard), recipe);
  const time = dataset.time as Float64Array;
  const last = extent(pick(time, train)).max;
  return {
    ...asSaved(learner, { columns: later, response: pickResponse(job.standard.response, test) }, job),
    ahead: pick(time, test).map((at) => at - last),
  };
}

export function sidesOf(job: Job, training: Training, recipe: Recipe, split: Split): Sides {
  if (!split) return asSaved(new Learner(job, training, recipe), job.validation as HeldOut, job);
  if (job.dataset.time) return forecastSides(job, training, split);
  const learner = new Learner(job, training, recipe, split.train);
  const [design, response] = [training.subset(split.test), pickResponse(job.standard.response, split.test)];
  return {
    learner,
    response,
    async predict({ intercepts }) {
      const link = constantLink(response, intercepts);
      await learner.run.addTo(link, design);
      return link;
    },
  };
}

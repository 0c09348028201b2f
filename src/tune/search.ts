// The search behind a fit without given penalties: the folds choose the steps, which then run on all rows.
import type { Shape } from "../training/recipe.js";
import type { Penalties, Run, Solution } from "../training/run.js";
import type { TuningPoint, Validation } from "../types.js";
import type { Context } from "./context.js";
import type { CrossValidation } from "./cross-validation.js";
import { fixedWeightMoves } from "./fixed-weights.js";
import type { Result } from "./fold.js";
import { Learner, type State } from "./learner.js";
import { movesOf, RETREAT } from "./moves.js";
import { Selection, type Tried } from "./selection.js";

export interface Choice {
  shapes: Shape[];
  penalties: Penalties;
  start: Solution;
  /** The run on all rows that stands at `start`, if there is one. */
  run?: Run;
  validation: Validation;
  scored: Result["scored"][];
  tuning: TuningPoint[];
}

/** The chosen steps on all rows. A single fold is not gone over again: its own components and weights are kept. */
async function replay({ training, recipe }: Context, folds: CrossValidation, best: Tried): Promise<[State, Run?]> {
  if (best.results.length === 1) return [folds.firstState(best)];
  const learner = new Learner(folds.job, training, recipe);
  let state: State | undefined;
  for (const step of best.steps) state = await learner.take(step, state);
  return [state as State, learner.run];
}

export async function search(context: Context, folds: CrossValidation): Promise<Choice> {
  const { recipe } = context;
  const { settings } = folds.job;
  const named = movesOf(recipe, settings);
  const moves = recipe.learns ? settings.moves.map((name) => named[name]) : fixedWeightMoves(context, settings);
  const selection = new Selection(context, folds);
  let best = await selection.start(recipe.listed ? "listed terms" : "main effects");
  for (const move of [...moves, RETREAT]) best = await selection.improve(best, move);

  const [{ shapes, penalties, solution }, run] = await replay(context, folds, best);
  const { given } = folds.job.scale;
  const chosen = run
    ? penalties
    : { rho: given.rho ?? [best.results[0].rho], lambda: given.lambda ?? [best.results[0].lambda] };
  const unit = context.standard.penaltyUnit;
  Object.assign(best.point, { rho: chosen.rho[0] * unit, lambda: chosen.lambda[0] * unit, chosen: true });
  return {
    shapes,
    penalties: chosen,
    start: solution,
    run,
    validation: best.validation,
    scored: best.results.map(({ scored }) => scored),
    tuning: selection.points,
  };
}

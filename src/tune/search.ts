// The search behind a fit without given penalties: the folds choose the steps, which then run on all rows.
import type { Shape } from "../training/recipe.js";
import type { Penalties, Run, Solution } from "../training/run.js";
import type { Diagnostics, TuningPoint, Validation } from "../types.js";
import type { Context } from "./context.js";
import type { CrossValidation } from "./cross-validation.js";
import { fixedWeightMoves } from "./fixed-weights.js";
import type { Result } from "./fold.js";
import { Learner, type State } from "./learner.js";
import { continuedIn, movesOf, retreatOf } from "./moves.js";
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
  trend: Diagnostics["trend"];
}

type Reached = Pick<Choice, "shapes" | "penalties" | "start" | "run">;

/** The chosen steps on all rows. */
async function replay({ training, recipe }: Context, folds: CrossValidation, best: Tried): Promise<Reached> {
  const learner = new Learner(folds.job, training, recipe);
  let state: State | undefined;
  for (const step of best.steps) state = await learner.take(step, state);
  const { shapes, penalties, solution } = state as State;
  return { shapes, penalties, start: solution, run: learner.run };
}

/** A single fold is not gone over again. Its components and weights are kept, with the penalties for all rows. */
function ofOnlyFold(folds: CrossValidation, best: Tried): Reached {
  const { shapes, solution } = folds.firstState(best);
  const [{ given }, { rho, lambda }] = [folds.job.scale, best.results[0]];
  return { shapes, penalties: { rho: given.rho ?? [rho], lambda: given.lambda ?? [lambda] }, start: solution };
}

export async function search(context: Context, folds: CrossValidation): Promise<Choice> {
  const { recipe } = context;
  const { settings } = folds.job;
  const named = movesOf(recipe, settings);
  const moves = recipe.learns ? settings.moves.map((name) => named[name]) : fixedWeightMoves(context, settings);
  const selection = new Selection(context, folds);
  let best = await selection.start(recipe.listed ? "listed terms" : "main effects");
  // One window that nothing could foresee is no reason to give up a trend.
  for (const move of recipe.trend === undefined ? [...moves, retreatOf(settings)] : moves)
    best = await selection.improve(best, move);

  // What only the latest rows can teach, no fold of a forecast has seen.
  const isWhole = best.results.length === 1 && !context.dataset.time;
  const reached = isWhole ? ofOnlyFold(folds, best) : await replay(context, folds, best);
  const [{ rho, lambda }, unit] = [reached.penalties, context.standard.penaltyUnit];
  Object.assign(best.point, { rho: rho[0] * unit, lambda: lambda[0] * unit, chosen: true });
  const [feature, continues] = [
    recipe.trend,
    recipe.options.extrapolate === "linear" || continuedIn(best) !== undefined,
  ];
  return {
    ...reached,
    validation: best.validation,
    scored: best.results.map(({ scored }) => scored),
    tuning: selection.points,
    trend: feature === undefined ? undefined : { feature, continues },
  };
}

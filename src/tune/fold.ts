// One fold of the search. It takes each step on its own training rows, and so picks its own interactions and penalty
// factors. Its held-out rows therefore judge the whole procedure.

import { cached } from "../arrays.js";
import { pickResponse } from "../data/response.js";
import { outcomeOf, rowScores } from "../families/outcomes.js";
import { balancer, isBalanced } from "../training/balance.js";
import type { Recipe } from "../training/recipe.js";
import type { Penalties, Training } from "../training/run.js";
import { constantLink, type Scored, totalScore } from "../training/score.js";
import { isInteraction } from "./components.js";
import type { Job, State, Step } from "./learner.js";
import { type Sides, sidesOf } from "./sides.js";
import type { Split } from "./splits.js";

/** A step from the trial `from`, or from nothing; or every component that the options describe, at given penalties. */
export type Change = { step: Step; from?: number } | { penalties: Penalties };

export type Trial = Change & { id: number };

export interface Result {
  /** The held-out rows. */
  scored: Scored;
  /** The weighted scores of the held-out rows, and their weights. Both are summed over each group, if there are groups. */
  scores: Float64Array;
  weights: Float64Array;
  /** The sum of a constant model's weighted scores. */
  baseline: number;
  /** The penalties, as they would be on all the training rows. */
  rho: number;
  lambda: number;
  /** How many main effects are not zero, and how many interactions. */
  mains: number;
  interactions: number;
}

export class Fold {
  readonly #sides: Sides;
  /** Each held-out row's group, counted from 0. */
  readonly #groups: Int32Array | undefined;
  readonly #weights: Float64Array;
  /** √(all rows/this fold's): the noise is so much larger here. */
  readonly #inflation: number;
  readonly #baseline: number;
  /** Where a tuned model is put in balance: the shift that does so for this fold. */
  readonly #shift: (() => number) | undefined;
  readonly #trials: { state: State; result: Result; trend: string | undefined }[] = [];

  constructor(job: Job, training: Training, recipe: Recipe, split: Split) {
    this.#sides = sidesOf(job, training, recipe, split);
    const { learner, response } = this.#sides;
    const { rows } = learner.run.problem;
    const groups = job.dataset.groups?.values;
    const numbers = new Map<number, number>();
    this.#groups = groups && split?.test.map((row) => cached(numbers, groups[row], () => numbers.size));
    this.#weights = this.#weighted(new Float64Array(response.y.length).fill(1));
    this.#inflation = Math.sqrt(job.standard.response.y.length / rows.count);
    this.#baseline = totalScore(response, constantLink(response, rows.intercepts()));
    const all = job.standard.response;
    if (isBalanced(all)) this.#shift = balancer(rows, split ? pickResponse(all, split.train) : all);
  }

  async run(trial: Trial): Promise<Result> {
    const { learner } = this.#sides;
    const before = "step" in trial && trial.from !== undefined ? this.#trials[trial.from] : undefined;
    const state = await ("step" in trial ? learner.take(trial.step, before?.state) : learner.fitGiven(trial.penalties));
    const trend = "step" in trial && "trend" in trial.step ? trial.step.trend : before?.trend;
    const isSame = state === before?.state && trend === before.trend;
    this.#trials[trial.id] = isSame
      ? before
      : { state, trend, result: await this.#score(state, "step" in trial, trend) };
    return this.#trials[trial.id].result;
  }

  stateAt(id: number): State {
    return this.#trials[id].state;
  }

  /** A value for each held-out row, times its weight, and summed over each group. It overwrites `values`. */
  #weighted(values: Float64Array): Float64Array {
    const [{ weights }, groups] = [this.#sides.response, this.#groups];
    if (weights) for (let i = 0; i < values.length; i++) values[i] *= weights[i];
    if (!groups) return values;
    const sums = new Float64Array(1 + groups.reduce((a, b) => Math.max(a, b)));
    for (let i = 0; i < values.length; i++) sums[groups[i]] += values[i];
    return sums;
  }

  async #score({ solution, shapes, penalties }: State, isTuned: boolean, trend: string | undefined): Promise<Result> {
    const { response, ahead, predict } = this.#sides;
    const shift = isTuned && this.#shift ? this.#shift() : 0;
    const link = await predict({ ...solution, intercepts: solution.intercepts.map((own) => own + shift) }, trend);
    const used = shapes.filter(({ evidence }) => evidence > 0);
    return {
      scored: { link, response, ahead },
      scores: this.#weighted(rowScores(outcomeOf(response), response.y, link)),
      weights: this.#weights,
      baseline: this.#baseline,
      rho: penalties.rho[0] / this.#inflation,
      lambda: penalties.lambda[0] / this.#inflation,
      mains: used.filter((shape) => !isInteraction(shape)).length,
      interactions: used.filter(isInteraction).length,
    };
  }
}

/** Runs a trial on the folds of one thread. */
export async function runFolds(folds: Fold[], trial: Trial): Promise<Result[]> {
  const results: Result[] = [];
  for (const fold of folds) results.push(await fold.run(trial));
  return results;
}

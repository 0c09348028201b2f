import { sumOf } from "../arrays.js";
import { outcomeOf } from "../families/outcomes.js";
import type { Solution } from "../training/run.js";
import { toScore } from "../training/score.js";
import type { Validation } from "../types.js";
import type { Context } from "./context.js";
import type { Change, Fold, Result, Trial } from "./fold.js";
import type { Measured } from "./shapes.js";
import type { Splits } from "./splits.js";

/** A trial, over all folds. */
export interface Judged {
  id: number;
  validation: Validation;
  /** The folds' mean penalties, as they would be on all the training rows. */
  rho: number;
  lambda: number;
  /** Each fold's held-out rows and links. */
  scored: Result["scored"][];
  /** Each fold's components. */
  shapes: Measured[][];
}

/** Whatever runs the folds, on this thread or on others. */
export interface FoldRunner {
  /** The first fold. It exists from the first trial on. */
  readonly first: Fold;
  /** Each fold's result, in the order of the splits. */
  run(trial: Trial): Promise<Result[]>;
}

/** Runs each trial on every fold, and pools their results. */
export class CrossValidation {
  readonly #context: Context;
  readonly #method: Splits["method"];
  readonly #runner: FoldRunner;
  #trials = 0;

  constructor(context: Context, method: Splits["method"], runner: FoldRunner) {
    this.#context = context;
    this.#method = method;
    this.#runner = runner;
  }

  async judge(change: Change): Promise<Judged> {
    const { standard } = this.#context;
    const trial = { ...change, id: this.#trials++ };
    const results = await this.#runner.run(trial);
    const total = (name: Exclude<keyof Result, "shapes" | "scored">): number =>
      sumOf(results.map((result) => result[name]));
    const { response } = standard;
    const score = (name: "score" | "baseline"): number =>
      toScore(total(name) / total("weight"), response, standard.unit);
    const validation: Validation = {
      metric: outcomeOf(response).metric,
      score: score("score"),
      baseline: score("baseline"),
      method: this.#method,
      folds: results.length,
      rows: sumOf(results.map(({ scored }) => scored.response.y.length)),
    };
    return {
      id: trial.id,
      validation,
      rho: total("rho") / results.length,
      lambda: total("lambda") / results.length,
      scored: results.map(({ scored }) => scored),
      shapes: results.map(({ shapes }) => shapes),
    };
  }

  /** The first fold's solution of a trial: a warm start for the fit on all rows. */
  solution({ id }: Judged): Solution {
    return this.#runner.first.solution(id);
  }
}

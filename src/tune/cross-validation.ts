import { sumBy, sumOf } from "../arrays.js";
import { outcomeOf } from "../families/outcomes.js";
import { toScore } from "../training/score.js";
import type { Validation } from "../types.js";
import type { Change, Result, Trial } from "./fold.js";
import type { Job, State } from "./learner.js";
import type { Splits } from "./splits.js";

/** A trial, over all folds. */
export interface Judged {
  id: number;
  validation: Validation;
  /** The weighted mean of the held-out rows' scores, in the solver's units. */
  mean: number;
  results: Result[];
}

/** Whatever runs the folds, on this thread or on others. */
export interface FoldRunner {
  /** Each fold's result, in the order of the splits. */
  run(trial: Trial): Promise<Result[]>;
  /** What the first fold reached in a trial. */
  firstState(id: number): State;
}

export function foldMean({ results }: Judged, name: "rho" | "lambda" | "mains" | "interactions"): number {
  return sumBy(results, (result) => result[name]) / results.length;
}

/**
 * The difference between two trials' means, and its standard error. The same rows score both, so most noise cancels.
 * With `byShares` each fold counts by the share of its own score that is gained. One window of time that no model could
 * foresee would otherwise outweigh all others.
 */
export function compare(a: Judged, b: Judged, byShares = false): { difference: number; error: number } {
  const total = sumBy(a.results, ({ weights }) => sumOf(weights));
  const sums = a.results.map(({ scores, weights }, k) => [sumOf(scores), sumOf(b.results[k].scores), sumOf(weights)]);
  const factors = sums.map(([own, other, weight]) =>
    byShares && own !== other ? (b.mean * weight) / Math.max(own, other) : 1,
  );
  const difference = sumBy(sums, ([own, other], k) => factors[k] * (own - other)) / total;
  let squares = 0;
  a.results.forEach(({ scores, weights }, k) => {
    const others = b.results[k].scores;
    for (let i = 0; i < scores.length; i++)
      squares += (factors[k] * (scores[i] - others[i]) - weights[i] * difference) ** 2;
  });
  return { difference, error: Math.sqrt(squares) / total };
}

/** Runs each trial on every fold, and pools their results. */
export class CrossValidation {
  readonly job: Job;
  readonly #method: Splits["method"];
  readonly #runner: FoldRunner;
  #trials = 0;

  constructor(job: Job, method: Splits["method"], runner: FoldRunner) {
    this.job = job;
    this.#method = method;
    this.#runner = runner;
  }

  /** The score, in the target's units, that a mean of the rows' scores stands for. */
  scoreOf(mean: number): number {
    const { response, unit } = this.job.standard;
    return toScore(mean, response, unit);
  }

  firstState({ id }: Judged): State {
    return this.#runner.firstState(id);
  }

  async judge(change: Change): Promise<Judged> {
    const id = this.#trials++;
    const results = await this.#runner.run({ ...change, id });
    const weight = sumBy(results, ({ weights }) => sumOf(weights));
    const mean = sumBy(results, ({ scores }) => sumOf(scores)) / weight;
    const validation: Validation = {
      metric: outcomeOf(this.job.standard.response).metric,
      score: this.scoreOf(mean),
      baseline: this.scoreOf(sumBy(results, ({ baseline }) => baseline) / weight),
      method: this.#method,
      folds: results.length,
      rows: sumBy(results, ({ scored }) => scored.response.y.length),
    };
    return { id, validation, mean, results };
  }
}

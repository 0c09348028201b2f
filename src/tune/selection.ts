// The search's one loop, which proposes, solves and accepts, and its one rule for accepting.
import { effectiveRows } from "../data/evidence.js";
import { familyOf } from "../families/index.js";
import type { TuningPoint } from "../types.js";
import { costOf } from "./components.js";
import type { Context } from "./context.js";
import { type CrossValidation, compare, foldMean, type Judged } from "./cross-validation.js";
import type { Step } from "./learner.js";
import type { PathPosition } from "./scale.js";

/** About as many trials as a search takes. It only paces the progress reports. */
const USUAL_TRIALS = 10;

/** A model that the folds have judged, and the steps that lead to it. */
export interface Tried extends Judged {
  steps: Step[];
  position: PathPosition;
  point: TuningPoint;
}

/** The next step from the best model so far, if there is one to try. */
export type Proposal = (best: Tried, round: number) => Step | undefined;

export interface Move {
  /** Its name in `diagnostics.tuning`. */
  stage: string;
  /** Alternatives: each is tried only if those before it were refused. */
  proposals: Proposal[];
  /** In place of the settings of these names. */
  repeat?: number;
  rounds?: number;
}

export class Selection {
  readonly points: TuningPoint[] = [];
  readonly #refused = new Set<string>();
  readonly #context: Context;
  readonly #folds: CrossValidation;
  readonly #rows: number;

  constructor(context: Context, folds: CrossValidation) {
    this.#context = context;
    this.#folds = folds;
    this.#rows = effectiveRows(folds.job.standard.response);
  }

  start(stage: string): Promise<Tried> {
    return this.#attempt(stage, { position: { scale: 0, sparsity: 1, tilt: 0 } });
  }

  /** The best model after a move, which is `start` itself if every proposal is refused. */
  async improve(start: Tried, move: Move): Promise<Tried> {
    const { stage, proposals, repeat, rounds } = { ...this.#folds.job.settings, ...move };
    let best = start;
    for (const propose of proposals) {
      for (let round = 0; round < rounds; round++) {
        const step = propose(best, round);
        const key = JSON.stringify([best.id, step]);
        if (!step || this.#refused.has(key)) break;
        const next = await this.#attempt(stage, step, best);
        // The burden of proof lies on the larger model, and otherwise on the new one.
        const surplus = step.prune ? -this.#surplus(best, next) : this.#surplus(next, best);
        if (step.prune ? surplus >= 0 : surplus > 0) best = next;
        else this.#refused.add(key);
        if (best !== next || surplus < repeat) break;
      }
      if (best !== start) break;
    }
    return best;
  }

  /** The share of the score that `next` gains over `best`, beyond the noise of the comparison and its components' cost. */
  #surplus(next: Tried, best: Tried): number {
    const folds = this.#folds;
    const { settings, standard, dataset } = folds.job;
    const cost = (tried: Tried): number =>
      costOf(settings, this.#rows, foldMean(tried, "mains"), foldMean(tried, "interactions"));
    const { difference, error } = compare(next, best, dataset.time !== undefined);
    const gain = best.validation.score - folds.scoreOf(best.mean + difference + settings.confidence * error);
    // Outliers add the same to every model's pinball loss.
    const usual = Math.min(best.validation.score, standard.unit * (familyOf(standard.response).usualLoss ?? Infinity));
    return (gain && gain / usual) - (cost(next) - cost(best));
  }

  /** Takes a step in every fold. One that changes nothing in any of them is not listed. */
  async #attempt(stage: string, step: Step, from?: Tried): Promise<Tried> {
    const judged = await this.#folds.judge({ step, from: from?.id });
    const point = judged.mean === from?.mean ? from.point : this.#list(stage, judged);
    return { ...judged, steps: [...(from?.steps ?? []), step], position: step.position, point };
  }

  #list(stage: string, judged: Judged): TuningPoint {
    const { standard, progress } = this.#context;
    const { given } = this.#folds.job.scale;
    const [rho, lambda] = (["rho", "lambda"] as const).map(
      (name) => (given[name]?.[0] ?? foldMean(judged, name)) * standard.penaltyUnit,
    );
    const components = Math.round(foldMean(judged, "mains") + foldMean(judged, "interactions"));
    const point = { stage, rho, lambda, score: judged.validation.score, components, chosen: false };
    this.points.push(point);
    progress.advance("tuning", 1 - Math.exp((-1.5 * this.points.length) / USUAL_TRIALS));
    return point;
  }
}

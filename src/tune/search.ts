// The search behind a fit without given penalties. Each stage changes the components or the penalties, starts from
// the solution before it, and is kept only if the held-out score says so.
import { list } from "../arrays.js";
import { familyOf } from "../families/index.js";
import type { Shape } from "../training/recipe.js";
import type { Penalties, Solution } from "../training/run.js";
import type { TuningPoint, Validation } from "../types.js";
import type { Context } from "./context.js";
import type { CrossValidation, Judged } from "./cross-validation.js";
import type { Change } from "./fold.js";
import { type PathPosition, penaltyScale } from "./scale.js";
import { agreement, effectivePairs, foldMean, pool } from "./shapes.js";

/** Scores within this share of each other are alike, and the simpler model wins. */
const ALIKE = 1e-3;
/** On few held-out rows, pruning counts more as alike: this over √rows, a tenth of the standard error of an RMSE. */
const ALIKE_NOISE = 0.08;
/** A larger model must also gain this much deviance over the held-out rows, which chance seldom gives it. */
const EVIDENCE = 3.5;
/** A stage that gains this share is run again: one of pairs, and one of higher order, which costs more. */
const WORTH_REPEATING = 5e-3;
const WORTH_REPEATING_HIGHER = 8e-3;
/** A model that scores this share above a constant gives way to it. */
const WORSE = 0.5;
const MAX_ROUNDS = 4;
/** A walk doubles its stride after a step that gains this share. */
const STEEP = 0.02;
/** Interactions added at once: pairs to begin with, pairs later, and those of higher order. */
const FIRST_PAIRS = 48;
const MORE_PAIRS = 24;
const MORE_HIGHER = 16;
/** With several links, their number to this power times as many. */
const LINK_POWER = 0.3;
/** Tariffs are learned at these levels: for main effects, for a few clear interactions, and for many overlapping ones. */
const SPARSE = 0;
const INTERACTING = -1.15;
const DENSE = -3.45;
/** Dense tariffs are tried if pairs gain this share, and if the gain is spread over this many. */
const PROMISING = 5e-3;
const MANY_PAIRS = 2.5;
/** If they lose less than this share, a lower λ may yet help. */
const WITHIN_REACH = 0.06;
const AGREED = 0.5;
/** Pairs that only a second look finds must gain this share. Chance has had two tries, and they come by the dozen. */
const SECOND_LOOK = 0.03;
const SEVERITIES = 4;
/** About as many trials as a search takes. It only paces the progress reports. */
const USUAL_TRIALS = 12;

/** A walk repeats `step` while each gains the share `gain`, at levels within `range`. */
interface Walk {
  kind: "move" | "learn";
  step: PathPosition;
  gain: number;
  range: [number, number];
  /** It never turns back, and needs no evidence, since it makes the model no larger. */
  isOneWay?: true;
}

const ANYWHERE: Walk["range"] = [-18, 6];
const WALKS = {
  /** Finds the level for a basis whose Γ is not in standard errors. */
  coarse: { kind: "move", step: { level: -1, tilt: 0 }, gain: 3e-4, range: ANYWHERE },
  density: { kind: "learn", step: { level: INTERACTING, tilt: 0 }, gain: 3e-3, range: [DENSE - 0.1, SPARSE + 0.1] },
  fine: { kind: "move", step: { level: -0.6, tilt: 0 }, gain: 3e-4, range: ANYWHERE },
  /** From ρ towards λ, with the total shrinkage about the same. */
  tilt: { kind: "move", step: { level: -0.5, tilt: 1.25 }, gain: 3e-4, range: ANYWHERE },
  /** The other way, for dense tariffs whose λ holds strong effects back. It slows the final fit, so it must pay. */
  release: { kind: "move", step: { level: 0.6, tilt: -2 }, gain: 0.01, range: ANYWHERE, isOneWay: true },
} satisfies Record<string, Walk>;

interface Tried extends Judged {
  rung: PathPosition;
  point: TuningPoint;
}

export interface Choice extends Pick<Judged, "scored"> {
  shapes: Shape[];
  penalties: Penalties;
  start: Solution;
  validation: Validation;
  tuning: TuningPoint[];
}

class Search {
  readonly points: TuningPoint[] = [];
  readonly #context: Context;
  readonly #team: CrossValidation;
  /** The most that a score counts as in a comparison. Outliers add the same to every model's pinball loss. */
  readonly #usualScore: number;

  constructor(context: Context, team: CrossValidation) {
    const { response, unit } = context.standard;
    this.#context = context;
    this.#team = team;
    this.#usualScore = unit * (familyOf(response).usualLoss ?? Infinity);
  }

  async run(): Promise<Tried> {
    const { recipe, options } = this.#context;
    const { listed, features, learns } = recipe;
    const highest = listed ? (listed.at(-1)?.length ?? 1) : Math.min(options.order ?? 3, features.length);
    const stage = listed ? "listed terms" : "main effects";
    let best = await this.#try(stage, { kind: "start", rung: { level: SPARSE, tilt: 0 } });
    if (!learns) best = await this.#walk(stage, best, WALKS.coarse);
    const mains = best;
    best = await this.#interact(mains, highest, ALIKE);
    const isAdditive = best === mains;
    if (learns) best = await this.#walk("tariffs", best, WALKS.density);
    // Main effects that were held back too far looked like noise, and may have hidden the pairs.
    if (isAdditive && best.rung.level < mains.rung.level) best = await this.#interact(best, highest, SECOND_LOOK);
    best = await this.#walk("penalties", best, WALKS.fine);
    const tunesBoth = options.rho === undefined && options.lambda === undefined;
    if (tunesBoth && !learns) best = await this.#walk("lambda", best, WALKS.tilt);
    best = await this.#prune(best);
    // Where a few rows decide the loss, as in a far quantile, every trial can be worse than a constant.
    if (best.validation.score <= (1 + WORSE) * best.validation.baseline) return best;
    return this.#try("pruning", { kind: "prune", from: best.id, rung: best.rung, severity: Infinity }, best);
  }

  /** Returns `mains` unless interactions gain this share. */
  async #interact(mains: Tried, highest: number, share: number): Promise<Tried> {
    const { listed, maxInteractions } = this.#context.recipe;
    if (highest < 2 || maxInteractions === 0) return mains;
    const paired = listed ? mains : await this.#addPairs(mains);
    return listed || this.#beats(paired, mains, share) ? this.#grow(paired, highest) : mains;
  }

  async #addPairs(mains: Tried): Promise<Tried> {
    const { learns } = this.#context.recipe;
    const rung = learns ? { level: INTERACTING, tilt: 0 } : mains.rung;
    const count = this.#count(FIRST_PAIRS);
    const pairs = await this.#try("pairs", { kind: "grow", from: mains.id, rung, order: 2, count }, mains);
    if (pairs === mains) return mains;
    if (!learns) return this.#walk("pairs", pairs, WALKS.coarse);
    const isFew = this.#gain(pairs, mains) < PROMISING || effectivePairs(pairs.shapes) < MANY_PAIRS;
    if (isFew && mains.rung.level >= SPARSE) return pairs;
    const dense = await this.#tryDense(pairs);
    // Where the folds pick different pairs, the features stand in for each other, and a few of them are no true picture.
    const rival = agreement(pairs.shapes) < AGREED ? mains : pairs;
    return this.#beats(dense, rival, WALKS.density.gain) ? dense : pairs;
  }

  /** The same pairs, taken as many small effects that overlap. */
  async #tryDense(pairs: Tried): Promise<Tried> {
    const rung = { level: DENSE, tilt: 0 };
    const dense = await this.#try("pairs", { kind: "learn", from: pairs.id, rung, rounds: 2 });
    return this.#gain(dense, pairs) > -WITHIN_REACH ? this.#walk("lambda", dense, WALKS.release) : dense;
  }

  /** Finer grids and more interactions. */
  async #grow(start: Tried, highest: number): Promise<Tried> {
    let best = start;
    let orders = list(highest - 1, (k) => k + 2);
    for (let round = 1; round <= MAX_ROUNDS; round++) {
      const fruitful: number[] = [];
      for (const order of orders) {
        const count = this.#count(order === 2 ? MORE_PAIRS : MORE_HIGHER);
        const stage = order === 2 ? "finer pairs" : `${order}-way terms`;
        const grown = await this.#try(stage, { kind: "grow", from: best.id, rung: best.rung, order, count }, best);
        const isFruitful = this.#beats(grown, best, order === 2 ? WORTH_REPEATING : WORTH_REPEATING_HIGHER);
        if (this.#beats(grown, best, ALIKE)) best = grown;
        if (isFruitful) fruitful.push(order);
        else if (order > 2) break;
      }
      orders = fruitful;
    }
    return best;
  }

  #count(usual: number): number {
    const { listed, links } = this.#context.recipe;
    return listed ? 0 : Math.round(usual * links ** LINK_POWER);
  }

  /**
   * Walks on while the score falls, or else back. Only the way on makes the model larger, and needs evidence, which
   * may add up over several steps.
   */
  async #walk(stage: string, start: Tried, { kind, step, gain, range, isOneWay }: Walk): Promise<Tried> {
    let best = start;
    for (const sign of isOneWay ? [1] : [1, -1]) {
      let last = start;
      for (let stride = sign; ; ) {
        const rung = { level: last.rung.level + stride * step.level, tilt: last.rung.tilt + stride * step.tilt };
        if (rung.level < range[0] || rung.level > range[1]) break;
        const next = await this.#try(stage, { kind, from: last.id, rung });
        const gained = this.#gain(next, last);
        if (!(gained > gain)) break;
        if (this.#beats(next, best, gain, sign > 0 && !isOneWay ? EVIDENCE : 0)) best = next;
        stride = kind === "move" && gained > STEEP ? 2 * sign : sign;
        last = next;
      }
      if (last !== start) break;
    }
    return best;
  }

  async #prune(start: Tried): Promise<Tried> {
    const alike = Math.max(ALIKE, ALIKE_NOISE / Math.sqrt(start.validation.rows));
    let best = start;
    let lowest = start;
    for (let severity = 0; severity < SEVERITIES; severity++) {
      const next = await this.#try("pruning", { kind: "prune", from: best.id, rung: best.rung, severity }, best);
      if (!(this.#gain(next, lowest) >= -alike)) break;
      best = next;
      if (next.validation.score < lowest.validation.score) lowest = next;
    }
    return best;
  }

  /** The share by which `next` scores lower. */
  #gain({ validation: next }: Tried, { validation: previous }: Tried): number {
    const gained = previous.score - next.score;
    return previous.score > 0 ? gained / Math.min(previous.score, this.#usualScore) : gained;
  }

  /** Whether `next` gains this share, and also this much deviance over the held-out rows. */
  #beats(next: Tried, best: Tried, share: number, deviance = EVIDENCE): boolean {
    const { metric, rows } = best.validation;
    // An RMSE is a root, and so is worth twice its share. A log loss is half a deviance.
    return this.#gain(next, best) > Math.max(share, deviance / (metric.endsWith("deviance") ? rows : 2 * rows));
  }

  /** Returns `unchanged` if no fold found anything to change. */
  async #try(stage: string, change: Change & { rung: PathPosition }, unchanged?: Tried): Promise<Tried> {
    const { standard, progress } = this.#context;
    const judged = await this.#team.judge(change);
    const { score } = judged.validation;
    if (score === unchanged?.validation.score) return unchanged;
    const components = Math.round(foldMean(judged.shapes, ({ norm }) => Number(norm > 0)));
    const [rho, lambda] = (["rho", "lambda"] as const).map(
      (name) => this.penalties(judged)[name][0] * standard.penaltyUnit,
    );
    const point = { stage, rho, lambda, score, components, chosen: false };
    this.points.push(point);
    progress.advance("tuning", 1 - Math.exp((-1.5 * this.points.length) / USUAL_TRIALS));
    return { ...judged, rung: change.rung, point };
  }

  /** A trial's penalties for all the training rows. */
  penalties({ rho, lambda }: Judged): Penalties {
    const { given } = penaltyScale(this.#context);
    return { rho: given.rho ?? [rho], lambda: given.lambda ?? [lambda] };
  }
}

export async function search(context: Context, team: CrossValidation): Promise<Choice> {
  const searching = new Search(context, team);
  const best = await searching.run();
  best.point.chosen = true;
  return {
    shapes: pool(best.shapes, context.recipe.maxInteractions),
    penalties: searching.penalties(best),
    start: team.solution(best),
    validation: best.validation,
    scored: best.scored,
    tuning: searching.points,
  };
}

// The search behind a fit without given penalties. Each stage changes the components or the penalties, starts from
// the solutions before it, and is kept only if the held-out score says so.
import { K } from "../fit/block-step.js";
import type { Shape } from "../fit/recipe.js";
import type { Penalties, Solution } from "../fit/run.js";
import { sumOf } from "../fit/score.js";
import type { Session } from "../fit/session.js";
import type { TuningPoint, Validation } from "../model/types.js";
import type { Change, Measured } from "./fold.js";
import { penaltiesAt, type Rung } from "./ladder.js";
import type { Judged, Team } from "./team.js";

/** Scores within this share of each other are alike, and the simpler model wins. */
const ALIKE = 1e-3;
/** A stage that gains this share is run again. */
const WORTH_REPEATING = 5e-3;
const MAX_ROUNDS = 3;
/** A walk along the penalties goes on while each step gains this share. */
const STEP_GAIN = 3e-4;
const [LOWEST_LEVEL, HIGHEST_LEVEL] = [-24, 6];
/** Interactions added at once: pairs to begin with, pairs later, and those of higher order. */
const [FIRST_PAIRS, MORE_PAIRS, MORE_HIGHER] = [48, 24, 12];
/** Shares of the loss below which components are dropped, tried in turn. */
const PRUNINGS = [1e-4, 4e-4, 16e-4, 64e-4];
/** About as many trials as a search takes. It only paces the progress reports. */
const USUAL_TRIALS = 24;

interface Tried extends Judged, Rung {
  score: number;
  components: number;
  coefficients: number;
  point: TuningPoint;
}

export interface Choice {
  shapes: Shape[];
  penalties: Penalties;
  start: Solution;
  validation: Validation;
  tuning: TuningPoint[];
}

function meanCount(shapes: Measured[][], count: (shape: Measured) => number): number {
  return sumOf(shapes.flat().map(count)) / shapes.length;
}

/** The folds' components, pooled: as many as a fold has on average, strongest first, each on its median grid. */
function pool(folds: Measured[][]): Shape[] {
  const votes = new Map<string, Measured[]>();
  for (const shape of folds.flat())
    votes.set(String(shape.features), [...(votes.get(String(shape.features)) ?? []), shape]);
  const strength = (shapes: Measured[]): number => sumOf(shapes.map(({ norm }) => norm));
  return [...votes.values()]
    .sort((a, b) => strength(b) - strength(a))
    .slice(0, Math.round(meanCount(folds, () => 1)))
    .map((shapes) => shapes.sort((a, b) => a.knots - b.knots)[shapes.length >> 1])
    .map(({ features, knots }) => ({ features, knots }))
    .sort((a, b) => a.features.length - b.features.length);
}

class Search {
  readonly points: TuningPoint[] = [];
  readonly #session: Session;
  readonly #team: Team;

  constructor(session: Session, team: Team) {
    this.#session = session;
    this.#team = team;
  }

  async run(): Promise<Tried> {
    const { recipe, options } = this.#session;
    const { listed, features } = recipe;
    const highest = listed
      ? Math.max(1, ...listed.map((set) => set.length))
      : Math.min(options.order ?? 3, features.length);
    let best = await this.#walk(listed ? "listed terms" : "main effects", { kind: listed ? "all" : "mains" }, 0, 0);
    if (highest > 1) best = await this.#grow(best, highest);
    if (options.rho === undefined && options.lambda === undefined && !K.notilt) best = await this.#tilt(best);
    return K.noprune ? best : this.#prune(best);
  }

  async #grow(mains: Tried, highest: number): Promise<Tried> {
    const { listed } = this.#session.recipe;
    let best = mains;
    /** Returns the share by which the stage lowered the score. */
    const attempt = async (stage: string, order: number, count: number, level: number): Promise<number> => {
      const grown = await this.#walk(stage, { kind: "grow", from: best.id, order, count }, level, 0, best.score);
      const gain = 1 - grown.score / best.score;
      if (gain > ALIKE) best = grown;
      return gain;
    };
    if (listed) {
      await attempt("finer grids", 2, 0, best.level + 0.5);
      return best;
    }
    if (!((await attempt("pairs", 2, K.np ?? FIRST_PAIRS, Math.min(best.level + (K.up1 ?? 1), 0))) > ALIKE))
      return best;
    let orders = Array.from({ length: highest - 1 }, (_, k) => k + 2);
    for (let round = 1; round <= (K.rounds ?? MAX_ROUNDS); round++) {
      const fruitful: number[] = [];
      for (const order of orders) {
        const stage = `${order === 2 ? "finer pairs" : `${order}-way terms`}${round > 1 ? `, round ${round}` : ""}`;
        const gain = await attempt(
          stage,
          order,
          order === 2 ? (K.np2 ?? MORE_PAIRS) : (K.nt ?? MORE_HIGHER),
          best.level + (K.up ?? 0.5),
        );
        if (gain > (K.rep ?? WORTH_REPEATING)) fruitful.push(order);
        else if (order > 2) break;
      }
      orders = fruitful;
    }
    return best;
  }

  /** Walks down the levels while the score falls, or else up. Gives up early on a start far behind `rival`. */
  async #walk(
    stage: string,
    change: Change,
    level: number,
    tilt: number,
    rival = Number.POSITIVE_INFINITY,
  ): Promise<Tried> {
    const first = await this.#try(stage, { level, tilt }, change);
    let best = first;
    for (let at = level - 1; at >= LOWEST_LEVEL; at--) {
      const next = await this.#try(stage, { level: at, tilt });
      if (next.score < best.score * (1 - STEP_GAIN)) best = next;
      // A level that lets nothing new in says nothing about those below it.
      else if (
        next.score > best.score * (1 + STEP_GAIN) ||
        next.coefficients > 1.2 * best.coefficients ||
        at < best.level - 4
      )
        break;
    }
    if (best !== first || (K.noup && first.score > rival)) return best;
    for (let at = level + 1; at <= HIGHEST_LEVEL; at++) {
      const next = await this.#try(stage, { level: at, tilt });
      if (!(next.score < best.score)) break;
      const isWorthMore = next.score < best.score * (1 - STEP_GAIN);
      best = next;
      if (!isWorthMore) break;
    }
    return best;
  }

  /** Trades one penalty for the other: first more λ, which makes the model smaller, then less. */
  async #tilt(start: Tried): Promise<Tried> {
    let best = start;
    let change: Change | undefined = { kind: "prune", from: start.id, least: -1 };
    for (const sign of [1, -1]) {
      for (let step = 1; step <= 3; step++) {
        const rung = { level: start.level - (K.tl ?? 0.5) * sign * step, tilt: (K.tt ?? 1.25) * sign * step };
        const next = await this.#try("lambda", rung, change);
        change = undefined;
        if (!(next.score < best.score * (1 - STEP_GAIN))) break;
        best = next;
      }
      if (best !== start) break;
    }
    return best;
  }

  async #prune(start: Tried): Promise<Tried> {
    let best = start;
    let least = start.score;
    for (const share of PRUNINGS) {
      const next = await this.#try("pruning", start, { kind: "prune", from: start.id, least: share });
      if (!(next.score <= least * (1 + ALIKE))) break;
      best = next;
      least = Math.min(least, next.score);
    }
    return best;
  }

  async #try(stage: string, { level, tilt }: Rung, change?: Change): Promise<Tried> {
    const session = this.#session;
    const { options, standard } = session;
    const penalties = penaltiesAt(session, { level, tilt });
    const rescale = { rho: options.rho === undefined, lambda: options.lambda === undefined };
    const judged = await this.#team.judge({ change, penalties, rescale });
    const { score } = judged.validation;
    const components = Math.round(meanCount(judged.shapes, ({ norm }) => Number(norm > 0)));
    const coefficients = meanCount(judged.shapes, ({ nonzeros }) => nonzeros);
    const [rho, lambda] = [penalties.rho[0] * standard.unit, penalties.lambda[0] * standard.unit];
    const point = { stage, rho, lambda, score, components, chosen: false };
    this.points.push(point);
    if (K.v)
      console.log(stage, level, tilt, score.toPrecision(5), components, coefficients, process.cpuUsage().user / 1e6);
    session.progress.advance("tuning", 1 - Math.exp((-1.5 * this.points.length) / USUAL_TRIALS));
    return { ...judged, level, tilt, score, components, coefficients, point };
  }
}

export async function search(session: Session, team: Team): Promise<Choice> {
  const searching = new Search(session, team);
  const best = await searching.run();
  best.point.chosen = true;
  return {
    shapes: pool(best.shapes),
    penalties: penaltiesAt(session, best),
    start: team.solution(best),
    validation: best.validation,
    tuning: searching.points,
  };
}

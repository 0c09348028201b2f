// One fold of the search. It picks its own interactions from its own training rows, so its held-out rows judge the
// whole procedure and not only the penalties.
import { choose } from "../basis/plan.js";
import { type Dataset, type HeldOut, holdOut } from "../data/dataset.js";
import { K } from "../fit/block-step.js";
import { FAMILIES, nullIntercept, type Standardized } from "../fit/family.js";
import { checkPlanSize } from "../fit/limits.js";
import { type BasisOptions, Recipe, type Shape } from "../fit/recipe.js";
import { type Penalties, type Run, type Solution, Training } from "../fit/run.js";
import { constantLink, linkOf, totalScore, totalWeight } from "../fit/score.js";
import type { Backend, Workspace } from "../kernels/workspace.js";
import type { Pace } from "../pace.js";
import { screen } from "./screen.js";
import type { Split } from "./splits.js";

/** A change of a fold's components, starting from those of an earlier trial. */
export type Change =
  | { kind: "mains" | "all" }
  /** Refines the grids, drops the zero interactions, and adds `count` new ones of this order. */
  | { kind: "grow"; from: number; order: number; count: number }
  /** Drops the components whose share of the loss is under `least`. */
  | { kind: "prune"; from: number; least: number };

export interface Trial {
  id: number;
  change?: Change;
  /** For all the training rows. */
  penalties: Penalties;
  /** Which penalties grow as 1/√rows on a fold's fewer rows. One that the caller fixed stays as it is. */
  rescale: { rho: boolean; lambda: boolean };
}

export interface Measured extends Shape {
  norm: number;
  nonzeros: number;
}

export interface Result {
  /** Sums over the held-out rows. */
  score: number;
  baseline: number;
  weight: number;
  rows: number;
  /** The fold's components, zero ones too. */
  shapes: Measured[];
}

/** All that a thread needs to run folds. Plain data. */
export interface Job {
  dataset: Dataset;
  standard: Standardized;
  options: BasisOptions;
  backend: Backend;
  /** The `validation` option's rows, standardized. */
  validation: HeldOut | undefined;
}

/** A trial ends when a cycle gains less than this share of the objective. Held-out scores settle long before the gap. */
const GAIN = 5e-4;
const MAX_CYCLES = 40;
/** How many of the strongest interactions are tried with one more feature. */
const PARENTS = 12;
/** Pairs are screened among the strongest this many features. */
const PAIRED_FEATURES = 250;

export class Fold {
  readonly #run: Run;
  readonly #recipe: Recipe;
  readonly #heldOut: HeldOut;
  readonly #extrapolate: boolean;
  /** √(all rows/this fold's). */
  readonly #inflation: number;
  readonly #baseline: number;
  /** Turns a component's norm² into roughly its share of the loss. */
  readonly #variance: number;
  readonly #trials = new Map<number, { shapes: Measured[]; solution: Solution; loss: number }>();
  #shapes: Shape[] = [];
  #current = -1;

  constructor(job: Job, training: Training, recipe: Recipe, split: Split) {
    const { response } = job.standard;
    this.#run = training.start(split?.train);
    this.#recipe = recipe;
    this.#heldOut = split ? holdOut({ ...job.dataset, response }, split.test) : (job.validation as HeldOut);
    this.#extrapolate = job.options.extrapolate === "linear";
    const { problem } = this.#run;
    this.#inflation = Math.sqrt(response.y.length / problem.rows);
    this.#baseline = this.#score(constantLink(this.#heldOut.response, problem.intercept()));
    const family = FAMILIES[response.family];
    this.#variance = family.variance(family.mean(nullIntercept({ ...response, offset: null })));
  }

  async run({ id, change, penalties, rescale }: Trial): Promise<Result> {
    const run = this.#run;
    if (change) {
      this.#shapes = await this.#changed(change);
      await this.#use(this.#shapes);
    }
    const scaled = (name: keyof Penalties): number[] =>
      penalties[name].map((x) => (rescale[name] ? this.#inflation * x : x));
    run.penalize({ rho: scaled("rho"), lambda: scaled("lambda") });
    await run.backfit.approach(K.gain ?? GAIN, MAX_CYCLES);

    const solution = run.solution();
    const measured = new Map(this.#shapes.map((shape) => [String(shape.features), { ...shape, norm: 0, nonzeros: 0 }]));
    for (const { axes, norm, nonzeros } of solution.pieces) {
      const shape = measured.get(String(axes.map(({ column }) => column).sort((a, b) => a - b))) as Measured;
      shape.norm = Math.hypot(shape.norm, norm);
      shape.nonzeros += nonzeros;
    }
    const shapes = [...measured.values()];
    this.#trials.set(id, { shapes, solution, loss: run.problem.loss() });
    this.#current = id;
    const { response } = this.#heldOut;
    const score = this.#score(linkOf(solution, this.#heldOut, this.#extrapolate));
    return { score, baseline: this.#baseline, weight: totalWeight(response), rows: response.y.length, shapes };
  }

  solution(id: number): Solution {
    return this.#recall(id).solution;
  }

  async #use(shapes: Shape[]): Promise<void> {
    const { pace, rows, family } = this.#run.problem;
    const plans = await this.#recipe.plans(shapes, pace);
    checkPlanSize(plans, rows, family === 0);
    await this.#run.use(plans);
  }

  #recall(id: number): { shapes: Measured[]; solution: Solution; loss: number } {
    return this.#trials.get(id) as { shapes: Measured[]; solution: Solution; loss: number };
  }

  #score(link: Float64Array): number {
    return totalScore(this.#heldOut.response, link);
  }

  async #changed(change: Change): Promise<Shape[]> {
    const recipe = this.#recipe;
    if (!("from" in change)) {
      return change.kind === "all" ? recipe.allShapes() : recipe.features.map((j) => recipe.shape([j]));
    }
    const { shapes, solution, loss } = this.#recall(change.from);
    if (change.kind === "prune")
      return shapes.filter(({ norm }) => (this.#variance * norm * norm) / 2 > change.least * loss);
    if (change.from !== this.#current) {
      await this.#use(shapes);
      await this.#run.adopt(solution);
    }
    const kept = shapes.filter(({ features, norm }) => norm > 0 || features.length === 1);
    const known = new Set(kept.map(({ features }) => String(features)));
    const candidates = this.#candidates(kept, change.order).filter((features) => !known.has(String(features)));
    const added = change.count > 0 ? await screen(this.#run.problem, recipe, candidates, change.count) : [];
    const grown = [
      ...kept.map((shape) => recipe.refine(shape, shape.nonzeros)),
      ...added.map((set) => recipe.shape(set)),
    ];
    return grown.sort((a, b) => a.features.length - b.features.length);
  }

  #candidates(shapes: Measured[], order: number): number[][] {
    const strongest = shapes
      .filter(({ features }) => features.length === order - 1)
      .sort((a, b) => b.norm - a.norm)
      .slice(0, order === 2 ? PAIRED_FEATURES : (K.sp ?? PARENTS));
    if (order === 2)
      return choose(
        strongest.map(({ features }) => features[0]).sort((a, b) => a - b),
        2,
      );
    const sets = strongest.flatMap(({ features }) =>
      this.#recipe.features.filter((j) => !features.includes(j)).map((j) => [...features, j].sort((a, b) => a - b)),
    );
    return [...new Map(sets.map((set) => [String(set), set])).values()];
  }
}

/** The folds that one thread runs, in one workspace. */
export class Crew {
  readonly #folds: Fold[];

  constructor(job: Job, splits: Split[], training: Training, recipe: Recipe) {
    this.#folds = splits.map((split) => new Fold(job, training, recipe, split));
  }

  /** In a workspace of its own, as on a worker. */
  static open(job: Job, splits: Split[], ws: Workspace, pace: Pace): Crew {
    return new Crew(
      job,
      splits,
      new Training(ws, job.dataset.columns, job.standard, pace),
      new Recipe(job.dataset, job.options),
    );
  }

  async run(trial: Trial): Promise<Result[]> {
    const results: Result[] = [];
    for (const fold of this.#folds) results.push(await fold.run(trial));
    return results;
  }

  /** The first fold's solution of a trial. */
  solution(id: number): Solution {
    return this.#folds[0].solution(id);
  }
}

// One fold of the search. It picks its own interactions and tariffs from its own training rows, so its held-out rows
// judge the whole procedure and not only the penalties.
import type { Dataset, HeldOut } from "../data/dataset.js";
import { pickResponse } from "../data/response.js";
import type { Response } from "../families/family.js";
import type { Backend } from "../kernels/workspace.js";
import type { BasisOptions, Recipe, Shape } from "../training/recipe.js";
import type { Penalties, Solution, Training } from "../training/run.js";
import { constantLink, linkOf, totalScore, totalWeight } from "../training/score.js";
import type { Standardized } from "../training/standardize.js";
import { Clusters } from "./clusters.js";
import { Learner, type State } from "./learner.js";
import type { PathPosition, PenaltyScale } from "./scale.js";
import { screen } from "./screen.js";
import { byOrder, candidates, type Measured, survives } from "./shapes.js";
import type { Split } from "./splits.js";

/** What a fold does. `from` is the trial whose components and solution it starts from. */
export type Change =
  /** Every component that the options describe, at these penalties. */
  | { kind: "given"; penalties: Penalties }
  /** The main effects, or the listed components. */
  | { kind: "start"; rung: PathPosition }
  /** The same tariffs at another rung; or those that the solution suggests, `rounds` times over. */
  | { kind: "move" | "learn"; from: number; rung: PathPosition; rounds?: number }
  /** Drops negligible interactions, refines the grids of this order, and adds up to `count` new ones of it. */
  | { kind: "grow"; from: number; rung: PathPosition; order: number; count: number }
  /** Drops the components that do not survive this severity. */
  | { kind: "prune"; from: number; rung: PathPosition; severity: number };

export type Trial = Change & { id: number };

export interface Result {
  /** Sums over the held-out rows. */
  score: number;
  baseline: number;
  weight: number;
  /** The held-out rows, and the link at each. */
  scored: { link: Float64Array; response: Response };
  /** The penalties, as they would be on all the training rows. */
  rho: number;
  lambda: number;
  /** The fold's components, zero ones too. */
  shapes: Measured[];
}

/** All that a thread needs to run folds. Plain data. */
export interface Job {
  dataset: Dataset;
  standard: Standardized;
  options: BasisOptions;
  ladder: PenaltyScale;
  backend: Backend;
  /** The `validation` option's rows, standardized. */
  validation: HeldOut | undefined;
}

/** Rounds of learning for the first components, and after new ones have had their pilot. */
const FIRST_ROUNDS = 2;
const GROWTH_ROUNDS = 1;
/** An interaction with less than this share of the loss is not carried into a larger model. */
const NEGLIGIBLE = 1e-4;
/** One with more than this share gets a finer grid, however few of its columns it uses. */
const STRONG = 0.3;

export class Fold {
  readonly #learner: Learner;
  readonly #recipe: Recipe;
  /** Of the held-out rows. */
  readonly #response: Response;
  readonly #linkOf: (solution: Solution) => Promise<Float64Array>;
  /** √(all rows/this fold's): the noise is so much larger here. */
  readonly #inflation: number;
  readonly #baseline: number;
  readonly #trials: { state: State; result: Result }[] = [];
  /** The state that the learner is in. */
  #current: State | undefined;

  constructor(job: Job, training: Training, recipe: Recipe, split: Split) {
    const { response, spread } = job.standard;
    const run = training.start(split?.train);
    const { rows } = run.problem;
    const { columns, groups } = job.dataset;
    const clusters = groups && split ? new Clusters(columns, groups, split.train) : undefined;
    this.#learner = new Learner(run, recipe, job.ladder, spread, clusters);
    this.#recipe = recipe;
    const given = job.validation as HeldOut;
    const design = split && training.subset(split.test);
    this.#response = split ? pickResponse(response, split.test) : given.response;
    this.#linkOf = async (solution) => {
      if (!design) return linkOf(solution, given, job.options.extrapolate === "linear");
      const link = constantLink(this.#response, solution.intercepts);
      await run.addTo(link, design);
      return link;
    };
    this.#inflation = Math.sqrt(response.y.length / rows.count);
    this.#baseline = totalScore(this.#response, constantLink(this.#response, rows.intercepts()));
  }

  async run(trial: Trial): Promise<Result> {
    const isChanged = await this.#change(trial);
    this.#trials[trial.id] = isChanged || !("from" in trial) ? await this.#score() : this.#trials[trial.from];
    return this.#trials[trial.id].result;
  }

  solution(id: number): Solution {
    return this.#trials[id].state.solution;
  }

  /** Returns false if it found nothing to change. */
  async #change(change: Change): Promise<boolean> {
    const [learner, recipe] = [this.#learner, this.#recipe];
    if (change.kind === "given") {
      if (!this.#current) await learner.use(recipe.allShapes());
      await learner.solve(change.penalties);
      return true;
    }
    if (change.kind === "start") {
      const shapes = recipe.shapes(recipe.listed ?? recipe.features.map((j) => [j]));
      await learner.use(learner.withPilots(shapes, change.rung.level, learner.noise()));
      await learner.pilot(change.rung, FIRST_ROUNDS);
      return true;
    }
    const { state } = this.#trials[change.from];
    if (change.kind === "grow") return this.#grow(state, change.rung, change.order, change.count);
    if (change.kind === "learn") {
      await this.#resume(state);
      await learner.relearn(change.rung, change.rounds ?? 1, state.noise);
      return true;
    }
    let { shapes } = state;
    if (change.kind === "prune") {
      shapes = shapes.filter((shape) => survives(shape, change.severity));
      if (shapes.length === state.shapes.filter(({ norm }) => norm > 0).length) return false;
    }
    await learner.use(shapes, state === this.#current ? undefined : state.solution);
    await learner.solveAt(change.rung, state.assumed);
    return true;
  }

  async #grow(state: State, rung: PathPosition, order: number, count: number): Promise<boolean> {
    const [learner, recipe] = [this.#learner, this.#recipe];
    const fresh = count > 0 ? candidates(state.shapes, order) : [];
    await this.#resume(state);
    const added = await screen(learner.run.problem, recipe, state, fresh, count, (candidate) =>
      learner.gradientOf(state.noise, candidate),
    );
    const kept = learner
      .lessons(rung.level, state.noise)
      .filter(({ features, share }) => features.length === 1 || share > NEGLIGIBLE);
    const refined = kept.map((shape) =>
      shape.features.length === order ? recipe.refine(shape, shape.nonzeros, shape.share > STRONG) : shape,
    );
    const isRefined = refined.some(({ knots }, s) => knots !== kept[s].knots);
    if (added.length === 0 && !isRefined) return false;
    const shapes = byOrder<Shape>([
      ...refined,
      ...learner.withPilots(
        added.map(({ features, link }) => recipe.shape(features, link)),
        rung.level,
        state.noise,
      ),
    ]);
    await learner.use(shapes, isRefined ? state.solution : undefined);
    await learner.pilot(rung, GROWTH_ROUNDS, state.noise);
    return true;
  }

  async #resume(state: State): Promise<void> {
    if (state !== this.#current) await this.#learner.use(state.shapes, state.solution);
    this.#current = state;
  }

  async #score(): Promise<{ state: State; result: Result }> {
    const state = this.#learner.state();
    const { rho, lambda } = this.#learner.penalties;
    const response = this.#response;
    const link = await this.#linkOf(state.solution);
    this.#current = state;
    const result = {
      score: totalScore(response, link),
      baseline: this.#baseline,
      weight: totalWeight(response),
      scored: { link, response },
      rho: rho[0] / this.#inflation,
      lambda: lambda[0] / this.#inflation,
      shapes: state.shapes,
    };
    return { state, result };
  }
}

/** Runs a trial on the folds of one thread. */
export async function runFolds(folds: Fold[], trial: Trial): Promise<Result[]> {
  const results: Result[] = [];
  for (const fold of folds) results.push(await fold.run(trial));
  return results;
}

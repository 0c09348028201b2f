// A fit on one set of rows that takes the search's steps. It reads only those rows, so the same steps can run in each
// fold and then on all rows.
import { cached, clamp, sumBy } from "../arrays.js";
import type { Dataset, HeldOut } from "../data/dataset.js";
import type { Backend } from "../kernels/workspace.js";
import type { Term } from "../objective/term.js";
import { checkPlanSize } from "../training/limits.js";
import { type BasisOptions, type Recipe, type Shape, withFactors } from "../training/recipe.js";
import type { Penalties, Run, Solution, Training } from "../training/run.js";
import type { Standardized } from "../training/standardize.js";
import { Clusters } from "./clusters.js";
import {
  type Candidate,
  candidates,
  costOf,
  isInteraction,
  type Measured,
  strongest,
  wantedNodes,
} from "./components.js";
import { type Noise, NoiseEstimator } from "./noise.js";
import { adaptiveFactors, type BlockPenalty, pilotFactors } from "./penalty.js";
import { type PathPosition, type PenaltyScale, penaltiesAt } from "./scale.js";
import { screen, standsOut, type Verdict } from "./screen.js";
import type { Settings } from "./settings.js";

/** All that a thread needs to take steps. Plain data. */
export interface Job {
  dataset: Dataset;
  standard: Standardized;
  options: BasisOptions;
  settings: Settings;
  scale: PenaltyScale;
  backend: Backend;
  /** The `validation` option's rows, standardized. */
  validation: HeldOut | undefined;
}

export interface Step {
  position: PathPosition;
  /** How many interactions to screen in, for each order from 2. With it, grids are refined too. */
  add?: number[];
  /** Components that are worth less than this many times their cost are dropped. */
  prune?: number;
  /** With `prune`: so are all that have this feature. */
  without?: string;
  /** A step with this field changes no fit, but which feature's trend goes on past the data, if any. */
  trend?: string | undefined;
}

/** What a learner has reached. Plain data. */
export interface State {
  solution: Solution;
  /** The components, zero ones too, with the penalty factors that gave the solution. */
  shapes: Measured[];
  penalties: Penalties;
  position: PathPosition;
  /** The noise that the solution leaves. */
  noise: Noise;
}

const MAX_PASSES = 8;
const NO_COEFFICIENTS = { indices: [], values: [] };

export class Learner {
  readonly run: Run;
  readonly #job: Job;
  readonly #recipe: Recipe;
  readonly #estimator: NoiseEstimator;
  /** By order. Several steps may be tried from one state. */
  readonly #screened = new WeakMap<State, Verdict[][]>();
  #shapes: Shape[] = [];
  #penalties: Penalties = { rho: [0], lambda: [0] };
  #noise: Noise;
  /** The state that the run is in. */
  #current: State | undefined;

  /** On these rows, or on all. */
  constructor(job: Job, training: Training, recipe: Recipe, rows?: Int32Array) {
    const { columns, groups } = job.dataset;
    this.run = training.start(rows);
    this.#job = job;
    this.#recipe = recipe;
    const clusters = groups && new Clusters(columns, groups, rows ?? Int32Array.from(groups.values.keys()));
    this.#estimator = new NoiseEstimator(this.run, job.standard.spread, clusters);
    this.#noise = this.#estimator.estimate();
  }

  /** Every component that the options describe, at these penalties. */
  async fitGiven(penalties: Penalties): Promise<State> {
    if (!this.#current) await this.#use(this.#recipe.allShapes());
    await this.#solve(penalties);
    return this.#state({ scale: 0, sparsity: 1, tilt: 0 });
  }

  /** The state after a step, which is `from` itself if the step finds nothing to change. The first step has no `from`. */
  async take(step: Step, from?: State): Promise<State> {
    const recipe = this.#recipe;
    const { settings } = this.#job;
    const { position } = step;
    if (!from) {
      const shapes = recipe.shapes(recipe.first);
      await this.#use(shapes.map((shape) => this.#withPilot(shape, position)));
      await this.#pilot(position, settings.reweighs);
      return this.#state(position);
    }
    if (step.prune) return this.#prune(from, step.prune, step.without);
    await this.#resume(from);
    if ("trend" in step) return from;
    const kept = this.#reweighed(position);
    if (!step.add) {
      await this.#use(kept);
      await this.#solveAt(position);
      return this.#state(position);
    }
    const added: Shape[] = [];
    for (const [k, count] of step.add.entries()) {
      const verdicts = count > 0 ? await this.#screen(from, k + 2) : [];
      const found = standsOut(verdicts, settings, position, from) ? verdicts.slice(0, count) : [];
      added.push(
        ...found.map(({ candidate }) => this.#withPilot(recipe.shape(candidate.features, candidate.link), position)),
      );
    }
    const refined = kept.map((shape) =>
      isInteraction(shape) ? recipe.refine(shape, wantedNodes(shape, settings), shape.nonzeros) : shape,
    );
    const isRefined = refined.some(({ knots }, s) => knots !== kept[s].knots);
    if (added.length === 0 && !isRefined) return from;
    const shapes = [...refined, ...added].sort((a, b) => a.features.length - b.features.length);
    await this.#use(shapes, isRefined ? from.solution : undefined);
    await this.#pilot(position, 1);
    return this.#state(position);
  }

  /** The weights stay as they are, so that the folds judge the loss of the components alone. */
  async #prune(from: State, times: number, without?: string): Promise<State> {
    const barred = this.#job.dataset.columns.findIndex(({ name }) => name === without);
    const kept = from.shapes.filter((shape) => this.#isWorth(shape, times) && !shape.features.includes(barred));
    if (kept.length === from.shapes.filter(({ evidence }) => evidence > 0).length) return from;
    await this.#resume(from);
    await this.#use(kept);
    await this.#solve(from.penalties);
    return this.#state(from.position);
  }

  /** The run must be in this state. */
  async #screen(state: State, order: number): Promise<Verdict[]> {
    const known = cached(this.#screened, state, (): Verdict[][] => []);
    known[order] ??= await screen(
      this.run.problem,
      this.#recipe,
      candidates(state.shapes, order, this.#job.settings),
      (candidate) => this.#estimator.along(state.noise, candidate),
      this.#job.settings,
    );
    return known[order];
  }

  async #resume(state: State): Promise<void> {
    if (state !== this.#current) await this.#use(state.shapes, state.solution);
    this.#current = state;
    this.#noise = state.noise;
  }

  /** Takes these components, and moves to `start` if there is one. */
  async #use(shapes: Shape[], start?: Solution): Promise<void> {
    const { pace, rows } = this.run.problem;
    this.#shapes = shapes;
    const plans = await this.#recipe.plans(shapes, pace);
    if (!plans.every((plan) => this.run.has(plan))) checkPlanSize(plans, rows.count, rows.family);
    await this.run.use(plans);
    if (start) await this.run.adopt(start);
  }

  async #solve(penalties: Penalties): Promise<void> {
    const { gain, maxCycles } = this.#job.settings;
    this.#penalties = penalties;
    this.run.penalize(penalties);
    await this.run.backfit.approach(gain, maxCycles);
    this.#noise = this.#estimator.estimate();
  }

  #solveAt(position: PathPosition): Promise<void> {
    return this.#solve(penaltiesAt(this.#job.scale, this.#noise.overall, position));
  }

  /** Solves until the noise stops falling, and then so many more times, each with the factors that the last suggests. */
  async #pilot(position: PathPosition, reweighs: number): Promise<void> {
    const { settled } = this.#job.settings;
    for (let pass = 0, assumed = Infinity; pass < MAX_PASSES && this.#noise.overall < settled * assumed; pass++) {
      assumed = this.#noise.overall;
      await this.#solveAt(position);
    }
    for (let round = 0; round < reweighs; round++) {
      const shapes = this.#reweighed(position);
      if (!this.#recipe.learns && shapes.length === this.#shapes.length) break;
      await this.#use(shapes);
      await this.#solveAt(position);
    }
  }

  #state(position: PathPosition): State {
    const [solution, shapes] = [this.run.solution(), this.#measure()];
    this.#current = { solution, shapes, penalties: this.#penalties, position, noise: this.#noise };
    return this.#current;
  }

  /** The standard error of a coefficient of this component whose column has norm 1. */
  #errorOf(shape: Candidate): number {
    return this.#estimator.along(this.#noise, shape) / this.#noise.links[shape.link].curvature;
  }

  #penaltyOf(shape: Candidate, { sparsity }: PathPosition): BlockPenalty {
    return {
      settings: this.#job.settings.penalty,
      order: shape.features.length,
      sparsity,
      error: this.#errorOf(shape),
      noise: this.#estimator.along(this.#noise, shape) / this.#noise.overall,
      setsLambda: !this.#job.scale.given.lambda,
    };
  }

  #withPilot(shape: Shape, position: PathPosition): Shape {
    return this.#recipe.learns ? withFactors(shape, [pilotFactors(this.#penaltyOf(shape, position))]) : shape;
  }

  #isWorth(shape: Measured, times: number): boolean {
    const interactions = Number(isInteraction(shape));
    return (
      shape.share > times * costOf(this.#job.settings, this.run.problem.rows.effective, 1 - interactions, interactions)
    );
  }

  /** The components that stay, with the penalty factors that the solution suggests. */
  #reweighed(position: PathPosition): Measured[] {
    const { settings } = this.#job;
    const terms = this.#termsByShape();
    const shapes = this.#measure().filter((shape, s) => {
      const isKept = !isInteraction(shape) || this.#isWorth(shape, settings.least);
      if (!isKept || !this.#recipe.learns) return isKept;
      const penalty = this.#penaltyOf(shape, position);
      shape.factors = terms[s].map((term) => {
        const coefficients = term.norm > 0 ? this.run.backfit.step(term).coefficients() : NO_COEFFICIENTS;
        return adaptiveFactors(penalty, term.block, coefficients, term.norm);
      });
      return true;
    });
    return strongest(shapes, this.#recipe.maxInteractions);
  }

  #measure(): Measured[] {
    const { rows } = this.run.problem;
    const loss = clamp(rows.loss(), this.#estimator.leastLoss, rows.family.usualLoss ?? Infinity);
    const terms = this.#termsByShape();
    return this.#shapes.map((shape, s) => {
      const { features, link, knots, factors } = shape;
      const square = sumBy(terms[s], (term) => term.norm ** 2);
      const evidence = Math.sqrt(square) / this.#errorOf(shape);
      const share = (this.#noise.links[link].curvature * square) / 2 / loss;
      return { features, link, knots, factors, evidence, share, nonzeros: sumBy(terms[s], (term) => term.nonzeros) };
    });
  }

  /** A component has one term, but for the main effect of a category with many levels. */
  #termsByShape(): Term[][] {
    const { problem, plans } = this.run;
    const groups: Term[][] = [];
    for (let t = 0; t < plans.length; t++) {
      const { axes, link } = plans[t];
      const before = t > 0 ? plans[t - 1] : undefined;
      const goesOn =
        before !== undefined &&
        before.link === link &&
        before.axes.length === 1 &&
        axes.length === 1 &&
        before.axes[0].column === axes[0].column;
      if (goesOn) groups[groups.length - 1].push(problem.terms[t]);
      else groups.push([problem.terms[t]]);
    }
    return groups;
  }
}

// A fit on one fold's rows that sets its own penalties: from the noise in its residuals, and from what it has found.
import { sumBy, sumOf } from "../arrays.js";
import { featuresOf } from "../basis/plan.js";
import type { Term } from "../objective/term.js";
import { checkPlanSize } from "../training/limits.js";
import { type Recipe, type Shape, withFactors } from "../training/recipe.js";
import type { Penalties, Run, Solution } from "../training/run.js";
import { learnFactors, pilotFactors, type Scale } from "./adaptive.js";
import type { Clusters } from "./clusters.js";
import { type PathPosition, type PenaltyScale, penaltiesAt } from "./scale.js";
import { type Candidate, type Measured, strongest } from "./shapes.js";

/** A solve ends when a cycle gains less than this share of the objective. Held-out scores settle long before the gap. */
const GAIN = 5e-4;
const MAX_CYCLES = 40;
/** A pilot is solved again while that lowers the noise by this factor, at most this often. */
const SETTLED = 0.85;
const MAX_PASSES = 8;
/** Residuals understate the noise by the share of the rows that is not used up as coefficients, to about this power. */
const OPTIMISM = 1.5;
const LEAST_FREEDOM = 0.2;
/** Rows that are beyond doubt count for less there. At 1, the noise and the penalties would swing from solve to solve. */
const DOUBT_POWER = 0.4;
/** A target without noise is taken to have this much, beside its spread. Far below, lassos fill up for nothing. */
const LEAST_NOISE = 1e-4;

/** What a learner has reached. Plain data. */
export interface State {
  solution: Solution;
  /** The components, zero ones too, with the tariffs that gave the solution. */
  shapes: Measured[];
  /** The level that the penalties were set at. */
  level: number;
  /** The noise that the penalties were set from. */
  assumed: number;
  /** The noise that the solution leaves. */
  noise: Noise;
}

export interface Noise {
  /** The standard error of the gradient along a column of norm 1: the root mean square over the links. */
  overall: number;
  /** The loss's curvature over that of a constant model, at most 1. It is small when few rows are left in relativeCurvature. */
  relativeCurvature: number;
  /** `grouped` is the `gradient` along a column that is constant within the groups of rows. */
  links: { gradient: number; grouped: number; curvature: number }[];
}

export class Learner {
  readonly run: Run;
  penalties: Penalties = { rho: [0], lambda: [0] };
  readonly #recipe: Recipe;
  readonly #ladder: PenaltyScale;
  readonly #clusters: Clusters | undefined;
  readonly #leastNoise: number;
  readonly #firstCurvature: number;
  #shapes: Shape[] = [];
  #assumed = 0;
  #level = 0;

  constructor(run: Run, recipe: Recipe, ladder: PenaltyScale, spread: number, clusters?: Clusters) {
    const { count, family } = run.problem.rows;
    this.run = run;
    this.#recipe = recipe;
    this.#firstCurvature = sumOf(run.problem.rows.noise().map(({ curvature }) => curvature));
    this.#ladder = ladder;
    this.#clusters = clusters;
    // Classes that separate leave no residual, but the next row might well be on the wrong side.
    this.#leastNoise = family.domain.kind === "numbers" ? (LEAST_NOISE * (spread || 1)) / Math.sqrt(count) : 1 / count;
  }

  /** Takes these components, and moves to `start` if there is one. */
  async use(shapes: Shape[], start?: Solution): Promise<void> {
    const { pace, rows } = this.run.problem;
    this.#shapes = shapes;
    const plans = await this.#recipe.plans(this.#shapes, pace);
    if (!plans.every((plan) => this.run.has(plan))) checkPlanSize(plans, rows.count, rows.family);
    await this.run.use(plans);
    if (start) await this.run.adopt(start);
  }

  async solve(penalties: Penalties): Promise<void> {
    this.penalties = penalties;
    this.run.penalize(penalties);
    await this.run.backfit.approach(GAIN, MAX_CYCLES);
  }

  solveAt(rung: PathPosition, noise: number): Promise<void> {
    this.#assumed = noise;
    this.#level = rung.level;
    return this.solve(penaltiesAt(this.#ladder, noise, rung));
  }

  /** Solves until the noise stops falling, and then learns from that. */
  async pilot(rung: PathPosition, rounds: number, start = this.noise()): Promise<void> {
    let noise = start;
    for (let pass = 0; pass < MAX_PASSES && (pass === 0 || noise.overall < SETTLED * this.#assumed); pass++) {
      await this.solveAt(rung, noise.overall);
      noise = this.noise();
    }
    await this.relearn(rung, rounds, noise);
  }

  /** Solves `rounds` times, each with the tariffs that the solution before it suggests, and no more interactions than allowed. */
  async relearn(rung: PathPosition, rounds: number, start: Noise): Promise<void> {
    for (let round = 0; round < rounds; round++) {
      const noise = round === 0 ? start : this.noise();
      const shapes = strongest(this.lessons(rung.level, noise), this.#recipe.maxInteractions);
      if (!this.#recipe.learns && shapes.length === this.#shapes.length) break;
      await this.use(shapes);
      await this.solveAt(rung, noise.overall);
    }
  }

  state(): State {
    const noise = this.noise();
    return {
      solution: this.run.solution(),
      shapes: this.#measure(noise),
      level: this.#level,
      assumed: this.#assumed,
      noise,
    };
  }

  noise(): Noise {
    const { rows, terms } = this.run.problem;
    const measured = rows.noise();
    const relativeCurvature = Math.min(sumOf(measured.map(({ curvature }) => curvature)) / this.#firstCurvature, 1);
    const links = measured.map(({ squares, curvature }, link) => {
      const used = terms.reduce((sum, term) => sum + (term.link === link ? term.nonzeros : 0), 1);
      const freedom = Math.max(1 - used / rows.count / relativeCurvature ** DOUBT_POWER, LEAST_FREEDOM);
      const gradient = Math.max(Math.sqrt(squares / freedom ** OPTIMISM), this.#leastNoise);
      return { gradient, grouped: Math.max(this.#groupedNoise(link), gradient), curvature };
    });
    return {
      overall: Math.sqrt(sumOf(links.map(({ gradient }) => gradient ** 2)) / links.length),
      relativeCurvature,
      links,
    };
  }

  /** The standard error of the gradient along one of this component's columns. */
  gradientOf({ links }: Noise, { features, link }: Candidate): number {
    const { gradient, grouped } = links[link];
    const likeness = this.#clusters?.likeness(features);
    return likeness ? Math.sqrt((1 - likeness) * gradient ** 2 + likeness * grouped ** 2) : gradient;
  }

  /** The noise if each group were one row. */
  #groupedNoise(link: number): number {
    const clusters = this.#clusters;
    if (!clusters) return 0;
    const { ws, rows, terms } = this.run.problem;
    const r = rows.scratch("residual");
    rows.loss(r);
    const used = terms.reduce(
      (sum, term, t) =>
        sum + (term.link === link ? term.nonzeros * clusters.likeness(featuresOf(this.run.plans[t])) : 0),
      1,
    );
    const freedom = Math.max(1 - used / clusters.count, LEAST_FREEDOM);
    return Math.sqrt(clusters.squares(ws.view(rows.of(r, link), rows.count)) / freedom ** OPTIMISM) / rows.total;
  }

  #scale(noise: Noise, shape: Shape, level: number): Scale {
    const [gradient, { curvature }] = [this.gradientOf(noise, shape), noise.links[shape.link]];
    return {
      unit: gradient / curvature,
      level,
      noise: gradient / noise.overall,
      setsLambda: !this.#ladder.given.lambda,
    };
  }

  /** New components, with a pilot's tariffs. */
  withPilots(shapes: Shape[], level: number, noise: Noise): Shape[] {
    if (!this.#recipe.learns) return shapes;
    return shapes.map((shape) =>
      withFactors(shape, [pilotFactors(shape.features.length, this.#scale(noise, shape, level))]),
    );
  }

  /** The components with the tariffs that the solution suggests. */
  lessons(level: number, noise: Noise): Measured[] {
    const shapes = this.#measure(noise);
    if (!this.#recipe.learns) return shapes;
    const terms = this.#termsByShape();
    shapes.forEach((shape, s) => {
      const scale = this.#scale(noise, shape, level);
      shape.factors = terms[s].map((term) =>
        learnFactors(
          term,
          term.norm > 0 ? this.run.backfit.step(term).coefficients() : { indices: [], values: [] },
          scale,
        ),
      );
    });
    return shapes;
  }

  #measure(noise: Noise): Measured[] {
    const { rows } = this.run.problem;
    const loss = Math.min(rows.loss(), rows.family.usualLoss ?? Infinity);
    const terms = this.#termsByShape();
    return this.#shapes.map((shape, s) => {
      const { features, link, knots, factors } = shape;
      const [gradient, { curvature }] = [this.gradientOf(noise, shape), noise.links[link]];
      const norm = Math.sqrt(sumBy(terms[s], (term) => term.norm ** 2));
      const nonzeros = sumBy(terms[s], (term) => term.nonzeros);
      const [evidence, share] = [(norm * curvature) / gradient, (curvature * norm * norm) / 2 / loss];
      return { features, link, knots, factors, norm, evidence, share, nonzeros };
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

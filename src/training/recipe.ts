// What the options leave open about the components and their grids. docs/accuracy.md gives the reasons for these defaults.

import { cached, list } from "../arrays.js";
import type { PenaltyFactors } from "../basis/factors.js";
import { choose, Planner, type Style, type TermPlan } from "../basis/plan.js";
import type { Dataset } from "../data/dataset.js";
import { outcomeOf } from "../families/outcomes.js";
import type { Pace } from "../pace.js";
import type { FitOptions } from "./options.js";
import { ofOrder } from "./run.js";
import { givenStyle, learnedStyle } from "./styles.js";

export type BasisOptions = Pick<
  FitOptions,
  "order" | "interactions" | "basis" | "knots" | "scale" | "extrapolate" | "smooth" | "maxInteractions"
> & { learns: boolean };

/** `isTuned`: whether the fit chooses its own ρ. The paper's bases, and a given ρ, mean the same Γ in every fit. */
export function basisOptions(options: FitOptions, isTuned: boolean): BasisOptions {
  const { order, interactions, basis = "auto", knots, scale, extrapolate, smooth, maxInteractions } = options;
  const learns = isTuned && basis === "auto" && options.rho === undefined;
  return { order, interactions, basis, knots, scale, extrapolate, smooth, maxInteractions, learns };
}

/** A component: its features' indices in rising order, and its knots along each. */
export interface Shape {
  features: number[];
  /** Which of a row's links it adds to: the class of a multinomial model. */
  link: number;
  knots: number;
  /** One for each of its blocks, in a fit that learns them. */
  factors?: PenaltyFactors[];
}

/** The hot loops of a search see many shapes, and run much faster if all are written out alike. A spread would not be. */
export function withFactors({ features, link, knots }: Shape, factors: PenaltyFactors[]): Shape {
  return { features, link, knots, factors };
}

/** Knots by order, to begin with. A curve's cost hardly depends on its knots; a grid's grows with their power. */
const START_KNOTS = [1024, 12, 10, 6, 4, 3];
/** Tuning refines a grid up to this many knots a side. */
const MOST_KNOTS = [0, 96, 20, 0];
/** A grid is fine enough with this many knots a side for each non-zero coefficient a side, by order. */
const KNOTS_PER_COEFFICIENT = [0, 6, 3];
/** A block with more non-zeros is not refined. It could come to use four times as many, at 64 times the work. */
const MOST_NONZEROS = 600;
/** A curve gets at most one knot for this many rows. */
const ROWS_PER_KNOT = 6;
/** With `smooth`: the most knots, by order. */
const SMOOTH_KNOTS = [32, 24, 10];

export class Recipe {
  readonly features: number[];
  /** The components that the caller listed, if any. */
  readonly listed: number[][] | undefined;
  /** Whether each block learns its own penalties. */
  readonly learns: boolean;
  readonly links: number;
  readonly maxInteractions: number;
  readonly options: BasisOptions;
  readonly #rows: number;
  readonly #planner: Planner;
  readonly #styles = new Map<number, Style>();

  constructor({ columns, response }: Dataset, options: BasisOptions) {
    this.learns = options.learns;
    this.links = outcomeOf(response).links;
    this.maxInteractions = options.maxInteractions ?? Infinity;
    this.options = options;
    this.#rows = response.y.length;
    this.#planner = new Planner(columns);
    this.features = columns.map((_, j) => j);
    const { interactions } = options;
    if (!interactions) return;
    const indices = new Map(columns.map(({ name }, j) => [name, j]));
    const usable = interactions.filter((names) => names.every((name) => indices.has(name)));
    const sets = usable.map((names) => names.map((name) => indices.get(name) as number).sort((a, b) => a - b));
    const mains = interactions.some((names) => names.length === 1) ? [] : choose(this.features, 1);
    this.listed = [...new Map([...mains, ...sets].map((set) => [String(set), set])).values()];
    this.listed.sort((a, b) => a.length - b.length);
  }

  shape(features: number[], link: number): Shape {
    const { knots: given } = this.options;
    const order = features.length;
    const knots = given === undefined ? this.#startKnots(order) : ofOrder([given].flat(), order);
    return { features, link, knots, factors: undefined };
  }

  /** Every component that the options describe, for a fit that selects nothing. */
  allShapes(): Shape[] {
    const orders = list(this.options.order ?? 2, (k) => k + 1);
    return this.shapes(this.listed ?? orders.flatMap((order) => choose(this.features, order)));
  }

  /** A component for each of these sets of features, in each link. */
  shapes(sets: number[][]): Shape[] {
    return sets.flatMap((set) => list(this.links, (link) => this.shape(set, link)));
  }

  /**
   * More knots, where the grid is what limits the fit: if the lasso uses many of its columns, or if the effect is so
   * strong that an edge in the wrong place is costly.
   */
  refine({ features, link, knots, factors }: Shape, nonzeros: number, isStrong: boolean): Shape {
    const order = features.length;
    // One doubling can miss an edge by as much as before, and so end the search.
    const stride = (4 * knots) ** order < this.#rows ? 4 : 2;
    const wanted = Math.min(
      Math.max(ofOrder(KNOTS_PER_COEFFICIENT, order) * nonzeros ** (1 / order), isStrong ? stride * knots : 0),
      ofOrder(MOST_KNOTS, order),
      this.#mostKnots(order),
    );
    let finer = knots;
    const mayGrow = this.options.knots === undefined && nonzeros <= MOST_NONZEROS;
    while (mayGrow && wanted > Math.SQRT2 * finer) finer *= 2;
    // Columns are numbered anew on another grid.
    return {
      features,
      link,
      knots: finer,
      factors: finer === knots ? factors : factors?.map((old) => ({ ...old, columns: {} })),
    };
  }

  async plans(shapes: readonly Shape[], pace: Pace): Promise<TermPlan[]> {
    const plans: TermPlan[] = [];
    for (const { features, link, knots, factors } of shapes) {
      if (pace.due()) await pace.breathe();
      this.#planner.terms(features, this.#style(features.length, knots)).forEach(({ key, axes }, k) => {
        plans.push({ key, axes, link, factors: factors?.[k] ?? factors?.[0] });
      });
    }
    return plans;
  }

  /** The block that judges whether an interaction is worth a place. Its Γ is in standard errors, whatever the basis. */
  probe(features: number[]): TermPlan {
    return this.#planner.terms(features, this.#style(features.length, this.#startKnots(features.length), true))[0];
  }

  #startKnots(order: number): number {
    // The classes of a tuned fit share the rows among them.
    const rows = this.learns ? this.#rows / this.links : this.#rows;
    const affordable = Math.max(START_KNOTS[1], Math.floor(rows / ROWS_PER_KNOT));
    return Math.min(ofOrder(START_KNOTS, order), affordable, this.#mostKnots(order));
  }

  #mostKnots(order: number): number {
    return this.options.smooth ? ofOrder(SMOOTH_KNOTS, order) : Infinity;
  }

  #style(order: number, knots: number, learns = this.learns): Style {
    const key = (knots * 16 + order) * 2 + Number(learns);
    return cached(this.#styles, key, () => (learns ? learnedStyle : givenStyle)(order, knots, this.options));
  }
}

// What the options leave open about the components and their grids. docs/accuracy.md gives the reasons for these defaults.

import { cached, list } from "../arrays.js";
import type { PenaltyFactors } from "../basis/factors.js";
import { choose, Planner, type Style, type TermPlan } from "../basis/plan.js";
import type { Column } from "../data/columns.js";
import type { Dataset } from "../data/dataset.js";
import { effectiveRows } from "../data/evidence.js";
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
/** The same in a fit that learns its penalties, where the grids that matter are refined. */
const LEARNED_KNOTS = [1024, 9, 8, 6, 4, 3];
/** The finer grids on offer, in knots a side. They are few, so that grids share their axes. */
const FINER_KNOTS = [12, 17, 24, 34, 48, 68, 96];
const MOST_NODES = 96 ** 2;
/** A new grid is worth building if it has this many times the nodes. */
const FINER = 1.9;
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
  /** The components that a search starts from. */
  readonly first: number[][];
  /** Whether each block learns its own penalties. */
  readonly learns: boolean;
  /** The time column, if it has the axis of a trend. */
  readonly trend: string | undefined;
  /** Its time of year, if it has one. A level that wanders looks like such a season. */
  readonly yearly: string | undefined;
  readonly links: number;
  readonly maxInteractions: number;
  readonly options: BasisOptions;
  readonly #rows: number;
  readonly #planner: Planner;
  readonly #styles = new Map<number, Style>();

  constructor({ columns, response }: Dataset, options: BasisOptions) {
    this.learns = options.learns;
    this.trend = options.learns ? columns.find(({ isTime }) => isTime)?.name : undefined;
    this.yearly = columns.find(({ season }) => season?.cycle === "year" && season.source === this.trend)?.name;
    this.links = outcomeOf(response).links;
    this.maxInteractions = options.maxInteractions ?? Infinity;
    this.options = options;
    this.#rows = options.learns ? effectiveRows(response) : response.y.length;
    this.#planner = new Planner(columns);
    this.features = columns.map((_, j) => j);
    const { interactions } = options;
    this.first = [...choose(this.features, 1), ...this.#changingSeasons(columns)];
    if (!interactions) return;
    const indices = new Map(columns.map(({ name }, j) => [name, j]));
    const usable = interactions.filter((names) => names.every((name) => indices.has(name)));
    const sets = usable.map((names) => names.map((name) => indices.get(name) as number).sort((a, b) => a - b));
    const mains = interactions.some((names) => names.length === 1) ? [] : choose(this.features, 1);
    this.listed = [...new Map([...mains, ...sets].map((set) => [String(set), set])).values()];
    this.listed.sort((a, b) => a.length - b.length);
    this.first = this.listed;
  }

  /** The trend's own curve can draw any season that grows or fades. It would leave nothing for a screening to find. */
  #changingSeasons(columns: Column[]): number[][] {
    const trend = columns.findIndex(({ name }) => name === this.trend);
    if (trend < 0 || this.maxInteractions === 0 || this.options.order === 1) return [];
    return this.features.filter((j) => columns[j].season?.source === this.trend).map((j) => [trend, j]);
  }

  shape(features: number[], link: number): Shape {
    const { knots: given } = this.options;
    const order = features.length;
    const knots = given === undefined ? this.#startKnots(features) : ofOrder([given].flat(), order);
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

  /** The same component on a grid of about this many nodes, if that is finer. */
  refine({ features, link, knots, factors }: Shape, nodes: number, nonzeros: number): Shape {
    const mayChange = this.options.knots === undefined && nonzeros <= MOST_NONZEROS;
    return { features, link, knots: mayChange ? this.#finest(features, knots, nodes) : knots, factors };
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
    return this.#planner.terms(features, this.#style(features.length, this.#startKnots(features), true))[0];
  }

  #startKnots(features: number[]): number {
    const order = features.length;
    // The classes of a tuned fit share the rows among them.
    const rows = this.learns ? this.#rows / this.links : this.#rows;
    const affordable = Math.max(START_KNOTS[1], Math.floor(rows / ROWS_PER_KNOT));
    const knots = Math.min(
      ofOrder(this.learns ? LEARNED_KNOTS : START_KNOTS, order),
      affordable,
      this.#mostKnots(order),
    );
    return this.learns && order > 1 ? this.#finest(features, knots, Math.min(knots ** order, affordable)) : knots;
  }

  /** The most knots a side, from `least` up, within this many nodes. A column of few values leaves more to the others. */
  #finest(features: number[], least: number, nodes: number): number {
    const nodesAt = (knots: number): number =>
      features.reduce((product, j) => product * this.#planner.nodeCount(j, knots), 1);
    if (nodesAt(least) >= nodes) return least;
    const fits = (knots: number): boolean =>
      knots <= this.#mostKnots(features.length) && nodesAt(knots) <= Math.min(nodes, MOST_NODES);
    const finest = FINER_KNOTS.filter(fits).reduce((a, b) => (nodesAt(b) > nodesAt(a) ? b : a), least);
    // A grid that holds every value will never be built again.
    return nodesAt(finest) >= Math.min(FINER * nodesAt(least), nodesAt(Infinity)) ? finest : least;
  }

  #mostKnots(order: number): number {
    return this.options.smooth ? ofOrder(SMOOTH_KNOTS, order) : Infinity;
  }

  #style(order: number, knots: number, learns = this.learns): Style {
    const key = (knots * 16 + order) * 2 + Number(learns);
    return cached(this.#styles, key, () => (learns ? learnedStyle : givenStyle)(order, knots, this.options));
  }
}

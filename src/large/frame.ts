// The blocks of a fit as a source sees them, and their bases and Grams from its moments.

import type { Session } from "../api/session.js";
import { type AxisBasis, type AxisPlan, axisBasis } from "../basis/axis.js";
import { Design, type EncodedAxis, withBasis } from "../basis/design.js";
import type { TermPlan } from "../basis/plan.js";
import type { Column } from "../data/columns.js";
import { pickRoles, RESPONSE_ROLES } from "../data/roles.js";
import { familyOf } from "../families/index.js";
import type { Term } from "../objective/term.js";
import type { Pace } from "../pace.js";
import { eachMoment, marginalMoments } from "./moments.js";
import type { Frame, Measures, Roles } from "./source.js";

/** Plans that differ only in their basis share an axis, so that a source places each row on it once. */
export class Layout {
  readonly frame: Frame;
  readonly #axes = new Map<string, number>();
  readonly #grids = new Map<string, number>();
  readonly #byPlan = new WeakMap<AxisPlan, number>();

  constructor({ dataset, standard }: Session, roles: Roles, plans: readonly TermPlan[]) {
    const { family, classes, power, quantile } = dataset.response;
    const { shift, unit } = standard;
    this.frame = {
      ...pickRoles(roles, RESPONSE_ROLES),
      ...{ family, classes, power, quantile },
      standard: familyOf(dataset.response).scaling && { shift, unit },
      levels: new Map(),
      seasons: new Map(),
      axes: [],
      grids: [],
    };
    for (const { axes } of plans) {
      const grid = axes
        .toSorted((a, b) => Number(a.axis.kind === "linear") - Number(b.axis.kind === "linear"))
        .map((plan) => this.axisOf(plan));
      if (!this.#grids.has(String(grid))) this.#grids.set(String(grid), this.frame.grids.push(grid) - 1);
      for (const { column, axis } of axes) {
        const { name, levels, season } = dataset.columns[column];
        if (season) this.frame.seasons.set(name, season);
        if (axis.kind === "levels") this.frame.levels.set(name, levels);
      }
    }
  }

  axisOf(plan: AxisPlan): number {
    let index = this.#byPlan.get(plan);
    if (index === undefined) {
      const key = JSON.stringify(plan.axis);
      index = this.#axes.get(key) ?? this.frame.axes.push(plan.axis) - 1;
      this.#axes.set(key, index);
      this.#byPlan.set(plan, index);
    }
    return index;
  }

  gridOf({ block }: Term): number {
    return this.#grids.get(String(block.axes.map(({ basis }) => this.axisOf(basis.plan)))) as number;
  }
}

/** The standard scale takes a column's deviation from its values. These two have the mean and deviation of all rows. */
function standIn(column: Column, { axis }: AxisPlan, moments: Float64Array): Column {
  if (axis.kind !== "linear") return column;
  const u = axis.knots.map((knot) => (knot - column.min) / (column.max - column.min));
  const expected = (f: (low: number, high: number) => number[]): number =>
    u
      .slice(1)
      .reduce((sum, high, k) => sum + f(u[k], high).reduce((own, x, slot) => own + x * moments[3 * k + slot], 0), 0);
  const total = expected(() => [1, 2, 1]);
  const mean = expected((low, high) => [low, low + high, high]) / total;
  const variance =
    expected((low, high) => [(low - mean) ** 2, 2 * (low - mean) * (high - mean), (high - mean) ** 2]) / total;
  const values = Float64Array.of(-1, 1).map(
    (sign) => column.min + (mean + sign * Math.sqrt(variance)) * (column.max - column.min),
  );
  return { ...column, values, special: undefined };
}

function basisOf(plan: AxisPlan, column: Column, moments: Float64Array): AxisBasis {
  if (plan.axis.kind !== "linear") return axisBasis(plan, [...moments], [...moments], column, null);
  const near = Array.from({ length: moments.length / 3 }, (_, k) => moments[3 * k] + moments[3 * k + 1]);
  const far = near.map((_, k) => moments[3 * k + 1] + moments[3 * k + 2]);
  const inCell = near.map((weight, k) => weight + far[k]);
  const mass = near.map((weight, k) => weight + (k > 0 ? far[k - 1] : 0));
  return axisBasis(plan, inCell, mass, standIn(column, plan, moments), null);
}

/** The sample's rows, on the bases that all rows define. */
export class WholeDesign extends Design {
  readonly #sample: Design;
  readonly #columns: Column[];
  readonly #layout: Layout;
  readonly #measures: Measures;

  constructor(sample: Design, columns: Column[], layout: Layout, measures: Measures) {
    super(sample.ws, sample.rows);
    this.#sample = sample;
    this.#columns = columns;
    this.#layout = layout;
    this.#measures = measures;
  }

  /** Makes a term's Gram that of all rows. */
  remeasure(term: Term): void {
    const { ws } = this;
    const moments = this.#measures.moments[this.#layout.gridOf(term)];
    term.gram.load(
      (first, second, table) =>
        eachMoment(term.block, first, second, (own, plain) => ws.set(table, own, moments[plain])),
      this.#measures.weight,
    );
  }

  protected async build(plan: AxisPlan, pace: Pace): Promise<EncodedAxis> {
    const { axes, grids } = this.#layout.frame;
    const index = this.#layout.axisOf(plan);
    const grid = grids.findIndex((own) => own.includes(index));
    const moments = marginalMoments(
      grids[grid].map((k) => axes[k]),
      grids[grid].indexOf(index),
      this.#measures.moments[grid],
    );
    const basis = basisOf(plan, this.#columns[plan.column], moments);
    const [placed] = await this.#sample.encode([plan], pace);
    return withBasis(this.ws, placed, basis);
  }
}

// Purifying (Hooker 2007; Lengerich and others 2020). Blocks are centred one feature at a time, so with correlated
// features an interaction holds effects of a lower order. Each interaction is fitted, on the training rows, by curves
// of its own features. The curves leave it and join the main effects, so the sum of all effects stays the same.
import { cached, sumOf } from "../arrays.js";
import { choose } from "../basis/plan.js";
import { type Column, isCyclic } from "../data/columns.js";
import { gridSize, nodeCount } from "../model/locate.js";
import type { Axis, Direction, KnotAxis } from "../types.js";
import { type Effect, type Effects, type Moved, move } from "./effect.js";
import { coarseAxis, linearLast } from "./grids.js";
import { type Part, Projection } from "./projection.js";
import type { RowFunction } from "./row-function.js";

/** Knots of a moved curve. More leave less behind but follow the noise of the rows, so they grow as √rows. */
const KNOTS_PER_ROOT = 0.5;
const MOST_KNOTS = 32;
const SMOOTH_KNOTS = 16;
/** Levels with a node of their own in a moved curve, and on a side of a moved surface. */
const LEVELS = [64, 12];

/** A new main effect must take this many times the share of an interaction that chance gives it, or else this share. */
const BY_CHANCE = 4;
const MOST_LEFT = 0.04;

/** The nearest rising sequence in weighted least squares, by pooling adjacent violators. */
export function isotonic(values: Float64Array, weights: Float64Array, sign: number): void {
  const pools: { mean: number; weight: number; start: number }[] = [];
  values.forEach((value, i) => {
    let pool = { mean: sign * value, weight: weights[i] + Number.EPSILON, start: i };
    for (let last = pools.at(-1); last && last.mean > pool.mean; last = pools.at(-1)) {
      const weight = last.weight + pool.weight;
      pool = { mean: (last.mean * last.weight + pool.mean * pool.weight) / weight, weight, start: last.start };
      pools.pop();
    }
    pools.push(pool);
  });
  for (const { mean, start } of pools) values.fill(sign * mean, start);
}

function centre(values: Float64Array, mass: Float64Array): void {
  const mean = sumOf(values.map((value, i) => mass[i] * value)) / sumOf(mass);
  for (let i = 0; i < values.length; i++) values[i] -= mean;
}

/** Gives both ends of each cyclic axis the mean of their values. */
function closeCycles({ axes, values }: Moved, columns: Column[]): void {
  axes.forEach((axis, k) => {
    if (axis.kind === "levels" || !columns.some((column) => column.name === axis.feature && isCyclic(column))) return;
    const stride = gridSize(axes.slice(k + 1));
    const apart = (axis.knots.length - 1) * stride;
    for (let i = 0; i < values.length; i++) {
      if (i % (nodeCount(axis) * stride) < stride) values[i] = values[i + apart] = (values[i] + values[i + apart]) / 2;
    }
  });
}

export interface Purity {
  /** Whether curves are flat between their knots, as those of the constant basis are. */
  isSharp: boolean;
  isSmooth?: boolean;
  monotone: Readonly<Record<string, Direction>>;
  /** If above 0, what the model will round its values to. Tables that are rounded beforehand still cancel. */
  step: number;
}

/** It keeps what it learns about the rows, so that purifying another solution costs only a few passes. */
export class Purifier {
  readonly #onRows: RowFunction;
  readonly #purity: Purity;
  readonly #axes = new Map<string, Axis>();
  readonly #parts = new Map<string, Part>();
  readonly #projections = new Map<string, Projection>();

  constructor(onRows: RowFunction, purity: Purity) {
    this.#onRows = onRows;
    this.#purity = purity;
  }

  /** Purifies an effect that is the current function of `onRows`. A triple also gives to the pairs that `effects` has. */
  purify(effect: Effect, effects: Effects): void {
    const { features, link } = effect;
    if (features.length === 1) return;
    const { columns } = this.#onRows;
    // A season is a function of its date, so the date's curve could take all of a season that grows.
    const takers = features.filter((j) => !features.some((k) => columns[k].season?.source === columns[j].name));
    const pairs = features.length === 3 ? choose(takers, 2).filter((pair) => effects.get(pair, link)) : [];
    const all = takers.map((j) => this.#part([j])).sort((a, b) => linearLast(a.axes[0], b.axes[0]));
    const curves = this.#worthGiving(all, (part) => effects.get(part.features, link) !== undefined);
    const { step } = this.#purity;
    const give = (part: Part, table: Moved): void => {
      closeCycles(
        table,
        part.features.map((j) => columns[j]),
      );
      centre(table.values, part.mass);
      if (step > 0) table.values = table.values.map((value) => Math.round(value / step) * step);
      move(effects.open(part.features, link), table, 1);
      move(effect, table, -1);
      this.#onRows.add(table, -1);
    };
    this.#giveCurves(curves, give);
    for (const part of pairs.map((pair) => this.#part(pair))) give(part, this.#fit([part])[0]);
    if (pairs.length > 0) this.#giveCurves(curves, give);
  }

  /** Any function has a little that a curve can fit by chance. That is no reason for a main effect that the model lacks. */
  #worthGiving(parts: Part[], isKnown: (part: Part) => boolean): Part[] {
    if (parts.every(isKnown)) return parts;
    const [tables, { square }] = [this.#fit(parts), this.#onRows.size()];
    return parts.filter((part, k) => {
      const [{ mass, gram }, { values }] = [part, tables[k]];
      centre(values, mass);
      const share =
        sumOf(gram.map((entry, at) => entry * values[Math.floor(at / values.length)] * values[at % values.length])) /
        sumOf(mass) /
        square;
      return isKnown(part) || share > Math.min((BY_CHANCE * values.length) / this.#onRows.rows, MOST_LEFT);
    });
  }

  /** The curve of a monotone column is made monotone, and the others are fitted again to what it leaves. */
  #giveCurves(parts: Part[], give: (part: Part, table: Moved) => void): void {
    if (parts.length === 0) return;
    const { monotone } = this.#purity;
    const tables = this.#fit(parts);
    const p = parts.findIndex(({ axes }) => Object.hasOwn(monotone, axes[0].feature));
    if (p < 0) {
      for (const [k, table] of tables.entries()) give(parts[k], table);
      return;
    }
    const { axes, values } = tables[p];
    const present = values.subarray(0, (axes[0] as KnotAxis).knots.length);
    isotonic(present, parts[p].mass, monotone[axes[0].feature] === "increasing" ? 1 : -1);
    give(parts[p], tables[p]);
    this.#giveCurves(parts.toSpliced(p, 1), give);
  }

  #fit(parts: Part[]): Moved[] {
    const key = parts.map(({ features }) => features).join(" ");
    return cached(this.#projections, key, () => new Projection(this.#onRows, parts)).solve();
  }

  #part(features: number[]): Part {
    return cached(this.#parts, String(features), () => {
      const axes = features.map((j) => this.#axis(j, features.length)).sort(linearLast);
      return { features, axes, mass: this.#onRows.mass(axes), gram: this.#onRows.gram(axes) };
    });
  }

  #axis(feature: number, order: number): Axis {
    const { rows, columns } = this.#onRows;
    const nodes = Math.min(KNOTS_PER_ROOT * Math.sqrt(rows), this.#purity.isSmooth ? SMOOTH_KNOTS : MOST_KNOTS);
    const knots = Math.max(2, Math.round(nodes ** (1 / order)));
    return cached(this.#axes, `${feature} ${order}`, () =>
      coarseAxis(columns[feature], knots, LEVELS[order - 1], this.#purity.isSharp),
    );
  }
}

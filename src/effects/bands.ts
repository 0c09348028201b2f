// Standard errors by half-sampling. The model is fitted again, at the same penalties, to random halves of the rows.
// For a mean, the difference between a half's estimate and the whole's has just the variance of the whole's. Here it
// also holds what a sparse fit adds: other knots, and effects that pass from one component to another.
import { clamp } from "../arrays.js";
import type { Column } from "../data/columns.js";
import { evaluator } from "../model/evaluate.js";
import { gridSize, nodeCount } from "../model/locate.js";
import { nodeColumns } from "../training/regrid.js";
import type { Piece } from "../training/solution.js";
import type { Axis } from "../types.js";
import { keyOf, type Moved, tablesOf } from "./effect.js";
import { coarseAxis, linearLast } from "./grids.js";
import type { Purifier } from "./purify.js";
import type { RowFunction } from "./row-function.js";
import { type Settled, settle } from "./settle.js";

/** Knots and levels on each side of a table of errors, by order. */
const KNOTS = [48, 12, 4, 2];
const LEVELS = [4096, 24, 8, 2];
/** A curve's table has a knot for at most this many rows. */
const ROWS_PER_KNOT = 8;
/** The share of a node's squared error that is its table's median. A few refits can miss an error that is local. */
const POOLED = 0.3;
/** Refits share the fit's smoothing, and so most of its bias. On simulated truths this factor makes up for that. */
const WIDENING = 1.25;

type Errors = Moved & { average: number };

/** Averages each knot's value with its neighbours', along every linear axis. Knots beyond the data stay out of it. */
function blur(values: Float64Array, axes: Axis[]): Float64Array {
  let blurred = values;
  let stride = values.length;
  for (const axis of axes) {
    const nodes = nodeCount(axis);
    stride /= nodes;
    if (axis.kind !== "linear") continue;
    const margin = axis.extrapolate ? 1 : 0;
    const [first, last] = [margin, axis.knots.length - 1 - margin];
    blurred = blurred.map((value, i, all) => {
      const k = Math.floor(i / stride) % nodes;
      if (k < first || k > last) return value;
      return (2 * value + all[k > first ? i - stride : i] + all[k < last ? i + stride : i]) / 4;
    });
  }
  return blurred;
}

/** How a model goes on past the data: in all columns, and in this trend. */
export interface Beyond {
  extrapolates: boolean;
  trend: string | undefined;
}

/** A trend's axis gets a knot one span beyond each end, where the error of its slope shows. */
function reaching(axis: Axis, trend: string | undefined): Axis {
  if (axis.feature !== trend || axis.kind !== "linear") return axis;
  const [low, high] = [axis.knots[0], axis.knots[axis.knots.length - 1]];
  return { ...axis, knots: [low - (high - low), ...axis.knots, high + (high - low)], extrapolate: true };
}

/** How far the refits of one effect lie from it, at the nodes of a grid. */
class Spread {
  readonly #axes: Axis[];
  readonly #nodes: Map<string, Float64Array>;
  readonly #own: Float64Array;
  readonly #squares: Float64Array;
  readonly #norm: number;
  readonly #beyond: Beyond;

  constructor(effect: Settled, columns: Column[], beyond: Beyond) {
    this.#beyond = beyond;
    const order = Math.min(effect.features.length, KNOTS.length) - 1;
    const knots = clamp(Math.ceil(columns[0].values.length / ROWS_PER_KNOT), 2, KNOTS[order]);
    this.#axes = effect.features
      .map((j) => reaching(coarseAxis(columns[j], knots, LEVELS[order]), beyond.trend))
      .sort(linearLast);
    this.#nodes = nodeColumns(this.#axes);
    this.#own = this.#at(effect);
    this.#squares = new Float64Array(this.#own.length);
    this.#norm = Math.sqrt(effect.square);
  }

  /** Adds a multiple of a refit's squared differences. */
  add(refit: Settled, weight: number): void {
    const values = this.#at(refit);
    for (let i = 0; i < values.length; i++) this.#squares[i] += weight * (values[i] - this.#own[i]) ** 2;
  }

  /** A row without a node, such as one of an unseen level, could have any of the effect's values. */
  errors(refits: number): Errors {
    const squares = blur(this.#squares, this.#axes);
    const usual = squares.toSorted()[squares.length >> 1];
    const values = squares.map((square) => WIDENING * Math.sqrt(((1 - POOLED) * square + POOLED * usual) / refits));
    return { axes: this.#axes, values: refits > 0 ? values : values.fill(this.#norm), average: this.#norm };
  }

  #at(effect: Settled): Float64Array {
    const values = new Float64Array(gridSize(this.#axes)).fill(-effect.mean);
    const { extrapolates, trend } = this.#beyond;
    evaluator([tablesOf(effect, trend)], extrapolates)(this.#nodes, [values]);
    return values;
  }
}

/** A fit to some of the rows. */
export interface Half {
  pieces: Piece[];
  /** Turns its squared differences from the whole fit into that fit's variance. */
  weight: number;
}

/** A table of standard errors for each effect. A refit is centred and purified on all rows, as the effects were. */
export async function standardErrors(
  effects: Settled[],
  halves: AsyncIterable<Half>,
  onRows: RowFunction,
  purifier: Purifier | undefined,
  beyond: Beyond,
): Promise<Errors[]> {
  const spreads = new Map(
    effects.map((effect) => [keyOf(effect.features, effect.link), new Spread(effect, onRows.columns, beyond)]),
  );
  let count = 0;
  for await (const { pieces, weight } of halves) {
    for (const effect of await settle(pieces, onRows, purifier, effects))
      spreads.get(keyOf(effect.features, effect.link))?.add(effect, weight);
    count++;
  }
  return [...spreads.values()].map((spread) => spread.errors(count));
}

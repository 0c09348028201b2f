// Least squares of a function on the hat functions of a few small grids:
//   (G + D)·g = Bᵀ·w·f,  where G = Bᵀ·w·B and D is a small ridge.
import { sumBy } from "../arrays.js";
import type { Pointer } from "../kernels/interface.js";
import type { Axis } from "../types.js";
import type { Moved } from "./effect.js";
import type { RowFunction } from "./row-function.js";

/**
 * The ridge, as a share of each node's weight. Twin columns then split their common effect evenly, and near twins
 * get no huge curves that cancel.
 */
const RIDGE = 1e-3;
/** More ridge, in rows, so that a node that rows barely touch stays near 0: on a curve, and on a surface. */
const FLOOR = [0.01, 1];

/** The grid of a lower-order effect, with what the rows say about it. */
export interface Part {
  features: number[];
  axes: Axis[];
  mass: Float64Array;
  gram: Float64Array;
}

export class Projection {
  /** Curves, with the linear ones last, or a single surface. */
  readonly #parts: Part[];
  readonly #onRows: RowFunction;
  readonly #size: number;
  /** The Cholesky factor of G + D. */
  readonly #factor: Pointer;

  constructor(onRows: RowFunction, parts: Part[]) {
    const { ws } = onRows;
    this.#onRows = onRows;
    this.#parts = parts;
    this.#size = sumBy(parts, ({ mass }) => mass.length);
    this.#factor = ws.doubles((this.#size * (this.#size + 1)) / 2);
    let [row, at] = [0, this.#factor / 8];
    parts.forEach(({ axes, mass, gram }, p) => {
      const nodes = mass.length;
      // The weight of a node on the grid of two curves is the product of their hat functions, summed over the rows.
      const crossed = parts.slice(0, p).map((earlier) => onRows.mass([...earlier.axes, ...axes]));
      const { f64 } = ws;
      for (let i = 0; i < nodes; i++) {
        for (const cross of crossed) for (let j = i; j < cross.length; j += nodes) f64[at++] = cross[j];
        for (let j = 0; j <= i; j++) f64[at++] = gram[i * nodes + j];
        const ridge = RIDGE * mass[i] + FLOOR[axes.length - 1];
        f64[at - 1] += ridge;
        ws.kernels.choleskyAppend(row++, this.#factor, ridge);
      }
    });
  }

  /** The fit to the current function of `onRows`: a table for each part. */
  solve(): Moved[] {
    const { ws } = this.#onRows;
    const sums = this.#parts.map(({ axes }) => this.#onRows.gather(axes));
    const x = ws.scratch("projection", this.#size);
    const starts = [x / 8];
    for (const [p, own] of sums.entries()) {
      ws.f64.set(own, starts[p]);
      starts.push(starts[p] + own.length);
    }
    ws.kernels.choleskySolve(this.#size, this.#factor, x);
    return this.#parts.map(({ axes }, p) => ({ axes, values: ws.f64.slice(starts[p], starts[p + 1]) }));
  }
}

// One function at a time on the training rows, by the same passes as the fit and on the axes that it has encoded.
import { cached } from "../arrays.js";
import { type Design, SubsetDesign } from "../basis/design.js";
import { Mesh, type PlacedAxis } from "../basis/mesh.js";
import { placeRows } from "../basis/place.js";
import { type Column, evenRows } from "../data/columns.js";
import { MOMENT_SLOT, MOMENT_WIDTH, type Pointer } from "../kernels/interface.js";
import type { Workspace } from "../kernels/workspace.js";
import { nodeCount } from "../model/locate.js";
import type { Pace } from "../pace.js";
import type { Axis } from "../types.js";
import type { Effect, Moved } from "./effect.js";

/** Means over the rows, under their weights. */
export interface Size {
  mean: number;
  square: number;
}

/** Where a method takes axes, they are one or two, and a linear one never comes before another kind. */
export class RowFunction {
  readonly ws: Workspace;
  readonly columns: Column[];
  readonly rows: number;
  readonly #design: Design;
  readonly #pace: Pace;
  readonly #byName: Map<string, Column>;
  readonly #placed = new Map<Axis, PlacedAxis>();
  readonly #weights: Float64Array | null;
  #vectors: [negated: Pointer, w: Pointer] | undefined;

  constructor(design: Design, columns: Column[], weights: Float64Array | null, pace: Pace) {
    this.ws = design.ws;
    this.columns = columns;
    this.rows = design.rows;
    this.#design = design;
    this.#pace = pace;
    this.#byName = new Map(columns.map((column) => [column.name, column]));
    this.#weights = weights;
  }

  /** The negative of the current function, since the pass subtracts. */
  get #negated(): Pointer {
    return this.#open()[0];
  }

  get #w(): Pointer {
    return this.#open()[1];
  }

  #open(): Pointer[] {
    const { ws, rows } = this;
    this.#vectors ??= [ws.doubles(rows), ws.store(this.#weights ?? new Float64Array(rows).fill(1))];
    return this.#vectors;
  }

  /** The same on this many of the rows, for effects to which nothing has moved. Weighted rows are all kept. */
  sample(count: number): RowFunction {
    if (this.rows <= count || this.#weights) return this;
    return new RowFunction(new SubsetDesign(this.#design, evenRows(this.rows, count)), this.columns, null, this.#pace);
  }

  /** Makes an effect the current function. */
  show(effect: Effect): Promise<void> {
    this.clear();
    return this.include(effect, 1);
  }

  clear(): void {
    this.ws.zero(this.#negated, this.rows);
  }

  /** Adds a multiple of an effect to the current function. */
  async include({ pieces, moved }: Effect, factor: number): Promise<void> {
    const { ws, rows } = this;
    if (this.#pace.due()) await this.#pace.breathe();
    for (const { axes, values } of pieces) {
      this.#add(new Mesh(ws, rows, await this.#design.encode(axes, this.#pace)), values, factor);
    }
    for (const table of moved) this.add(table, factor);
  }

  /** Adds a multiple of a table to the current function. */
  add({ axes, values }: Moved, factor: number): void {
    this.#add(this.#mesh(axes), values, factor);
  }

  /** The mean of the current function's absolute values. */
  absolute(): number {
    const { ws, rows } = this;
    return ws.kernels.absoluteDot(rows, this.#w, this.#negated) / rows;
  }

  size(): Size {
    const { ws, rows } = this;
    return {
      mean: -ws.kernels.dot(rows, this.#w, this.#negated) / rows,
      square: ws.kernels.weightedDot(rows, this.#w, this.#negated, this.#negated) / rows,
    };
  }

  /** Σ w·f·hat at each node, for the current function f. */
  gather(axes: Axis[]): Float64Array {
    const weighted = this.ws.scratch("row function weighted", this.rows);
    this.ws.multiply(this.rows, this.#negated, this.#w, weighted);
    return this.#sums(axes, weighted).map((sum) => -sum);
  }

  /** Σ w·hat at each node. */
  mass(axes: Axis[]): Float64Array {
    return this.#sums(axes, this.#w);
  }

  /** Σ w·hat·hat for each two nodes, as a square matrix. */
  gram(axes: Axis[]): Float64Array {
    const { ws } = this;
    const mesh = this.#mesh(axes);
    const { nodes, slopes, strides } = mesh;
    const width = MOMENT_WIDTH[slopes];
    const table = ws.scratch("row function table", width * nodes);
    ws.zero(table, width * nodes);
    mesh.moments(this.#w, 0, 0, table);
    const moments = ws.view(table, width * nodes);
    const gram = new Float64Array(nodes * nodes);
    // Bit 0 of a corner picks the far node on the last axis, and bit 1 that on the first.
    const offset = (corner: number): number => (corner >> 1) * strides[0] + (corner & 1);
    for (let p = 0; p < 1 << slopes; p++) {
      for (let q = 0; q < 1 << slopes; q++) {
        const slot = MOMENT_SLOT[slopes][(p >> 1) + (q >> 1)][(p & 1) + (q & 1)];
        for (let cell = 0; cell + offset(p | q) < nodes; cell++) {
          gram[(cell + offset(p)) * nodes + cell + offset(q)] += moments[cell * width + slot];
        }
      }
    }
    return gram;
  }

  /** The rows from each knot of a curve's first table up to the next. A row counts `repeats` times. */
  async tally({ pieces, moved }: Effect, repeats?: Float64Array): Promise<number[] | undefined> {
    const plan = pieces[0]?.axes[0];
    const axis = plan?.axis ?? moved[0].axes[0];
    if (axis.kind === "levels") return undefined;
    const placed = plan ? (await this.#design.encode([plan], this.#pace))[0] : this.#place(axis);
    const { ws, rows } = this;
    const { length } = axis.knots;
    const counts = ws.scratch("row function table", nodeCount(axis));
    const times = repeats ? ws.scratch("row function weighted", rows) : 0;
    ws.zero(counts, nodeCount(axis));
    if (repeats) ws.view(times, rows).set(repeats);
    // On a linear axis the last knot, and the node for missing values after it, are the far ends of their cells.
    ws.kernels.countRows(rows, placed.cells, placed.positions, times, counts);
    return Array.from(ws.view(counts, length));
  }

  #add(mesh: Mesh, values: Float64Array, factor: number): void {
    const { ws } = this;
    const at = ws.scratch("row function table", values.length);
    ws.view(at, values.length).set(values);
    if (factor !== 1) ws.scale(values.length, factor, at);
    mesh.subtract(at, 0, this.#negated);
  }

  #sums(axes: Axis[], r: Pointer): Float64Array {
    const mesh = this.#mesh(axes);
    const sums = this.ws.scratch("row function table", mesh.nodes);
    mesh.gather(r, sums);
    return this.ws.view(sums, mesh.nodes).slice();
  }

  #mesh(axes: Axis[]): Mesh {
    return new Mesh(
      this.ws,
      this.rows,
      axes.map((axis) => this.#place(axis)),
    );
  }

  #place(axis: Axis): PlacedAxis {
    return cached(this.#placed, axis, () => {
      const { ws, rows } = this;
      const basis = { nodes: nodeCount(axis), sloped: axis.kind === "linear" };
      const placed = { basis, cells: ws.doubles(rows / 4), positions: basis.sloped ? ws.doubles(rows) : 0 };
      placeRows(ws, axis, (this.#byName.get(axis.feature) as Column).values, placed.cells, placed.positions);
      return placed;
    });
  }
}

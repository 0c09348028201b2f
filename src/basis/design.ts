import { largestOf, sumOf } from "../arrays.js";
import type { Column } from "../data/columns.js";
import type { Pointer } from "../kernels/interface.js";
import type { Workspace } from "../kernels/workspace.js";
import { nodeCount } from "../model/locate.js";
import type { Pace } from "../pace.js";
import { type AxisBasis, type AxisPlan, axisBasis } from "./axis.js";
import type { PlacedAxis } from "./mesh.js";
import { placeRows } from "./place.js";

/** An axis in kernel memory: its basis, and each row's place on it. */
export interface EncodedAxis extends PlacedAxis {
  basis: AxisBasis;
  /** Those of `basis`. */
  table: Pointer;
  weights: Pointer;
  scales: Pointer;
}

export function withBasis(ws: Workspace, place: Omit<PlacedAxis, "basis">, basis: AxisBasis): EncodedAxis {
  const [table, weights, scales] = [basis.table, basis.weights, basis.scales].map((values) => ws.store(values));
  return { basis, table, weights, scales, cells: place.cells, positions: place.positions, crowding: place.crowding };
}

/** Rows encoded at a time: they stay in cache from one loop to the next, and a long table can breathe in between. */
const CHUNK = 16_384;

/** A set of rows that blocks can be built on. It encodes each axis once, when first asked. */
export abstract class Design {
  readonly ws: Workspace;
  readonly rows: number;
  readonly #axes = new Map<string, EncodedAxis>();

  constructor(ws: Workspace, rows: number) {
    this.ws = ws;
    this.rows = rows;
  }

  async encode(plans: readonly AxisPlan[], pace: Pace): Promise<EncodedAxis[]> {
    const axes: EncodedAxis[] = [];
    for (const plan of plans) {
      const axis = this.#axes.get(plan.key) ?? (await this.build(plan, pace));
      this.#axes.set(plan.key, axis);
      axes.push(axis);
    }
    return axes;
  }

  protected abstract build(plan: AxisPlan, pace: Pace): Promise<EncodedAxis>;

  protected allocate({ axis }: AxisPlan): { cells: Pointer; positions: Pointer } {
    return {
      cells: this.ws.doubles(this.rows / 4),
      positions: axis.kind === "linear" ? this.ws.doubles(this.rows) : 0,
    };
  }
}

/** From an axis's moments: the weight of the rows in each cell, and that of each node's hat function. */
function tally(moments: Float64Array, nodes: number, sloped: boolean): { inCell: number[]; mass: number[] } {
  const inCell: number[] = [];
  const mass: number[] = [];
  for (let k = 0, before = 0; k < nodes; k++) {
    const near = sloped ? moments[4 * k] + moments[4 * k + 2] : moments[k];
    const far = sloped ? moments[4 * k + 1] + moments[4 * k + 2] : 0;
    inCell.push(near + far);
    mass.push(near + before);
    before = far;
  }
  return { inCell, mass };
}

/** All training rows, which define the basis. */
export class FullDesign extends Design {
  /** The row weights in kernel memory, or 0. */
  readonly w: Pointer;
  readonly #columns: Column[];
  readonly #weights: Float64Array | null;

  constructor(ws: Workspace, rows: number, columns: Column[], weights: Float64Array | null) {
    super(ws, rows);
    this.w = weights ? ws.store(weights) : 0;
    this.#columns = columns;
    this.#weights = weights;
  }

  protected async build(plan: AxisPlan, pace: Pace): Promise<EncodedAxis> {
    const { ws, rows, w } = this;
    const nodes = nodeCount(plan.axis);
    const column = this.#columns[plan.column];
    const { cells, positions } = this.allocate(plan);
    const sloped = positions !== 0;
    const sums = ws.scratch("moments", 4 * nodes);
    ws.zero(sums, 4 * nodes);
    for (let from = 0; from < rows; from += CHUNK) {
      if (pace.due()) await pace.breathe();
      const values = column.values.subarray(from, from + CHUNK);
      const [at, t] = [cells + 2 * from, positions + 8 * from];
      placeRows(ws, plan.axis, values, at, positions && t);
      ws.kernels.moments(values.length, Number(sloped), at, 0, at, 0, t, w && w + 8 * from, sums, 0);
    }
    const { inCell, mass } = tally(ws.view(sums, 4 * nodes), nodes, sloped);
    const basis = axisBasis(plan, inCell, mass, column, this.#weights);
    return withBasis(ws, { cells, positions, crowding: largestOf(inCell) / sumOf(inCell) }, basis);
  }
}

/** Some of the rows, on the same basis, so that a solution carries over from one to the other. */
export class SubsetDesign extends Design {
  readonly #full: Design;
  readonly #picked: Pointer;

  constructor(full: Design, picked: Int32Array) {
    super(full.ws, picked.length);
    this.#full = full;
    this.#picked = full.ws.storeWords(picked);
  }

  protected async build(plan: AxisPlan, pace: Pace): Promise<EncodedAxis> {
    const [whole] = await this.#full.encode([plan], pace);
    const { cells, positions } = this.allocate(plan);
    const { kernels } = this.ws;
    kernels.pickCells(this.rows, this.#picked, whole.cells, cells);
    if (positions) kernels.pickValues(this.rows, this.#picked, whole.positions, positions);
    const { basis, table, weights, scales, crowding } = whole;
    return { basis, table, weights, scales, cells, positions, crowding };
  }
}

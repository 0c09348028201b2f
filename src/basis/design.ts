import type { Column } from "../data/columns.js";
import type { Pointer } from "../kernels/interface.js";
import type { Workspace } from "../kernels/workspace.js";
import { locator, nodeCount } from "../model/locate.js";
import { type AxisBasis, type AxisPlan, axisBasis } from "./axis.js";

/** An axis in kernel memory: its basis, and each row's place on it. */
export interface EncodedAxis {
  basis: AxisBasis;
  /** `basis.table`. */
  table: Pointer;
  /** 16 bits a row. */
  cells: Pointer;
  /** 0 unless the axis is sloped. */
  positions: Pointer;
}

/** A set of rows that blocks can be built on. It encodes each axis once, when first asked. */
export interface Design {
  ws: Workspace;
  rows: number;
  encode(plan: AxisPlan): EncodedAxis;
}

function cached(encode: (plan: AxisPlan) => EncodedAxis): (plan: AxisPlan) => EncodedAxis {
  const axes = new Map<string, EncodedAxis>();
  return (plan) => axes.get(plan.key) ?? (axes.set(plan.key, encode(plan)).get(plan.key) as EncodedAxis);
}

function allocate(ws: Workspace, rows: number, sloped: boolean): { cells: Pointer; positions: Pointer } {
  return { cells: ws.doubles(rows / 4), positions: sloped ? ws.doubles(rows) : 0 };
}

/** All training rows, which define the basis. `w` holds `weights` in kernel memory, or is 0. */
export function fullDesign(
  ws: Workspace,
  rows: number,
  columns: Column[],
  weights: Float64Array | null,
  w: Pointer,
): Design {
  const encode = (plan: AxisPlan): EncodedAxis => {
    const sloped = plan.axis.kind === "linear";
    const nodes = nodeCount(plan.axis);
    const column = columns[plan.column];
    const { cells, positions } = allocate(ws, rows, sloped);
    locator(plan.axis)(
      column.values,
      ws.u16.subarray(cells / 2, cells / 2 + rows),
      ws.view(positions, sloped ? rows : 0),
    );

    const sums = ws.scratch("moments", 4 * nodes);
    ws.zero(sums, 4 * nodes);
    ws.kernels.moments(rows, Number(sloped), cells, 0, cells, 0, positions, w, sums);
    const m = ws.view(sums, 4 * nodes);
    const near = Array.from({ length: nodes }, (_, k) => (sloped ? m[4 * k] + m[4 * k + 2] : m[k]));
    const far = near.map((_, k) => (sloped ? m[4 * k + 1] + m[4 * k + 2] : 0));
    const inCell = near.map((weight, k) => weight + far[k]);
    const mass = near.map((weight, k) => weight + (k > 0 ? far[k - 1] : 0));
    const basis = axisBasis(plan, inCell, mass, column, weights);
    return { basis, table: ws.store(basis.table), cells, positions };
  };
  return { ws, rows, encode: cached(encode) };
}

/** Some of the rows, on the same basis, so that a solution carries over from one to the other. */
export function subsetDesign(full: Design, picked: Int32Array): Design {
  const { ws } = full;
  const rows = picked.length;
  const encode = (plan: AxisPlan): EncodedAxis => {
    const whole = full.encode(plan);
    const { cells, positions } = allocate(ws, rows, whole.basis.sloped);
    const { u16, f64 } = ws;
    const [toCell, fromCell, to, from] = [cells >>> 1, whole.cells >>> 1, positions >>> 3, whole.positions >>> 3];
    for (let i = 0; i < rows; i++) u16[toCell + i] = u16[fromCell + picked[i]];
    if (positions) for (let i = 0; i < rows; i++) f64[to + i] = f64[from + picked[i]];
    return { ...whole, cells, positions };
  };
  return { ws, rows, encode: cached(encode) };
}

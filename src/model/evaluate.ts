import { locator, NOWHERE, nodeCount } from "./locate.js";
import type { Axis, Grid } from "./types.js";

/** Rows at a time: every axis's cells and positions stay in cache while the tables read them. */
const CHUNK = 2048;

interface Located {
  cells: Uint16Array;
  /** All zero unless the axis is linear. */
  positions: Float64Array;
  /** Rows of this chunk that have no node. Their cell is set to 0. */
  lost: number[];
}

interface Prepared {
  axes: Axis[];
  strides: number[];
  /** The distance to the next node on a linear axis, and 0 on others. */
  steps: number[];
  values: Float64Array;
  average: number;
}

type Table = Omit<Grid, "values"> & { values: ArrayLike<number> };

function prepare({ axes, values, average }: Table): Prepared {
  const strides = axes.map((_, k) => axes.slice(k + 1).reduce((size, axis) => size * nodeCount(axis), 1));
  const steps = axes.map((axis, k) => (axis.kind === "linear" ? strides[k] : 0));
  return { axes, strides, steps, values: Float64Array.from(values), average };
}

function addCurve({ values, steps }: Prepared, { cells, positions }: Located, out: Float64Array): void {
  const step = steps[0];
  for (let i = 0; i < out.length; i++) {
    const at = cells[i];
    out[i] += values[at] + positions[i] * (values[at + step] - values[at]);
  }
}

function bilinear(values: Float64Array, at: number, stepA: number, stepB: number, s: number, t: number): number {
  const up = (at + stepA) | 0;
  const near = values[at] + t * (values[(at + stepB) | 0] - values[at]);
  const far = values[up] + t * (values[(up + stepB) | 0] - values[up]);
  return near + s * (far - near);
}

function addSurface({ values, strides, steps }: Prepared, a: Located, b: Located, out: Float64Array): void {
  const stride = strides[0] | 0;
  const stepA = steps[0] | 0;
  const stepB = steps[1] | 0;
  const { cells: cellsA, positions: positionsA } = a;
  const { cells: cellsB, positions: positionsB } = b;
  for (let i = 0; i < out.length; i++) {
    const at = (Math.imul(cellsA[i], stride) + cellsB[i]) | 0;
    out[i] += bilinear(values, at, stepA, stepB, positionsA[i], positionsB[i]);
  }
}

function addSolid({ values, strides, steps }: Prepared, [a, b, c]: Located[], out: Float64Array): void {
  const [strideA, strideB] = strides;
  const [stepA, stepB, stepC] = steps;
  for (let i = 0; i < out.length; i++) {
    const at = a.cells[i] * strideA + b.cells[i] * strideB + c.cells[i];
    const s = b.positions[i];
    const t = c.positions[i];
    const near = bilinear(values, at, stepB, stepC, s, t);
    out[i] += near + a.positions[i] * (bilinear(values, at + stepA, stepB, stepC, s, t) - near);
  }
}

function interpolate(table: Prepared, located: Located[], row: number, k: number, offset: number): number {
  if (k === located.length) return table.values[offset];
  const at = offset + located[k].cells[row] * table.strides[k];
  const near = interpolate(table, located, row, k + 1, at);
  const t = located[k].positions[row];
  return t === 0 ? near : near + t * (interpolate(table, located, row, k + 1, at + table.steps[k]) - near);
}

function addTable(table: Prepared, located: Located[], out: Float64Array): void {
  const lost = located.flatMap((axis) => axis.lost);
  const before = lost.map((row) => out[row]);
  if (located.length === 1) addCurve(table, located[0], out);
  else if (located.length === 2) addSurface(table, located[0], located[1], out);
  else if (located.length === 3) addSolid(table, located, out);
  else for (let i = 0; i < out.length; i++) out[i] += interpolate(table, located, i, 0, 0);
  lost.forEach((row, k) => {
    out[row] = before[k] + table.average;
  });
}

/** Adds group g's tables to `outputs[g]`. The same array may serve several groups. */
export type Evaluator = (columns: ReadonlyMap<string, Float64Array>, outputs: Float64Array[]) => void;

export function evaluator(groups: readonly Table[][], extrapolate: boolean): Evaluator {
  const tables = groups.map((group) => group.map(prepare));
  const axes = [...new Set(groups.flat().flatMap((table) => table.axes))];
  const locators = axes.map((axis) => locator(axis, extrapolate));

  return (columns, outputs) => {
    const rows = outputs[0]?.length ?? 0;
    const size = Math.min(rows, CHUNK);
    const located = new Map<Axis, Located>(
      axes.map((axis) => [axis, { cells: new Uint16Array(size), positions: new Float64Array(size), lost: [] }]),
    );
    const of = (axis: Axis): Located => located.get(axis) as Located;
    for (let start = 0; start < rows; start += CHUNK) {
      axes.forEach((axis, k) => {
        const { cells, positions, lost } = of(axis);
        const values = (columns.get(axis.feature) as Float64Array).subarray(start, start + CHUNK);
        locators[k](values, cells, positions);
        lost.length = 0;
        for (let i = cells.indexOf(NOWHERE); i >= 0; i = cells.indexOf(NOWHERE, i)) {
          cells[i] = 0;
          lost.push(i);
        }
      });
      tables.forEach((group, g) => {
        const out = outputs[g].subarray(start, start + CHUNK);
        for (const table of group) addTable(table, table.axes.map(of), out);
      });
    }
  };
}

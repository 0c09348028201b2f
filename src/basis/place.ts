import type { Pointer } from "../kernels/pointer.js";
import { CHUNK, loadChunk } from "../kernels/shared.js";
import type { Workspace } from "../kernels/workspace.js";
import { locator, NOWHERE, nodeCount } from "../model/locate.js";
import type { Axis } from "../types.js";

/**
 * Writes each value's cell to kernel memory, and on a linear axis its position. They are those of `locator`, which
 * prediction uses, to the last bit.
 */
export function placeRows(ws: Workspace, axis: Axis, values: Float64Array, cells: Pointer, positions: Pointer): void {
  const { length } = values;
  if (axis.kind === "levels" || axis.special || axis.extrapolate) {
    locator(axis)(values, ws.u16.subarray(cells / 2), ws.view(positions, positions ? length : 0));
    return;
  }
  const isLinear = axis.kind === "linear";
  const knots = ws.scratch("knots", axis.knots.length);
  ws.f64.set(axis.knots, knots / 8);
  const count = axis.knots.length - Number(isLinear);
  const missing = axis.missing ? nodeCount(axis) - 1 - Number(isLinear) : NOWHERE;
  for (let from = 0; from < length; from += CHUNK) {
    const [n, x] = loadChunk(ws, values, from);
    ws.kernels.locate(n, x, count, knots, missing, cells + 2 * from, isLinear ? positions + 8 * from : 0);
  }
}

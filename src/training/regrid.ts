import { list } from "../arrays.js";
import type { AxisPlan } from "../basis/axis.js";
import { evaluator } from "../model/evaluate.js";
import { gridSize, nodeCount, offCodes } from "../model/locate.js";
import type { Axis } from "../types.js";
import { tableOf } from "./score.js";
import type { Piece } from "./solution.js";

/** A value of the feature that lies on each node. Interactions name a category's leading levels. */
function nodeValues(axis: Axis): number[] {
  const present = nodeCount(axis) - Number(axis.missing);
  const values =
    axis.kind === "levels"
      ? list(present, (level) => level)
      : [...axis.knots.map((knot) => offCodes(knot, axis.special)), ...(axis.special ?? [])];
  return axis.missing ? [...values, NaN] : values;
}

/** A row for each node of a grid, in the order of a table's values. */
export function nodeColumns(axes: Axis[]): Map<string, Float64Array> {
  const nodes = gridSize(axes);
  const columns = new Map<string, Float64Array>();
  let stride = nodes;
  for (const axis of axes) {
    const values = nodeValues(axis);
    const column = new Float64Array(nodes);
    stride /= values.length;
    for (let i = 0; i < nodes; i++) column[i] = values[Math.floor(i / stride) % values.length];
    columns.set(axis.feature, column);
  }
  return columns;
}

/** An interaction's values at the nodes of another grid over the same features. */
export function regrid(piece: Piece, plans: AxisPlan[]): Float64Array {
  const axes = plans.map(({ axis }) => axis);
  const out = new Float64Array(gridSize(axes));
  evaluator([[tableOf(piece)]], false)(nodeColumns(axes), [out]);
  return out;
}

// Coarse axes of a column, for tables that describe a fit.
import { automaticKnots, bandKnots, knotAxis } from "../basis/knots.js";
import { type Column, isCategorical } from "../data/columns.js";
import type { Axis } from "../types.js";

/** The outer cells are cut again this much finer, since one line would fit a long tail badly. */
const TAIL = 4;

/** About `knots` knots, or up to `levels` levels of a category or bands between breaks. */
export function coarseAxis(column: Column, knots: number, levels: number, isSharp = false): Axis {
  if (isCategorical(column)) {
    const to = Math.min(column.levels.length, levels);
    return {
      feature: column.name,
      missing: column.missing > 0,
      kind: "levels",
      from: 0,
      to,
      other: to < column.levels.length,
    };
  }
  if (column.breaks) return knotAxis(column, "constant", bandKnots(column, levels));
  const finer = automaticKnots(column, TAIL * knots);
  const tails = [...finer.slice(0, 2), ...finer.slice(-2)];
  const found = [...new Set([...automaticKnots(column, knots), ...tails])].sort((a, b) => a - b);
  return knotAxis(column, isSharp || found.length === 1 ? "constant" : "linear", found);
}

/** The order that the kernels want. */
export const linearLast = (a: Axis, b: Axis): number => Number(a.kind === "linear") - Number(b.kind === "linear");

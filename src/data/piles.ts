// Values of the target at which many rows tie. A quantile often is one of them.
import type { Response } from "../families/family.js";
import { extent } from "../kernels/shared.js";

/** A value holds a pile if it has this share of the rows, and this many. */
const [PILE, PILE_ROWS] = [0.02, 5];

const pileSize = ({ length }: Float64Array): number => Math.ceil(Math.max(PILE * length, PILE_ROWS));

/** For a quantile: the ends of the target's range that hold a pile. */
export function piledEnds({ family, y, offset }: Response): Pick<Response, "floor" | "ceiling"> {
  if (family !== "quantile" || offset) return {};
  const { min, max } = extent(y);
  const isPiled = (end: number): boolean => y.filter((value) => value === end).length >= pileSize(y);
  const [floor, ceiling] = [min, max].map((end) => (isPiled(end) ? end + 0 : undefined));
  return { floor, ceiling };
}

/** Whether the rows that lie within `reach` of their links hold a pile, other than at the floor. */
export function hasPileNear({ y, floor }: Response, link: Float64Array, reach: number): boolean {
  const sorted = y.filter((value, i) => value !== floor && Math.abs(value - link[i]) <= reach).sort();
  const run = pileSize(y) - 1;
  return sorted.some((value, i) => value === sorted[i + run]);
}

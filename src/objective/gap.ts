// The duality gap. The dual point θ starts as the residual. It is made orthogonal to all that has no penalty, pulled
// towards what each block allows, and then scaled down until every block's penalties allow it. Its dual value is a lower bound on the optimum.
import { cached } from "../arrays.js";
import type { Pointer } from "../kernels/pointer.js";
import { hessianOf } from "../rows/hessian.js";
import { feasibleScale } from "./feasible.js";
import { removeFreeColumns } from "./free-columns.js";
import type { Problem } from "./problem.js";
import { pull } from "./pull.js";
import type { Term } from "./term.js";

export interface Certificate {
  objective: number;
  /** (objective − dual value)/objective. */
  gap: number;
  /** Zero blocks that should not be zero. */
  violators: Term[];
}

/** The kernels' sums cancel against the loss's constant, so a difference under this share of it proves nothing. */
const CANCELLATION = 4 * Number.EPSILON;

/** `perfect` is the objective of a perfect fit, and `constant` the part of the loss that depends on y alone. */
export function relativeGap(objective: number, dual: number, perfect: number, constant: number): number {
  // No objective is below 0, so that is a dual value too, and stands in for NaN.
  const gap = Math.max(objective - Math.max(dual || 0, 0), CANCELLATION * Math.abs(constant));
  if (gap === 0 && objective === 0) return 0;
  return Math.max(gap / Math.max(objective, perfect, gap), Number.EPSILON);
}

/**
 * Bounds the distance from the problem's current point to its optimum. It works harder for a tight bound when that
 * may reach `tolerance`. `r` is a vector that it may overwrite. With fewer rounds of `pulls` it is cheaper, and the
 * bound looser.
 */
export async function certify(problem: Problem, tolerance: number, r: Pointer, pulls = 0): Promise<Certificate> {
  const { rows, terms } = problem;
  const h = rows.family.isQuadratic ? 0 : rows.scratch("curvature");
  const objective = rows.loss(r, h) + problem.penalty();
  const hessian = hessianOf(rows, r, h);
  hessian.balance(r);
  if (pulls > 0) await pull(problem, r, hessian, pulls);
  // Far from the optimum, the pulls can take θ to where the loss has no dual value.
  if (pulls > 0 && !Number.isFinite(rows.dual(r, 1))) return certify(problem, tolerance, r);
  await removeFreeColumns(problem, r, hessian);

  const gaps = new Map<number, number>();
  const gapAt = (scale: number): number =>
    cached(gaps, scale, () => relativeGap(objective, rows.dual(r, scale), problem.perfect, rows.constant));
  const correlate = (term: Term, c: Pointer): void => problem.correlate(term, r, c);
  const { scale, violators } = await feasibleScale(problem, terms, correlate, (at) => gapAt(at) <= tolerance);
  return { objective, gap: gapAt(scale), violators: violators.filter(({ norm }) => norm === 0) };
}

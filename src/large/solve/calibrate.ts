// The sample's curvature, made to agree with that of all rows at each block's nodes. A row counts for less at a node
// that holds far more of the sample than of all rows. A node with few sampled rows, or none, is damped by curvature
// of its own.
import type { Pointer } from "../../kernels/pointer.js";
import type { Problem } from "../../objective/problem.js";
import type { Term } from "../../objective/term.js";
import type { Part } from "./flat.js";
import type { Totals, Visit } from "./totals.js";

/** The sample's curvature at a node may be off by this factor, either way, before it is calibrated. */
const LEEWAY = 1.25;
/** Far from the optimum a likelihood is no quadratic, so no node's own Newton step may be longer than this. */
const LONGEST_STEP = 2;
/** As a share of the mean. It keeps a row's residual divisible by its curvature. */
export const LEAST_CURVATURE = 1e-6;

export interface DampedPart extends Part {
  /** Each node's curvature of its own. */
  damping: Pointer;
}

/**
 * Calibrates h, the sample's curvature along one link, and measures that link's `parts` under it. Each node is damped as by
 * `priorRows` more sampled rows.
 */
export async function calibrateHessian(
  problem: Problem,
  totals: Totals,
  visit: Visit,
  link: number,
  parts: DampedPart[],
  h: Pointer,
  priorRows: number,
): Promise<void> {
  const { ws, rows, pace } = problem;
  const { count } = rows;
  const [residual, curvature] = [visit.residuals[link], visit.curvatures[link]];
  const total = curvature ? Math.max(curvature.total, Math.abs(residual.total) / LONGEST_STEP) : 1;
  const wanted = (term: Term): Float64Array => {
    if (!curvature) return ws.view(term.gram.mass, term.block.nodes).slice();
    const grid = totals.gridOf(term);
    return curvature.nodes[grid].map((own, i) => Math.max(own, Math.abs(residual.nodes[grid][i]) / LONGEST_STEP));
  };
  const rescale = (): void => ws.scale(count, total / ws.kernels.sum(count, h), h, (LEAST_CURVATURE * total) / count);

  rescale();
  for (const { term } of parts) {
    if (pace.due()) await pace.breathe();
    const at = ws.scratch("sums", term.block.nodes);
    term.block.gather(h, at);
    const [sampled, full] = [ws.view(at, term.block.nodes), wanted(term)];
    for (let i = 0; i < full.length; i++) sampled[i] = Math.max(1 - (LEEWAY * full[i]) / sampled[i], 0) || 0;
    term.block.subtract(at, h, h);
  }
  rescale();

  // The share of all rows that one sampled row speaks for. Uneven curvature makes the sample count as fewer rows.
  const rowShare = ws.kernels.dot(count, h, h) / total ** 2;
  for (const { term, gram, damping } of parts) {
    if (pace.due()) await pace.breathe();
    gram.measure(h, 1);
    const full = wanted(term);
    const [sampled, mass, out] = [gram.mass, term.gram.mass, damping].map((at) => ws.view(at, full.length));
    for (let i = 0; i < full.length; i++) {
      const prior = Math.min((priorRows * rowShare) / mass[i], 1);
      out[i] = Math.max(prior * full[i], full[i] - LEEWAY * sampled[i]);
    }
  }
}

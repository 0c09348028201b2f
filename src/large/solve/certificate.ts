// The duality gap on all rows, from one scan's sums. A dual point must sum to 0 over the rows, and the residuals r of
// a scan only nearly do. So the point is s·((1 − t)·r + t·a), where a is a counterweight: a possible residual whose
// sums are known from the second pass, and whose mean has the other sign. The dual function is concave, so its value
// there is at least the same mixture of its values at s·r and s·a, and between two scanned scales at least the chord.
import type { Pointer } from "../../kernels/pointer.js";
import { feasibleScale } from "../../objective/feasible.js";
import { relativeGap } from "../../objective/gap.js";
import type { Problem } from "../../objective/problem.js";
import type { Term } from "../../objective/term.js";
import type { Totals, Visit } from "./totals.js";

/** The chord through the nearest known values on either side. `known` is in falling order of scale, from 1 to 0. */
function chord(known: Visit["duals"], scale: number): number {
  const below = known.findIndex((point) => point.scale < scale);
  if (below < 0) return known[known.length - 1].value;
  const [high, low] = [known[below - 1], known[below]];
  return low.value + ((scale - low.scale) / (high.scale - low.scale)) * (high.value - low.value);
}

/** The gap at the point where the terms stand. `known` is a dual value from an earlier scan, which still holds. */
export async function certify(
  problem: Problem,
  totals: Totals,
  visit: Visit,
  tolerance: number,
  known: number,
): Promise<{ gap: number; dual: number }> {
  const { ws } = problem;
  const { objective, residuals, duals } = visit;
  const excess = residuals.map(({ total }) => total);
  const means = totals.targets.map(({ total }) => total);
  const { share, slope, dual } = problem.rows.family.counterweight({ ...totals, excess, means, objective });

  const correlate = (term: Term, c: Pointer): void => {
    const { block, gram, link } = term;
    const grid = totals.gridOf(term);
    const [r, y] = [residuals[link], totals.targets[link]];
    const mean = (1 - share) * r.total + share * slope * y.total;
    const sums = ws.scratch("sums", block.nodes);
    const [out, mass] = [ws.view(sums, block.nodes), ws.view(gram.mass, block.nodes)];
    for (let i = 0; i < out.length; i++) {
      out[i] = (1 - share) * r.nodes[grid][i] + share * slope * y.nodes[grid][i] - mean * mass[i];
    }
    block.project(sums, c);
  };
  // The dual function is at least 0 at 0, so at s·a it is at least s times its value at a.
  const dualAt = (scale: number): number => {
    const value = (1 - share) * chord(duals, scale) + share * scale * dual;
    return Math.max(value || 0, known);
  };
  const gapAt = (scale: number): number => relativeGap(objective, dualAt(scale), problem.perfect, totals.constant);
  const { scale } = await feasibleScale(problem, problem.terms, correlate, (tried) => gapAt(tried) <= tolerance);
  return { gap: gapAt(scale), dual: dualAt(scale) };
}

// Moves a dual point θ towards the set that a block allows. With β̃ the lasso fit of θ, f = Xβ̃ and N = ‖f‖ₙ, that set
// lies in the half-space ⟨θ, f⟩ ≤ ‖Γβ̃‖₁ + λN, which θ misses by N·(N − λ). The step onto it is
//   θ ← θ − N·(N − λ)·Hf/⟨f, Hf⟩,  with f centred under the loss's Hessian H.
// For a gaussian loss this is the projection on the set itself. Scaling θ instead would cost the same share of every
// block's penalty for the sake of the worst one, which is usually a block with tiny penalties.
import type { Pointer } from "../kernels/pointer.js";
import type { Hessian } from "../rows/hessian.js";
import type { Problem } from "./problem.js";
import type { Term } from "./term.js";

/** A step for one block can take θ out of another's set. Once the few that do so are at rest, all are looked at again. */
const MAX_LOOKS = 3;
/** Steps go this many times as far. That ends the to and fro between two blocks that overlap, and leaves a margin. */
const OVERSHOOT = 1.7;

/** Returns whether θ had to move. */
async function pullInside(problem: Problem, term: Term, r: Pointer, hessian: Hessian): Promise<boolean> {
  const { ws, rows, rounding, pace } = problem;
  const { block, lasso, rho, lambda } = term;
  const c = ws.scratch("c", block.size);
  problem.correlate(term, r, c);
  await lasso.solve(c, rho, rounding, pace);
  const norm = lasso.norm();
  if (norm <= lambda + rounding) return false;

  const [values, f, weighted] = [ws.scratch("sums", block.nodes), rows.scratch("pull"), rows.scratch("residual")];
  block.expand(lasso.beta, values);
  ws.zero(f, rows.length);
  problem.subtract(term, values, f);
  rows.shift(hessian.means(f), f, -1);
  hessian.weigh(f, weighted);
  const step = (norm * (norm - lambda) * rows.total) / ws.kernels.dot(rows.length, f, weighted);
  ws.add(rows.length, -OVERSHOOT * step, weighted, r);
  return true;
}

/**
 * Steps θ = r/w for each non-zero block, and again for those that moved it, in up to `maxRounds` rounds. Its sum over each
 * link stays as it is.
 */
export async function pull(problem: Problem, r: Pointer, hessian: Hessian, maxRounds: number): Promise<void> {
  const { pace } = problem;
  for (let look = 0; look < MAX_LOOKS; look++) {
    let terms = problem.terms.filter(({ norm }) => norm > 0);
    let rounds = 0;
    for (; terms.length > 0; rounds++) {
      if (rounds === maxRounds) return;
      const moved: Term[] = [];
      for (const term of terms) {
        if (pace.due()) await pace.breathe();
        if (await pullInside(problem, term, r, hessian)) moved.push(term);
      }
      terms = moved;
    }
    // Steps that ended at once were small, and have hardly disturbed the other blocks.
    if (rounds <= 2) return;
  }
}

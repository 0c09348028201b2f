// The exact step of AS-BDT (Yang and Tan):
//   β̃ = the lasso's solution, by active-set descent
//   β = (1 − λ/‖Xβ̃‖ₙ)₊·β̃
// The paper counts a scan for each change of the active set, and one for finding that it is final.
import type { Pointer } from "../kernels/interface.js";
import type { BlockProblem } from "./algorithm.js";
import { Lasso } from "./lasso.js";

export class ActiveSet {
  readonly lasso: Lasso;
  /** β is the lasso's solution times this. */
  factor = 0;
  readonly #problem: BlockProblem;

  constructor(problem: BlockProblem) {
    this.#problem = problem;
    this.lasso = new Lasso(problem.ws, problem.gram);
  }

  /** Takes over another solver's β. Factoring its support is one scan, which the caller counts. */
  start(beta: Pointer): Promise<void> {
    const { ws, gram, pace } = this.#problem;
    const values = [...ws.view(beta, gram.size)];
    return this.lasso.restart({ indices: values.map((_, j) => j), values }, pace);
  }

  /** Goes to the optimum, or as far as `maxAdded` new columns take it. Returns the changes of the active set. */
  async advance(tolerance: number, maxAdded?: number): Promise<number> {
    const { ws, c, rho, lambda, pace } = this.#problem;
    const { lasso } = this;
    const before = lasso.changes;
    await lasso.solve(c, rho, tolerance, pace, maxAdded);
    this.factor = ws.kernels.shrinkage(lasso.norm() ** 2, lambda);
    return lasso.changes - before;
  }
}

// The shrinkage step, given g = Xᵀr/n:
//   β̃ = lasso on G for c = g + L·Gβ,  β ← (1 − λ/‖Xβ̃‖ₙ)₊·β̃/L,  where h ≤ L·w.
// It is exact for a quadratic loss, and is the only step that can zero a block.
import type { Gram } from "../basis/gram.js";
import type { Pointer } from "../kernels/pointer.js";
import type { Term } from "../objective/term.js";
import type { Lasso } from "../solvers/lasso.js";

/** A way to step on one block: the lasso that it solves, and what it makes of the solution. */
export interface Rule {
  gram: Gram;
  lasso: Lasso;
  /** The step's curvature is this times `gram`. */
  stiffness: number;
  /** Turns the gradient at the nodes into the lasso's c there. `image` is the term's, and may be overwritten. */
  complete(sums: Pointer, image: Pointer): void;
  /** The new β over the lasso's solution. */
  factor(): number;
  /** The term's norm, once it holds the new β. */
  norm(factor: number): number;
}

export class Shrinkage implements Rule {
  readonly gram: Gram;
  readonly lasso: Lasso;
  /** L. */
  stiffness = 1;
  readonly #term: Term;

  constructor(term: Term) {
    this.#term = term;
    this.gram = term.gram;
    this.lasso = term.lasso;
  }

  complete(sums: Pointer, image: Pointer): void {
    const { ws, nodes } = this.#term.block;
    ws.add(nodes, this.stiffness, image, sums);
  }

  factor(): number {
    const fitted = this.lasso.norm();
    return fitted > this.#term.lambda ? (1 - this.#term.lambda / fitted) / this.stiffness : 0;
  }

  norm(factor: number): number {
    return factor * this.lasso.norm();
  }
}

// The Newton step, given g = Xᵀr/n and μ = λ/‖Xβ‖ₙ:
//   β ← lasso on M for c = g − μ·Gβ + Mβ,  where M is the Gram under h + μw.
// It follows a likelihood's uneven curvature, and bounds the norm by a quadratic. M is only a metric: an old one slows
// the step, but its fixed point is the same.
import { Gram } from "../basis/gram.js";
import type { Pointer } from "../kernels/pointer.js";
import type { Problem } from "../objective/problem.js";
import { BATCH, type Term } from "../objective/term.js";
import type { Curvature } from "../rows/curvature.js";
import { Lasso } from "../solvers/lasso.js";
import type { Rule } from "./shrinkage.js";

/** Momentum is stable while M is at least three quarters of the true curvature. M is rebuilt before that. */
const STALE = 1.25;
/** Changes of μ that are this small beside the mean of h leave M as it is: when it rises, and when it falls. */
const SOFT_SLACK = 0.02;
const STIFF_SLACK = 0.1;

export class Newton implements Rule {
  readonly gram: Gram;
  readonly lasso: Lasso;
  readonly stiffness = 1;
  readonly #problem: Problem;
  readonly #term: Term;
  #mu = 0;
  /** What M was built from. */
  #built = { mu: 0, version: -1 };

  constructor(problem: Problem, term: Term) {
    this.#problem = problem;
    this.#term = term;
    this.gram = new Gram(term.block);
    this.lasso = new Lasso(problem.ws, this.gram, BATCH, problem.columnBudget);
  }

  /** Gets ready for a step. Returns whether M had to be rebuilt, after which the lasso must be restarted. */
  prepare(mu: number, curvature: Curvature): boolean {
    const built = this.#built;
    const isTooSoft = mu > STALE * built.mu + SOFT_SLACK * curvature.mean;
    const isTooStiff = built.mu > STALE * mu + STIFF_SLACK * curvature.mean;
    this.#mu = mu;
    if (built.version === curvature.version && !isTooSoft && !isTooStiff) return false;
    this.gram.measure(curvature.plus(mu), this.#problem.rows.total);
    this.#built = { mu, version: curvature.version };
    return true;
  }

  complete(sums: Pointer, image: Pointer): void {
    const { block, values } = this.#term;
    block.ws.add(block.nodes, -this.#mu, image, sums);
    this.gram.applyToNodes(values, image);
    block.ws.add(block.nodes, 1, image, sums);
  }

  factor(): number {
    return 1;
  }

  norm(): number {
    return this.#term.measure();
  }
}

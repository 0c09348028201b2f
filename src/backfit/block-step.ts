// One block's step on the quadratic model of the loss, by the rule of shrinkage.ts or of newton.ts.
import type { Pointer } from "../kernels/pointer.js";
import type { Problem } from "../objective/problem.js";
import type { Term } from "../objective/term.js";
import type { Curvature } from "../rows/curvature.js";
import type { Lasso, Sparse } from "../solvers/lasso.js";
import { Newton } from "./newton.js";
import { type Rule, Shrinkage } from "./shrinkage.js";

/** Once λ/‖Xβ‖ₙ is this share of the largest h, the norm's curvature outweighs what Newton would learn from h. */
const WEAK = 0.3;
/** A step lets this many columns enter, plus this share of those in use: the other blocks will move again anyway. */
const MAX_ADDED = 4;
const MAX_GROWTH = 0.03;
/** A new column costs about as much per node as a pass does for this many rows. On a small grid it is nearly free. */
const ROWS_PER_NODE = 16;

export class BlockStep {
  readonly term: Term;
  /** The term's values before the last cycle. */
  readonly previous: Pointer;
  /** Whether cycles visit the block. A zero block sleeps until a wider look finds that it should not be zero. */
  awake = true;
  /** Whether the term's values and penalty are only a guess. Its next step is exact. */
  isRough = false;
  readonly #problem: Problem;
  readonly #shrinkage: Shrinkage;
  readonly #saved = { norm: 0, l1: 0, nonzeros: 0 };
  #newton: Newton | undefined;
  #source: Lasso;
  #factor = 0;
  #suggested: Sparse | undefined;
  /** The step in progress: its rule, G·β at the nodes, and the mean residual. */
  #rule: Rule;
  #image: Pointer = 0;
  #mean = 0;

  constructor(problem: Problem, term: Term) {
    this.#problem = problem;
    this.term = term;
    this.previous = problem.ws.doubles(term.block.nodes);
    this.#source = term.lasso;
    this.#shrinkage = new Shrinkage(term);
    this.#rule = this.#shrinkage;
  }

  /** The support that the last step ended on, as a warm start for another problem. */
  coefficients(): Sparse {
    return this.#suggested ?? this.#source.sparse(this.#factor || 1);
  }

  /** Lets the next step's lasso start from this support. */
  suggest(support: Sparse): void {
    this.#suggested = support;
  }

  /** Between cycles: about the norm² of the term's change in the last one, momentum included. */
  travel(): number {
    const { block, gram, values } = this.term;
    const { ws, nodes } = block;
    const change = ws.scratch("delta", nodes);
    ws.kernels.combine(nodes, 1, values, -1, this.previous, 0, change);
    return ws.kernels.weightedDot(nodes, gram.mass, change, change) - gram.total * gram.mean(change) ** 2;
  }

  /** Remembers the term, and moves its values on by this share of their last change. */
  extrapolate(momentum: number): void {
    const { block, values, norm, l1, nonzeros } = this.term;
    if (this.awake) block.ws.kernels.extrapolate(block.nodes, momentum, values, this.previous);
    else block.ws.zero(this.previous, block.nodes);
    this.#saved.norm = norm;
    this.#saved.l1 = l1;
    this.#saved.nonzeros = nonzeros;
  }

  /** Keeps what the cycle did. A block that was zero both before and after it goes to sleep. */
  keep(): void {
    this.awake = this.term.norm > 0 || this.#saved.norm > 0;
  }

  /** Goes back to what `extrapolate` remembered. */
  revert(): void {
    const { block, values } = this.term;
    block.ws.copy(this.previous, block.nodes, values);
    Object.assign(this.term, this.#saved);
  }

  /**
   * A step has three parts, so that the rare waits for the first two cost nothing when there are none. This one picks
   * Newton's rule for a strong block of a likelihood, and shrinkage otherwise, and puts its lasso at the warm start.
   */
  prepare(curvature: Curvature): Promise<void> | undefined {
    const { term } = this;
    const { pace } = this.#problem;
    // The values of a zero block are their own image, which saves a product.
    this.#image = this.#isAsleep && (curvature.isExact || term.lambda > 0) ? term.values : term.image();
    const mu = curvature.isExact || term.lambda === 0 ? 0 : term.lambda / term.measure(0, this.#image);
    const isNewton = !curvature.isExact && mu < WEAK * curvature.bound;
    if (isNewton) this.#newton ??= new Newton(this.#problem, term);
    const newton = isNewton ? this.#newton : undefined;
    this.#shrinkage.stiffness = curvature.bound;
    this.#rule = newton ?? this.#shrinkage;
    const isRebuilt = newton?.prepare(mu, curvature);
    const start = isRebuilt ? this.coefficients() : this.#suggested;
    this.#suggested = undefined;
    return start && (isRebuilt ? this.#rule.lasso.restart(start, pace) : this.#rule.lasso.moveTo(start, pace));
  }

  /** Solves the rule's lasso for `sums` = Bᵀr. Violations under `slack` may wait for a later step; with 0, none do. */
  solve(sums: Pointer, slack: number): boolean | Promise<boolean> {
    const { ws, rows, rounding, pace } = this.#problem;
    const { block, rho } = this.term;
    const { gram, lasso } = this.#rule;
    this.#mean = ws.kernels.sum(block.nodes, sums) / rows.total / gram.total;
    ws.kernels.combine(block.nodes, 1 / rows.total, sums, -this.#mean, gram.mass, 0, sums);
    this.#rule.complete(sums, this.#image);
    const c = ws.scratch("c", block.size);
    block.project(sums, c);
    const isFull = slack === 0 || this.isRough;
    this.isRough = false;
    if (isFull) return lasso.solve(c, rho, rounding, pace);
    const allowed = MAX_ADDED + MAX_GROWTH * lasso.nonzeros + block.rows / (ROWS_PER_NODE * block.nodes);
    return lasso.solve(c, rho, Math.max(slack, rounding), pace, Math.ceil(allowed));
  }

  /**
   * Moves the term, and writes the change of the link at the nodes, intercept included, to `delta`. Returns false when
   * the block was zero and stays zero.
   */
  finish(delta: Pointer): boolean {
    const { term } = this;
    const { block, values } = term;
    const { ws, nodes } = block;
    const rule = this.#rule;
    const { gram, lasso } = rule;
    const factor = rule.factor();
    this.#source = lasso;
    this.#factor = factor;
    if (factor === 0 && this.#isAsleep) return false;
    ws.copy(values, nodes, delta);
    if (factor === 0) term.clear();
    else {
      block.expand(lasso.beta, values);
      if (factor !== 1) ws.scale(nodes, factor, values);
      term.norm = rule.norm(factor);
      term.l1 = factor * lasso.l1();
      term.nonzeros = lasso.nonzeros;
    }
    const intercept = this.#mean / rule.stiffness - gram.mean(values) + gram.mean(delta);
    ws.kernels.combine(nodes, 1, values, -1, delta, intercept, delta);
    return true;
  }

  get #isAsleep(): boolean {
    return this.term.norm === 0 && !this.awake;
  }
}

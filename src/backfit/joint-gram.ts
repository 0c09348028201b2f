// The Hessian of the objective over several non-zero blocks, with the intercepts at their best: XᵀHX/n plus each norm's
// own, μ·(G − uuᵀ), where μ = λ/‖Xβ‖ₙ and u = Gβ/‖Xβ‖ₙ. A norm has no curvature along its own block, so `damping`
// leaves it that share of uuᵀ to bound the step. At 1 the model lies above the norm.
import { advance, type Pointer } from "../kernels/pointer.js";
import type { Problem } from "../objective/problem.js";
import type { Term } from "../objective/term.js";
import type { Hessian } from "../rows/hessian.js";
import type { GramOperator } from "../solvers/lasso.js";

export class JointGram implements GramOperator {
  readonly size: number;
  readonly weights: Pointer;
  readonly scales: Pointer;
  readonly total: number;
  readonly signs: Pointer;
  /** Where each term's coefficients start. */
  readonly starts: number[] = [];
  readonly #problem: Problem;
  readonly #terms: Term[];
  readonly #mu: number[];
  readonly #hessian: Hessian;
  /** Each term's u. */
  readonly #radial: Pointer;
  readonly #damping: number;

  constructor(problem: Problem, terms: Term[], hessian: Hessian, damping: number) {
    const { ws } = problem;
    this.#problem = problem;
    this.#terms = terms;
    this.#mu = terms.map(({ lambda, norm }) => lambda / norm);
    this.#hessian = hessian;
    this.#damping = damping;
    this.total = Math.min(...problem.rows.noise().map(({ curvature }) => curvature));
    this.size = 0;
    for (const { block } of terms) {
      this.starts.push(this.size);
      this.size += block.size;
    }
    this.weights = ws.scratch("joint weights", this.size);
    this.scales = ws.scratch("joint scales", this.size);
    this.signs = terms.some(({ block }) => block.signs) ? ws.scratch("joint signs", this.size) : 0;
    if (this.signs) ws.zero(this.signs, this.size);
    this.#radial = ws.scratch("joint radial", this.size);
    terms.forEach((term, k) => {
      const { block, norm, rho } = term;
      const image = term.image();
      ws.scale(block.nodes, 1 / norm, image);
      block.project(image, this.part(this.#radial, k));
      ws.scale(block.size, rho, block.weights, 0, this.part(this.weights, k));
      ws.copy(block.scales, block.size, this.part(this.scales, k));
      if (block.signs) ws.copy(block.signs, block.size, this.part(this.signs, k));
    });
  }

  /** Term k's part of an array over all the coefficients. */
  part(array: Pointer, k: number): Pointer {
    return advance(array, this.starts[k]);
  }

  /** f = −X·beta, with the blocks left uncentred. */
  negate(beta: Pointer, f: Pointer): void {
    const { ws, rows } = this.#problem;
    ws.zero(f, rows.length);
    this.#terms.forEach((term, k) => {
      const [{ block }, own] = [term, this.part(beta, k)];
      if (ws.kernels.dot(block.size, own, own) === 0) return;
      const values = ws.scratch("joint values", block.nodes);
      block.expand(own, values);
      this.#problem.subtract(term, values, f);
    });
  }

  /** out = sign·XᵀH(f − mean f)/n. Overwrites f. */
  correlate(f: Pointer, sign: number, out: Pointer): void {
    const shifts = this.#hessian.means(f).map((mean) => -sign * mean);
    this.#problem.rows.shift(shifts, f, sign);
    this.#hessian.weigh(f, f);
    for (const [k, term] of this.#terms.entries()) this.#problem.correlate(term, f, this.part(out, k));
  }

  apply(beta: Pointer, out: Pointer): void {
    const { ws, rows } = this.#problem;
    const f = rows.scratch("joint rows");
    this.negate(beta, f);
    this.correlate(f, -1, out);
    this.#terms.forEach(({ gram }, k) => {
      if (this.#mu[k] === 0) return;
      const own = ws.scratch("c", gram.size);
      gram.apply(this.part(beta, k), own);
      ws.add(gram.size, this.#mu[k], own, this.part(out, k));
    });
    this.flatten(beta, out);
  }

  /** out = G·e_j, which touches the rows through one block alone. */
  column(j: number, out: Pointer): void {
    const { ws, rows } = this.#problem;
    const k = this.starts.findLastIndex((start) => start <= j);
    const term = this.#terms[k];
    const { block, gram } = term;
    const [f, values] = [rows.scratch("joint rows"), ws.scratch("joint values", block.nodes)];
    block.expandColumn(j - this.starts[k], values);
    ws.zero(f, rows.length);
    this.#problem.subtract(term, values, f);
    this.correlate(f, -1, out);
    const own = ws.scratch("c", block.size);
    gram.column(j - this.starts[k], own);
    ws.add(block.size, (this.#damping - 1) * ws.get(this.#radial, j), this.part(this.#radial, k), own);
    ws.add(block.size, this.#mu[k], own, this.part(out, k));
  }

  /** out −= (1 − damping)·μ·uuᵀ·beta, in each block. */
  flatten(beta: Pointer, out: Pointer): void {
    const { ws } = this.#problem;
    this.#terms.forEach(({ block }, k) => {
      const u = this.part(this.#radial, k);
      const along = ws.kernels.dot(block.size, u, this.part(beta, k));
      ws.add(block.size, (this.#damping - 1) * this.#mu[k] * along, u, this.part(out, k));
    });
  }
}

// A term's visits in the paper's backfitting: by the active set, or by a first-order solver.
import type { Pointer } from "../../kernels/interface.js";
import type { Problem } from "../../objective/problem.js";
import type { Term } from "../../objective/term.js";
import type { Algorithm, BlockProblem, Overrides } from "../../solvers/algorithm.js";
import { ActiveSet } from "../../solvers/as-bdt.js";
import { Descent } from "../../solvers/descent.js";
import { type RowMaker, TermRows } from "./term-rows.js";

/** A visit whose second half still made this share of its gain needs more scans. Steady progress would make half. */
const UNFINISHED = 0.25;
/** One whose second half made less than this needs fewer. */
const FINISHED = 0.05;

export interface Method {
  algorithm: Algorithm;
  given: Overrides;
  /** Only for a stochastic algorithm. */
  maker: RowMaker | undefined;
}

export interface Visit {
  scans: number;
  /** The term's new β, or 0 after a recovery. */
  beta: Pointer;
  /** What β is to be multiplied by. */
  factor: number;
}

/** The kernels scale each column by its weight, to keep it near 1. A given τ is meant for the paper's own columns. */
function paperMetric({ block }: Term): number[] {
  return block.axes.reduce(
    (metric, { basis }) =>
      metric.flatMap((entry) => basis.weights.map((w) => (basis.plan.weighting !== "paper" ? entry : entry / w ** 2))),
    [1],
  );
}

export class PaperBlock {
  readonly term: Term;
  /** The caller sets its `c` and `baseline` before a visit. */
  readonly problem: BlockProblem;
  /** The scans that the block seems to need in a visit. */
  appetite = 0;
  /** Whether the last duality gap found that this zero block should not be zero. */
  isViolator = false;
  readonly #rounding: number;
  #active: ActiveSet | undefined;
  #descent: Descent | undefined;
  #rows: TermRows | undefined;

  /** The loss is bounded by `bound`/2 times a squared error. */
  constructor({ ws, pace, rounding }: Problem, term: Term, bound: number) {
    const [rho, lambda] = [term.rho / bound, term.lambda / bound];
    const rows = (): TermRows => this.#rows as TermRows;
    this.term = term;
    this.problem = { ws, pace, gram: term.gram, c: ws.doubles(term.block.size), rho, lambda, baseline: 0, rows };
    this.#rounding = rounding / bound;
  }

  async visitExactly(): Promise<Visit> {
    const best = this.#active ? undefined : this.#descent?.best;
    this.#active ??= new ActiveSet(this.problem);
    if (best) await this.#active.start(best);
    const scans = (await this.#active.advance(this.#rounding)) + (best ? 2 : 1);
    return { scans, beta: this.#active.lasso.beta, factor: this.#active.factor };
  }

  async visit({ algorithm, given, maker }: Method, scans: number): Promise<Visit> {
    const { pace } = this.problem;
    this.#rows ??= maker && new TermRows(maker, this.term);
    this.#descent ??= new Descent(this.problem, algorithm, given, paperMetric(this.term));
    const descent = this.#descent;
    const { state, best } = descent;
    // Concave conjugate, which has no dual step, makes its y anew in each scan.
    const dual = algorithm.alpha > 0 ? this.#rows : undefined;
    dual?.recall(state.image(state.dual));
    const start = state.objective(best);
    let midway = start;
    let isReset = false;
    for (let k = 0; k < scans; k++) {
      if (k % 16 === 15 && pace.due()) await pace.breathe();
      if (k === scans >> 1) midway = Math.min(state.objective(state.beta), start);
      const result = descent.scan(k);
      isReset = typeof result === "boolean" ? result : await result;
    }
    const end = state.objective(state.beta);
    if (descent.restartIfDiverged(end)) {
      dual?.forget();
      return { scans, beta: 0, factor: 1 };
    }
    dual?.park();
    const isAccepted = descent.accept(end, isReset);
    const isZero = state.squares(best) === 0;
    if (isZero && this.isViolator) descent.backOff();
    const late = isZero ? Number(this.isViolator) : isAccepted ? (midway - end) / (start - end) : 1;
    this.appetite = late > UNFINISHED ? 2 * scans : late < FINISHED ? scans >> 1 : scans;
    return { scans, beta: isAccepted ? best : 0, factor: isZero ? 0 : 1 };
  }
}

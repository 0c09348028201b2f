import { sumBy } from "../arrays.js";
import { Backfit } from "../backfit/backfit.js";
import type { AxisPlan } from "../basis/axis.js";
import { Block } from "../basis/block.js";
import { type Design, FullDesign, SubsetDesign } from "../basis/design.js";
import { applyFactors, type PenaltyFactors } from "../basis/factors.js";
import { Gram } from "../basis/gram.js";
import { Mesh } from "../basis/mesh.js";
import { byLink, featuresOf, type TermPlan } from "../basis/plan.js";
import type { Column } from "../data/columns.js";
import { pickResponse } from "../data/response.js";
import { advance, type Pointer } from "../kernels/pointer.js";
import type { Workspace } from "../kernels/workspace.js";
import { Problem } from "../objective/problem.js";
import { Term } from "../objective/term.js";
import type { Pace } from "../pace.js";
import { Rows } from "../rows/rows.js";
import { regrid } from "./regrid.js";
import type { Piece, Solution } from "./solution.js";
import type { Standardized } from "./standardize.js";

export type { Piece, Solution };

/** The penalties of each order from 1, in the solver's units. The last one serves all higher orders. */
export interface Penalties {
  rho: readonly number[];
  lambda: readonly number[];
}

export function ofOrder<T>(values: readonly T[], order: number): T {
  return values[Math.min(order, values.length) - 1];
}

/** The training rows in one workspace. */
export class Training {
  readonly ws: Workspace;
  readonly standard: Standardized;
  readonly #design: FullDesign;
  readonly #pace: Pace;

  constructor(ws: Workspace, columns: Column[], standard: Standardized, pace: Pace) {
    const { y, weights } = standard.response;
    this.ws = ws;
    this.standard = standard;
    this.#pace = pace;
    this.#design = new FullDesign(ws, y.length, columns, weights);
  }

  /** Other rows, with a basis of their own, in the same workspace. */
  on(columns: Column[], standard: Standardized): Training {
    return new Training(this.ws, columns, standard, this.#pace);
  }

  subset(rows: Int32Array): Design {
    return new SubsetDesign(this.#design, rows);
  }

  /** A fresh fit on these rows, or on all. */
  start(rows?: Int32Array): Run {
    const { ws, standard } = this;
    const response = rows ? pickResponse(standard.response, rows) : standard.response;
    const design = rows ? this.subset(rows) : this.#design;
    const w = rows && response.weights ? ws.store(response.weights) : this.#design.w;
    return new Run(new Problem(design, new Rows(ws, response, w), standard.size, this.#pace));
  }
}

const placeOf = (block: { axes: AxisPlan[]; link?: number }): string => `${block.link ?? 0} ${featuresOf(block)}`;

/** A fit in progress, whose blocks and penalties can change without losing the point that it has reached. */
export class Run {
  readonly problem: Problem;
  readonly backfit: Backfit;
  /** By key: a term for each link that has needed one, and the first one's Gram, whose sums they share. */
  readonly #blocks = new Map<string, { gram: Gram; terms: (Term | undefined)[] }>();
  /** The factors that each term's Γ holds. */
  readonly #factors = new Map<Term, PenaltyFactors>();
  #plans: readonly TermPlan[] = [];

  constructor(problem: Problem) {
    this.problem = problem;
    this.backfit = new Backfit(problem);
  }

  /** One for each term. */
  get plans(): readonly TermPlan[] {
    return this.#plans;
  }

  /** Whether this block has been built. */
  has(plan: TermPlan): boolean {
    return this.#find(plan) !== undefined;
  }

  /** Blocks that stay keep their values, new ones start at zero, and the others leave the link. */
  async use(given: readonly TermPlan[]): Promise<void> {
    const { problem } = this;
    const plans = byLink(given, problem.rows.links);
    const terms: Term[] = [];
    for (const plan of plans) {
      const term = this.#find(plan);
      if (!term && problem.pace.due()) await problem.pace.breathe();
      terms.push(term ?? (await this.#build(plan)));
    }
    const kept = new Set(terms);
    for (const term of problem.terms) {
      if (term.norm === 0 || kept.has(term)) continue;
      if (problem.pace.due()) await problem.pace.breathe();
      this.#clear(term);
    }
    problem.terms = terms;
    this.#plans = plans;
  }

  penalize({ rho, lambda }: Penalties): void {
    this.#plans.forEach((plan, k) => {
      const term = this.problem.terms[k];
      term.rho = ofOrder(rho, plan.axes.length);
      term.lambda = (plan.factors?.lambda ?? 1) * ofOrder(lambda, plan.axes.length);
      if (!plan.factors) return;
      if (this.#factors.get(term) !== plan.factors) applyFactors(term.block, plan.factors);
      this.#factors.set(term, plan.factors);
      if (term.norm > 0) term.reweigh(this.backfit.step(term).coefficients());
    });
  }

  solution(): Solution {
    const { ws, terms } = this.problem;
    // One buffer for all, since making one costs more than filling it.
    const buffer = new Float64Array(sumBy(terms, ({ norm, block }) => (norm === 0 ? 0 : block.nodes)));
    let used = 0;
    const pieces = terms.flatMap((term, k): Piece[] => {
      const { block, gram, link, norm, l1, nonzeros } = term;
      if (norm === 0) return [];
      const average = -gram.mean(term.values);
      const centred = this.#centred(term, 1);
      const values = buffer.subarray(used, used + block.nodes);
      values.set(ws.view(centred, block.nodes));
      used += block.nodes;
      const axes = block.axes.map(({ basis }) => basis.plan);
      const support = this.backfit.step(term).coefficients();
      return [{ key: this.#plans[k].key, link, axes, values, average, norm, l1, nonzeros, support }];
    });
    return { intercepts: this.problem.rows.intercepts(), pieces };
  }

  /** Adds the blocks to `link`, at other rows of the same table. It holds all rows of one link, then of the next. */
  async addTo(link: Float64Array, design: Design): Promise<void> {
    const { ws, terms, pace } = this.problem;
    const sums = ws.scratch("other rows", link.length);
    ws.view(sums, link.length).set(link);
    for (const [k, term] of terms.entries()) {
      if (term.norm === 0) continue;
      if (pace.due()) await pace.breathe();
      const mesh = new Mesh(ws, design.rows, await design.encode(this.#plans[k].axes, pace));
      mesh.subtract(this.#centred(term, -1), 0, advance(sums, term.link * design.rows));
    }
    link.set(ws.view(sums, link.length));
  }

  /** Moves to a solution found on other rows, or earlier on these. A piece on another grid is interpolated. */
  async adopt({ intercepts, pieces }: Solution): Promise<void> {
    const { terms, rows, pace } = this.problem;
    const byTerm = new Map(pieces.map((piece) => [this.#find(piece), piece]));
    const used = new Set<Term | undefined>(terms);
    const moved = pieces.filter((piece) => piece.axes.length > 1 && !used.has(this.#find(piece)));
    const byPlace = new Map(moved.map((piece) => [placeOf(piece), piece]));
    for (const [k, term] of terms.entries()) {
      if (pace.due()) await pace.breathe();
      this.#clear(term);
      const [plan, step] = [this.#plans[k], this.backfit.step(term)];
      const piece = byTerm.get(term);
      const other = piece || moved.length === 0 ? undefined : byPlace.get(placeOf(plan));
      step.isRough = other !== undefined;
      if (piece) {
        this.#set(term, piece.values, piece.average);
        term.l1 = piece.l1;
        term.nonzeros = piece.nonzeros;
        step.suggest(piece.support);
      } else if (other) {
        const axes = term.block.axes.map(({ basis }) => basis.plan);
        this.#set(term, regrid(other, axes), other.average);
      }
    }
    rows.shift(rows.intercepts().map((now, link) => intercepts[link] - now));
  }

  #find({ key, link = 0 }: TermPlan): Term | undefined {
    return this.#blocks.get(key)?.terms[link];
  }

  async #build({ key, axes, link = 0 }: TermPlan): Promise<Term> {
    const { design, rows, pace } = this.problem;
    const known = this.#blocks.get(key);
    const gram = new Gram(new Block(design, await design.encode(axes, pace)), known?.gram);
    const built = known ?? { gram: gram.measure(rows.w, rows.total), terms: [] };
    this.#blocks.set(key, built);
    const term = new Term(gram, link, this.problem.columnBudget);
    built.terms[link] = term;
    return term;
  }

  /** Gives a zero term these centred values. */
  #set(term: Term, centred: Float64Array, average: number): void {
    const { ws, nodes } = term.block;
    ws.view(term.values, nodes).set(centred);
    ws.scale(nodes, 1, term.values, -average);
    this.#add(term, 1);
    term.norm = term.measure(Number.MIN_VALUE);
  }

  /** A multiple of a term's centred function, in scratch memory. */
  #centred({ block: { ws, nodes }, gram, values }: Term, factor: number): Pointer {
    const out = ws.scratch("delta", nodes);
    ws.scale(nodes, factor, values, -factor * gram.mean(values), out);
    return out;
  }

  #add(term: Term, sign: number): void {
    this.problem.subtract(term, this.#centred(term, -sign), this.problem.rows.eta);
  }

  #clear(term: Term): void {
    if (term.norm === 0) return;
    this.#add(term, -1);
    term.clear();
  }
}

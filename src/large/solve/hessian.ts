// What stands in for the loss's second derivative on all rows: the sample's, calibrated node by node, and corrected by
// what the scans so far have shown. A poor stand-in costs scans, but does not move the optimum.
import { Gram } from "../../basis/gram.js";
import type { Pointer } from "../../kernels/pointer.js";
import type { Problem } from "../../objective/problem.js";
import type { Term } from "../../objective/term.js";
import { writeLinks } from "../links.js";
import { calibrateHessian, type DampedPart, LEAST_CURVATURE } from "./calibrate.js";
import { centreGradient, curvatureAlong, pairOf } from "./flat.js";
import { Correction, type Pair } from "./secants.js";
import type { Totals, Visit } from "./totals.js";

/** The steps that are remembered. Each costs about a cycle on the sample for every scan. */
const MOST_STEPS = 20;
/** A step says nothing of the present point if the curvature along it was this many times as high or low at one end. */
const STALE = 2;
/**
 * Damping makes the first steps safe. But it also resists an effect's move from one block to another, which the loss
 * does not, and so would make the last steps crawl. Its weight, in sampled rows a node, falls after each good step and
 * rises after a bad one.
 */
const [MOST_PRIOR, LEAST_PRIOR] = [1, 0.01];
const [AFTER_GOOD, AFTER_BAD] = [0.7, 4];

export class Hessian {
  /** Each sampled row's curvature along each link, link by link, as a share of a mean over all rows. */
  readonly h: Pointer;
  /** On flat vectors. */
  correction = new Correction();
  readonly #problem: Problem;
  readonly #totals: Totals;
  /** With several links, row i's curvature between links k and l is −q[k][i]·q[l][i]. Otherwise 0. */
  readonly #q: Pointer;
  readonly #parts = new Map<Term, DampedPart>();
  readonly #length: number;
  #steps: { before: Visit; after: Visit }[] = [];
  #priorRows = MOST_PRIOR;

  constructor(problem: Problem, totals: Totals) {
    const { ws, rows, terms } = problem;
    this.#problem = problem;
    this.#totals = totals;
    this.h = rows.allocate();
    this.#q = rows.links > 1 ? rows.allocate() : 0;
    this.#length = rows.links;
    for (const term of terms) {
      this.#parts.set(term, {
        term,
        gram: new Gram(term.block),
        damping: ws.doubles(term.block.nodes),
        from: this.#length,
      });
      this.#length += term.block.nodes;
    }
  }

  gramOf(term: Term): Gram {
    return this.#part(term).gram;
  }

  /** Takes note of a step from one scanned point to another. */
  learn(before: Visit, after: Visit, isGood: boolean): void {
    const prior = this.#priorRows * (isGood ? AFTER_GOOD : AFTER_BAD);
    this.#priorRows = Math.max(LEAST_PRIOR, Math.min(prior, MOST_PRIOR));
    if (Number.isFinite(after.objective)) this.#steps = [...this.#steps, { before, after }].slice(-MOST_STEPS);
  }

  /** Moves to the point where the terms stand, which `visit` has scanned. */
  async follow(visit: Visit): Promise<void> {
    const { isQuadratic } = this.#problem.rows.family;
    await this.#measure(visit);
    const parts = [...this.#parts.values()];
    const pairs = this.#steps.flatMap(({ before, after }): Pair[] => {
      const pair = pairOf(parts, this.#length, this.#totals, before, after);
      if (isQuadratic) return [pair];
      const [now, ...ends] = [visit, before, after].map((at) => curvatureAlong(parts, this.#totals, pair.s, at));
      return ends.every((end) => end < STALE * now && now < STALE * end) ? [pair] : [];
    });
    this.correction = await Correction.of(pairs, (s) => this.#apply(s));
  }

  /** Each link's mean under h, of a vector on the sample's rows. */
  means(u: Pointer): number[] {
    const { ws, rows } = this.#problem;
    return rows.byLink(this.h, (h) => ws.kernels.dot(rows.count, h, u + h - this.h) / ws.kernels.sum(rows.count, h));
  }

  /** r = −(the rows' Hessian times u), for one link. */
  residual(u: Pointer, link: number, r: Pointer): void {
    const { ws, rows } = this.#problem;
    const { count } = rows;
    const part = ws.scratch("hessian part", count);
    ws.zero(r, count);
    for (let other = 0; other < rows.links; other++) {
      if (other === link) continue;
      ws.multiply(count, rows.of(u, other), rows.of(this.#q, other), part);
      ws.add(count, 1, part, r);
    }
    if (this.#q) ws.multiply(count, r, rows.of(this.#q, link), r);
    ws.multiply(count, rows.of(u, link), rows.of(this.h, link), part);
    ws.add(count, -1, part, r);
  }

  /** See `Correction.products`, for x on a term's nodes. */
  products(term: Term, x: Pointer, sums?: number[]): number[] {
    return this.correction.products(this.#problem.ws.view(x, term.block.nodes), this.#part(term).from, sums);
  }

  /** out += factor·(all that the rows do not give) on a term's nodes, for a change that is x there and has these products. */
  force(term: Term, factor: number, x: Pointer, products: number[], out: Pointer): void {
    this.#damp(term, factor, x, out);
    this.correction.force(factor, products, this.#problem.ws.view(out, term.block.nodes), this.#part(term).from);
  }

  #part(term: Term): DampedPart {
    return this.#parts.get(term) as DampedPart;
  }

  /** A constant is the intercept's, and is free. */
  #damp(term: Term, factor: number, x: Pointer, out: Pointer): void {
    const { ws } = this.#problem;
    const { nodes } = term.block;
    const { damping } = this.#part(term);
    const force = ws.scratch("damping", nodes);
    ws.scale(nodes, 1, x, -ws.kernels.dot(nodes, damping, x) / ws.kernels.sum(nodes, damping) || 0, force);
    ws.multiply(nodes, force, damping, force);
    ws.add(nodes, factor, force, out);
  }

  /** The Hessian without its correction, times a centred flat vector. */
  async #apply(s: Float64Array): Promise<Float64Array> {
    const { ws, rows, pace } = this.#problem;
    const [negated, r] = [rows.scratch("hessian vector"), rows.scratch("residual")];
    const load = ({ block }: Term, from: number): Pointer => {
      const at = ws.scratch("delta", block.nodes);
      ws.view(at, block.nodes).set(s.subarray(from, from + block.nodes));
      return at;
    };
    const out = new Float64Array(s.length);
    for (let link = 0; link < rows.links; link++) ws.view(rows.of(negated, link), rows.count).fill(-s[link]);
    for (const [term, { from }] of this.#parts) this.#problem.subtract(term, load(term, from), negated);
    for (let link = 0; link < rows.links; link++) {
      this.residual(negated, link, rows.of(r, link));
      out[link] = ws.kernels.sum(rows.count, rows.of(r, link));
    }
    for (const [term, { from }] of this.#parts) {
      if (pace.due()) await pace.breathe();
      const sums = ws.scratch("sums", term.block.nodes);
      term.block.gather(rows.of(r, term.link), sums);
      this.#damp(term, 1, load(term, from), sums);
      out.set(ws.view(sums, term.block.nodes), from);
    }
    return centreGradient([...this.#parts.values()], out);
  }

  async #measure(visit: Visit): Promise<void> {
    const problem = this.#problem;
    const { ws, rows } = problem;
    writeLinks(problem, visit.intercepts);
    rows.loss(this.#q, this.h);
    // A rounded corner gives all the curvature to the few rows that lie in it. Any other row might as well have.
    if (rows.family.smoothing) {
      ws.scale(rows.count, 0, this.h, 1);
      ws.multiply(rows.count, this.h, rows.w, this.h);
    }
    for (let link = 0; link < rows.links; link++) {
      const parts = [...this.#parts.values()].filter(({ term }) => term.link === link);
      await calibrateHessian(problem, this.#totals, visit, link, parts, rows.of(this.h, link), this.#priorRows);
    }
    if (this.#q) this.#couple();
  }

  /** Turns the residuals w·(y − p) in q into √(h·p/(1 − p)), which keeps the whole positive however h was calibrated. */
  #couple(): void {
    const { ws, rows } = this.#problem;
    const [y, w] = [ws.view(rows.y, rows.count), rows.w ? ws.view(rows.w, rows.count) : undefined];
    for (let link = 0; link < rows.links; link++) {
      const [q, h] = [this.#q, this.h].map((at) => ws.view(rows.of(at, link), rows.count));
      for (let i = 0; i < q.length; i++) {
        const p = Math.max(0, Math.min(Number(y[i] === link) - q[i] / (w ? w[i] : 1), 1 - LEAST_CURVATURE));
        q[i] = Math.sqrt((h[i] * p) / (1 - p));
      }
    }
  }
}

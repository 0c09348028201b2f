import { list } from "../arrays.js";
import { effectiveRows } from "../data/evidence.js";
import type { Family, Response } from "../families/family.js";
import { familyOf } from "../families/index.js";
import { advance, type Pointer } from "../kernels/pointer.js";
import type { Workspace } from "../kernels/workspace.js";
import { type Loss, lossOf } from "./loss.js";

/** A density needs this many effective rows. */
const FEW_ROWS = 16;

/** How noisy one link's rows are at the current point. */
export interface Noise {
  /** The weighted mean of the loss's second derivative. */
  curvature: number;
  /** Σ(w·residual)²/(Σw)². Its root is the standard error of the gradient along a column of norm 1. */
  squares: number;
}

/**
 * The rows of a problem: their targets, their links at the current point, and the loss there. A "vector" has an entry
 * for each row and link: all rows of the first link, then of the next.
 */
export class Rows {
  readonly ws: Workspace;
  readonly count: number;
  /** Links a row. */
  readonly links: number;
  /** The entries of a vector. */
  readonly length: number;
  readonly y: Pointer;
  /** 0 without weights. */
  readonly w: Pointer;
  /** 0 without an offset. Only a family of one link has any. */
  readonly offset: Pointer;
  /** Σw. Every mean over rows divides by it. */
  readonly total: number;
  /** As many rows of equal weight would tell as much. */
  readonly effective: number;
  /** The part of the loss that depends on y alone. */
  readonly constant: number;
  /** The vector of links: offset + intercept + Σ X_S β_S. The intercepts are kept nowhere else. */
  readonly eta: Pointer;
  readonly #isTuned: boolean;
  #family: Family;
  #loss: Loss;

  /** Starts from the best model without features. `w` holds the response's weights. */
  constructor(ws: Workspace, response: Response, w: Pointer) {
    const { y, weights, offset } = response;
    const family = familyOf(response);
    const { constant } = family;
    this.ws = ws;
    this.count = y.length;
    this.links = family.links;
    this.length = this.links * this.count;
    this.y = ws.store(y);
    this.w = w;
    this.offset = offset ? ws.store(offset) : 0;
    this.total = w ? ws.kernels.sum(this.count, w) : this.count;
    this.effective = effectiveRows(response);
    this.constant = constant ? y.reduce((sum, x, i) => sum + (weights?.[i] ?? 1) * constant(x), 0) / this.total : 0;
    this.eta = offset ? ws.store(offset) : this.allocate();
    this.#isTuned = response.isTuned ?? false;
    this.#family = family;
    this.#loss = lossOf(ws, family, this);
    this.shift(family.start(response));
  }

  get family(): Family {
    return this.#family;
  }

  /** A vector of zeros. */
  allocate(): Pointer {
    return this.ws.doubles(this.length);
  }

  /** A vector that all callers with this `name` share. */
  scratch(name: string): Pointer {
    return this.ws.scratch(name, this.length);
  }

  /** One link's part of a vector. */
  of(vector: Pointer, link: number): Pointer {
    return advance(vector, link * this.count);
  }

  /** A value for each link, from its part of a vector. */
  byLink(vector: Pointer, measure: (part: Pointer) => number): number[] {
    return list(this.links, (link) => measure(this.of(vector, link)));
  }

  /** vector ← factor·vector + each link's amount. */
  shift(amounts: readonly number[], vector = this.eta, factor = 1): void {
    for (const [link, amount] of amounts.entries()) this.ws.scale(this.count, factor, this.of(vector, link), amount);
  }

  /** The intercepts that go with centred blocks. */
  intercepts(): number[] {
    return this.byLink(this.eta, (part) => this.#mean(part) - (this.offset ? this.#mean(this.offset) : 0));
  }

  /** The mean loss at `eta`. Writes the vectors r = −w·loss′ and h = w·loss″, where given. */
  loss(r: Pointer = 0, h: Pointer = 0): number {
    return this.#loss.evaluate(this.eta, r, h) / this.total + this.constant;
  }

  /** The dual value at θ = scale·r/w, which must be feasible. */
  dual(r: Pointer, scale: number): number {
    const offsetPart = this.offset ? this.ws.kernels.dot(this.count, r, this.offset) : 0;
    return (this.#loss.dual(r, scale) - scale * offsetPart) / this.total + this.constant;
  }

  /** For each link. */
  noise(): Noise[] {
    const { kernels } = this.ws;
    const [r, h] = [this.scratch("residual"), this.scratch("curvature")];
    this.loss(r, h);
    // Bessel's correction. Where one row has nearly all the weight, a column of norm 1 is large on all the others.
    const free = this.w ? Math.max(1 - kernels.dot(this.count, this.w, this.w) / this.total ** 2, Number.EPSILON) : 1;
    const squares = this.byLink(r, (part) => kernels.dot(this.count, part, part) / this.total ** 2 / free);
    const curvatures = this.byLink(h, (part) => kernels.sum(this.count, part) / this.total);
    return curvatures.map((curvature, link) => ({ curvature, squares: squares[link] }));
  }

  /**
   * Lets a smoothed loss suit its width to the second derivatives h. Returns whether the loss has changed.
   * In a sample, each row stands for `times` rows.
   */
  adapt(h: Pointer, times = 1): boolean {
    const { ws, count, w, total } = this;
    if (!this.#family.adapt) return false;
    const counted = w ? total ** 2 / ws.kernels.dot(count, w, w) : count;
    const adapted = this.#family.adapt(this.#density(h), times * counted);
    if (!adapted) return false;
    this.#family = adapted;
    this.#loss = lossOf(ws, adapted, this);
    return true;
  }

  /**
   * The mean of h, which is the residuals' density at 0. A fit passes through its few heaviest rows however narrow the
   * corner is, so where the mean rests on few rows, a tuned fit lets it give way to the mean without weights.
   */
  #density(h: Pointer): number {
    const { ws, count, w, total } = this;
    const sum = ws.kernels.sum(count, h);
    const trust = w && this.#isTuned ? (sum ** 2 / ws.kernels.dot(count, h, h) / FEW_ROWS) ** 2 : 1;
    if (!(trust < 1)) return sum / total;
    const unweighted = ws.scratch("residual", count);
    ws.zero(unweighted, count);
    ws.kernels.addQuotient(count, 1, h, w, unweighted);
    const even = ws.kernels.sum(count, unweighted) / count;
    return Math.min(sum / total, (sum / total) ** trust * even ** (1 - trust));
  }

  #mean(part: Pointer): number {
    const { kernels } = this.ws;
    return (this.w ? kernels.dot(this.count, this.w, part) : kernels.sum(this.count, part)) / this.total;
  }
}

import type { Block } from "../basis/block.js";
import type { Gram } from "../basis/gram.js";
import type { Pointer } from "../kernels/pointer.js";
import type { ColumnBudget } from "../solvers/kept-columns.js";
import { Lasso, type Sparse } from "../solvers/lasso.js";

/** Columns that enter a lasso at once. More would mostly be dropped again. */
export const BATCH = 8;

/** One block of the objective, with its current solution. All zero to begin with. */
export class Term {
  readonly block: Block;
  /** Under the row weights: the metric of the empirical norm. */
  readonly gram: Gram;
  /** Which of a row's links it adds to. */
  readonly link: number;
  /** On `gram`. The duality gap also uses it, so it holds a warm start and not the solution. */
  readonly lasso: Lasso;
  rho = 0;
  lambda = 0;
  /** T·β: the block's function at the nodes, before centring. */
  readonly values: Pointer;
  /** ‖Xβ‖ₙ, which is exactly 0 for a zero block. */
  norm = 0;
  /** ‖Γβ‖₁/ρ. */
  l1 = 0;
  nonzeros = 0;

  constructor(gram: Gram, link: number, budget: ColumnBudget) {
    const { ws, nodes } = gram.block;
    this.block = gram.block;
    this.gram = gram;
    this.link = link;
    this.lasso = new Lasso(ws, gram, BATCH, budget);
    this.values = ws.doubles(nodes);
  }

  /** G·β at the nodes, before Tᵀ. It lasts until the next call on any term. */
  image(): Pointer {
    const image = this.block.ws.scratch("term image", this.block.nodes);
    this.gram.applyToNodes(this.values, image);
    return image;
  }

  /** ‖Xβ‖ₙ, from the values as they are. Its square counts as `least` or more. */
  measure(least = 0, image = this.image()): number {
    return Math.sqrt(Math.max(this.block.ws.kernels.dot(this.block.nodes, this.values, image), least));
  }

  /** Takes the coefficients factor·beta, and returns the non-zero ones of beta. The link is the caller's to move. */
  assign(beta: Pointer, factor = 1): Sparse {
    const { block, values } = this;
    const { ws } = block;
    block.expand(beta, values);
    ws.scale(block.nodes, factor, values);
    const dense = ws.view(beta, factor ? block.size : 0);
    const support: Sparse = { indices: [], values: [] };
    let l1 = 0;
    for (let j = 0; j < dense.length; j++) {
      if (dense[j] === 0) continue;
      support.indices.push(j);
      support.values.push(dense[j]);
      l1 += Math.abs(dense[j]) * ws.get(block.weights, j);
    }
    this.l1 = factor * l1;
    this.nonzeros = support.indices.length;
    this.norm = this.nonzeros > 0 ? this.measure(Number.MIN_VALUE) : 0;
    return support;
  }

  /** Follows a change of Γ. */
  reweigh({ indices, values }: Sparse): void {
    const { ws, weights } = this.block;
    this.l1 = indices.reduce((sum, j, a) => sum + ws.get(weights, j) * Math.abs(values[a]), 0);
  }

  clear(): void {
    this.block.ws.zero(this.values, this.block.nodes);
    this.norm = 0;
    this.l1 = 0;
    this.nonzeros = 0;
  }
}

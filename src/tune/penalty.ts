// The penalty that a tuned fit works towards. For a block with groups of columns of sizes s_g and with the norm N, all in
// standard errors, it is
//   ρ · ψ_block(Σ_g ψ_group(s_g)) + λ · ψ_norm(N).
// Each solve takes its tangent at the solution before, which is a weighted convex problem: the local linear approximation
// of Zou and Li (2008). At sparsity 0 every ψ is a line, and the weights do not depend on the solution.
import { sumBy } from "../arrays.js";
import type { Block } from "../basis/block.js";
import { describe, type PenaltyFactors } from "../basis/factors.js";
import { KIND } from "../basis/weights.js";
import type { Sparse } from "../solvers/lasso.js";
import { ofOrder } from "../training/run.js";
import type { Concave, PenaltySettings } from "./settings.js";

/** What a block's penalty depends on, apart from its coefficients. */
export interface BlockPenalty {
  settings: PenaltySettings;
  order: number;
  sparsity: number;
  /** The standard error of a coefficient whose column has norm 1. */
  error: number;
  /** This block's noise over the one that ρ and λ are set from. */
  noise: number;
  /** False if the caller gave λ. */
  setsLambda: boolean;
}

/** ψ′(x). */
const slope = (x: number, { size, power }: Concave, sparsity: number): number => (1 + x / size) ** (-power * sparsity);

/** ψ(x), which is 0 at 0. */
function concave(x: number, { size, power }: Concave, sparsity: number): number {
  const [log, rise] = [Math.log1p(x / size), 1 - power * sparsity];
  return size * (rise === 0 ? log : Math.expm1(rise * log) / rise);
}

/** The penalty's derivative by each group's size and by the norm, times `share`. A main effect's line pays less. */
export function tangent(penalty: BlockPenalty, sizes: Map<number, number>, norm: number, share = 1): PenaltyFactors {
  const { settings, order, sparsity } = penalty;
  const level = (sparse: readonly number[], dense: readonly number[]): number =>
    share * penalty.noise * ofOrder(sparse, order) * ofOrder(dense, order) ** (1 - sparsity);
  const inner = ofOrder(settings.group, order);
  const own: Record<number, number> = order === 1 ? { [KIND.line]: settings.line } : {};
  const priced = [...sizes].map(([group, size]) => [group, (own[group] ?? 1) * size]);
  const total = sumBy(priced, ([, size]) => concave(size, inner, sparsity));
  const rest = level(settings.rho, settings.denseRho) * slope(total, ofOrder(settings.block, order), sparsity);
  const groups: Record<number, number> = order === 1 ? { [KIND.line]: settings.line * rest } : {};
  for (const [group, size] of priced) groups[group] = (groups[group] ?? rest) * slope(size, inner, sparsity);
  const relief = Math.max(slope(norm, settings.norm, sparsity), settings.leastLambda);
  const lambda = level(settings.lambda, settings.denseLambda) * relief;
  return { groups, rest, lambda: penalty.setsLambda ? lambda : 1 };
}

/** For a block that has no solution yet. */
export function pilotFactors(penalty: BlockPenalty): PenaltyFactors {
  return tangent(penalty, new Map(), 0, ofOrder(penalty.settings.pilot, penalty.order));
}

/** For a block with these coefficients and this norm. */
export function adaptiveFactors(
  penalty: BlockPenalty,
  block: Block,
  { indices, values }: Sparse,
  norm: number,
): PenaltyFactors {
  const sizes = new Map<number, number>();
  indices.forEach((j, a) => {
    const { group, weight } = describe(block, j);
    sizes.set(group, (sizes.get(group) ?? 0) + (weight * Math.abs(values[a])) / penalty.error);
  });
  const factors = tangent(penalty, sizes, norm / penalty.error);
  if (block.axes.length === 1 && block.axes[0].basis.plan.isTrend) {
    const least = penalty.settings.trend * penalty.noise;
    for (const kind of [KIND.hinge, KIND.step])
      factors.groups[kind] = Math.max(factors.groups[kind] ?? factors.rest, least);
  }
  return factors;
}

// What a tuned fit has learned about one block's penalties. It multiplies the Γ that the block's axes give it, and λ.
import type { Block } from "./block.js";
import { KIND } from "./weights.js";

const KINDS = Object.keys(KIND).length;

export interface PenaltyFactors {
  /** The factor on each group of columns. A group is a kind on each axis: see `describe`. */
  groups: Record<number, number>;
  /** The factor on the other groups. */
  rest: number;
  lambda: number;
}

/** Column j's group, and its entry of Γ before any penalty factor. */
export function describe({ axes }: Block, j: number): { group: number; weight: number } {
  let [group, weight, place, rest] = [0, 1, 1, j];
  for (let a = axes.length - 1; a >= 0; a--) {
    const { size, kinds, weights } = axes[a].basis;
    group += place * kinds[rest % size];
    weight *= weights[rest % size];
    place *= KINDS;
    rest = Math.floor(rest / size);
  }
  return { group, weight };
}

/** Rewrites the block's Γ. */
export function applyFactors(block: Block, { groups, rest }: PenaltyFactors): void {
  const out = block.ws.view(block.weights, block.size);
  const { size, kinds, weights } = block.axes[block.axes.length - 1].basis;
  for (let from = 0; from < out.length; from += size) {
    const first = describe(block, from);
    const [group, weight] = [first.group - kinds[0], first.weight / weights[0]];
    for (let j = 0, factor = 0; j < size; j++) {
      if (j === 0 || kinds[j] !== kinds[j - 1]) factor = weight * (groups[group + kinds[j]] ?? rest);
      out[from + j] = factor * weights[j];
    }
  }
}

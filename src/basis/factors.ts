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
  let group = 0;
  let weight = 1;
  for (let a = axes.length - 1, place = 1, rest = j; a >= 0; a--) {
    const { size, kinds, weights } = axes[a].basis;
    group += place * kinds[rest % size];
    weight *= weights[rest % size];
    place *= KINDS;
    rest = Math.floor(rest / size);
  }
  return { group, weight };
}

/** Rewrites the block's Γ. */
export function applyFactors({ ws, axes, size, weights: at }: Block, { groups, rest }: PenaltyFactors): void {
  const out = ws.view(at, size);
  let filled = 0;
  // Writes the columns that have this group and this weight on the axes before axis a.
  const fill = (a: number, group: number, weight: number): void => {
    const { kinds, weights } = axes[a].basis;
    if (a < axes.length - 1) {
      for (let j = 0; j < kinds.length; j++) fill(a + 1, (group + kinds[j]) * KINDS, weight * weights[j]);
      return;
    }
    const from = filled;
    for (let j = 0, kind = -1, factor = 0; j < kinds.length; j++) {
      if (kinds[j] !== kind) {
        kind = kinds[j];
        factor = weight * (groups[group + kind] ?? rest);
      }
      out[from + j] = factor * weights[j];
    }
    filled += kinds.length;
  };
  fill(0, 0, 1);
}

// The moves for a given `rho` or one of the paper's bases. Such a fit keeps the Γ of its basis, which is not in standard
// errors, so good penalties can lie many powers of two from where the search starts.
import type { Context } from "./context.js";
import { movesOf, shift } from "./moves.js";
import type { Move } from "./selection.js";
import type { Settings } from "./settings.js";

export function fixedWeightMoves({ recipe, options }: Context, settings: Settings): Move[] {
  const { pairs, more, prune } = movesOf(recipe, settings);
  const walk = (stage: string, scale: number, tilt = 0): Move => ({
    ...settings.walk,
    stage,
    proposals: [shift({ scale: -scale, tilt }), shift({ scale, tilt: -tilt })],
  });
  const coarse = walk("penalties", 1);
  // From ρ towards λ, with the total shrinkage about the same.
  const tilt = options.rho === undefined && options.lambda === undefined ? [walk("lambda", 0.5, 1.25)] : [];
  return [coarse, pairs, coarse, more, walk("penalties", 0.5), ...tilt, prune];
}

// What the search can propose from the best model so far, in a fit that learns its penalty factors.
import { list } from "../arrays.js";
import type { Recipe } from "../training/recipe.js";
import { ofOrder } from "../training/run.js";
import type { PathPosition } from "./scale.js";
import type { Move, Proposal, Tried } from "./selection.js";
import type { MoveName, Settings } from "./settings.js";

const interacts = ({ results }: Tried): boolean => results.some(({ interactions }) => interactions > 0);

/** The feature whose trend goes on after these steps. */
export const continuedIn = ({ steps }: Tried): string | undefined => steps.findLast((step) => "trend" in step)?.trend;

/** Proposes the same components with other penalties. */
export function shift({ scale = 0, sparsity = 0, tilt = 0 }: Partial<PathPosition>): Proposal {
  return ({ position: from }) => {
    const position = { scale: from.scale + scale, sparsity: from.sparsity + sparsity, tilt: from.tilt + tilt };
    return position.sparsity >= 0 && position.sparsity <= 1 ? { position } : undefined;
  };
}

const ifWorseThanConstant =
  (propose: Proposal): Proposal =>
  (best, round) =>
    best.validation.score > best.validation.baseline ? propose(best, round) : undefined;

/** Where a few rows decide the loss, as in a far quantile, every trial can be worse than a constant. */
export const retreatOf = ({ retreat }: Settings): Move => ({
  stage: "penalties",
  repeat: 0,
  proposals: [shift({ scale: retreat }), ({ position }: Tried) => ({ position, prune: Infinity })].map(
    ifWorseThanConstant,
  ),
});

export function movesOf(recipe: Recipe, settings: Settings): Record<MoveName, Move> {
  const { sparsityStep, scaleStep, blind } = settings;
  const highest = Math.min(recipe.options.order ?? settings.order, recipe.features.length);
  const mayInteract = recipe.maxInteractions > 0 && highest > 1;
  const counts = (wanted: readonly number[]): number[] =>
    list(recipe.listed ? 0 : highest - 1, (k) => ofOrder(wanted, k + 1));
  const denser = shift({ sparsity: -sparsityStep });
  const grow =
    (at: Proposal): Proposal =>
    (best, round) => {
      const step = mayInteract ? at(best, round) : undefined;
      return step && { ...step, add: counts(interacts(best) ? settings.more : [settings.pairs, 0]) };
    };
  const stay = shift({});
  return {
    trend: {
      stage: "trend",
      rounds: 1,
      proposals: [
        (best) =>
          recipe.trend === undefined || recipe.options.extrapolate
            ? undefined
            : { position: best.position, trend: continuedIn(best) === undefined ? recipe.trend : undefined },
      ],
    },
    yearly: {
      stage: "seasons",
      rounds: 1,
      proposals: [
        ({ position }) => (recipe.yearly ? { position, prune: settings.least, without: recipe.yearly } : undefined),
      ],
    },
    denser: { stage: "sparsity", proposals: [denser] },
    sparsity: { stage: "sparsity", proposals: [denser, shift({ sparsity: sparsityStep })] },
    scale: { stage: "penalties", proposals: [shift({ scale: -scaleStep }), shift({ scale: scaleStep })] },
    pairs: {
      stage: "pairs",
      rounds: 1,
      proposals: [(best, round) => (interacts(best) ? undefined : grow(stay)(best, round))],
    },
    denseMore: { stage: "more interactions", rounds: 1, proposals: [grow(denser)] },
    more: {
      stage: "more interactions",
      proposals: [
        (best) =>
          interacts(best) || (mayInteract && blind > 0)
            ? { position: best.position, add: counts(settings.more) }
            : undefined,
      ],
    },
    prune: {
      stage: "pruning",
      repeat: 0,
      proposals: [({ position }, round) => ({ position, prune: settings.least * settings.severity ** round })],
    },
  };
}

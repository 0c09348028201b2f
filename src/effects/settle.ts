import type { Piece } from "../training/run.js";
import { splitAverages } from "./averages.js";
import { type Effect, Effects } from "./effect.js";
import type { Purifier } from "./purify.js";
import type { RowFunction, Size } from "./row-function.js";

export type Settled = Effect & Size;

/** A lone piece knows its norm from the solver, which has seen every row. A monotone one has been split since. */
export function isLone({ pieces, moved }: Effect): boolean {
  return pieces.length === 1 && moved.length === 0 && !pieces[0].axes[0].cone;
}

/**
 * The effects of a solution with their sizes on the training rows. They are pure if there is a `purifier`. They include
 * those of `like`, if only as zeros.
 */
export async function settle(
  pieces: Piece[],
  onRows: RowFunction,
  purifier: Purifier | undefined,
  like: Effect[] = [],
): Promise<Settled[]> {
  const effects = new Effects(pieces.flatMap((piece) => splitAverages(piece, onRows)));
  for (const { features, link } of like) effects.open(features, link);
  const settled: Settled[] = [];
  for (const effect of effects.downwards()) {
    const isKnown = isLone(effect) && !purifier && like.length === 0;
    if (!isKnown) await onRows.show(effect);
    purifier?.purify(effect, effects);
    settled.push({ ...effect, ...(isKnown ? { mean: 0, square: effect.pieces[0].norm ** 2 } : onRows.size()) });
  }
  return settled;
}

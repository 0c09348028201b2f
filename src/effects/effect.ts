import { cached, largestOf } from "../arrays.js";
import { featuresOf } from "../basis/plan.js";
import type { Piece } from "../training/run.js";
import { tableOf } from "../training/score.js";
import type { Axis } from "../types.js";

/** What purifying has added to an effect: a centred function, by its values at the nodes of one or two axes. */
export interface Moved {
  axes: Axis[];
  values: Float64Array;
}

/** A component in the making, in the solver's units: the sum of its pieces and of what has moved. */
export interface Effect {
  /** Indices of the dataset's columns, rising. */
  features: number[];
  /** Which of a multinomial model's links it adds to. 0 in other models. */
  link: number;
  pieces: Piece[];
  moved: Moved[];
}

export const keyOf = (features: number[], link: number): string => `${link} ${features}`;

/** A solution's effects. */
export class Effects {
  readonly #found = new Map<string, Effect>();

  constructor(pieces: Piece[]) {
    for (const piece of pieces) this.open(featuresOf(piece), piece.link).pieces.push(piece);
  }

  get(features: number[], link: number): Effect | undefined {
    return this.#found.get(keyOf(features, link));
  }

  /** The effect of these features, which starts as zero if there is none. */
  open(features: number[], link: number): Effect {
    return cached(this.#found, keyOf(features, link), () => ({ features, link, pieces: [], moved: [] }));
  }

  /** Highest order first. It includes those of a lower order that are opened on the way. */
  *downwards(): Generator<Effect> {
    const all = (): Effect[] => [...this.#found.values()];
    const highest = largestOf(all().map(({ features }) => features.length));
    for (let order = highest; order > 0; order--) yield* all().filter(({ features }) => features.length === order);
  }
}

/** Adds a multiple of a table to an effect. Tables on the same axes become one. */
export function move(effect: Effect, { axes, values }: Moved, sign: number): void {
  let table = effect.moved.find((found) => found.axes === axes);
  if (!table) {
    table = { axes, values: new Float64Array(values.length) };
    effect.moved.push(table);
  }
  for (let i = 0; i < values.length; i++) table.values[i] += sign * values[i];
}

/** An effect as tables that the model's evaluator reads. */
export function tablesOf({ pieces, moved }: Effect, trend?: string): (Moved & { average: number; moved?: true })[] {
  return [
    ...pieces.map((piece) => tableOf(piece, trend)),
    ...moved.map((table) => ({ ...table, average: 0, moved: true as const })),
  ];
}

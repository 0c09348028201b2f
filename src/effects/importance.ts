// A column's contribution to a row is its own effect, plus an even share of each of its interactions.
import { list } from "../arrays.js";
import type { Importance } from "../types.js";
import type { Effect } from "./effect.js";
import type { RowFunction } from "./row-function.js";

/** Each column's mean absolute contribution, averaged over the links, largest first. A season counts as its date. */
export async function importanceOf(
  effects: Effect[],
  onRows: RowFunction,
  names: string[],
  links: number,
  unit: number,
): Promise<Importance[]> {
  const parts = new Map(names.map((name) => [name, list(links, (): Effect[] => [])]));
  for (const effect of effects) {
    for (const j of effect.features) {
      const { name, season } = onRows.columns[j];
      parts.get(season?.source ?? name)?.[effect.link].push(effect);
    }
  }
  const all: Importance[] = [];
  for (const [feature, byLink] of parts) {
    let value = 0;
    for (const own of byLink.filter(({ length }) => length > 0)) {
      onRows.clear();
      for (const effect of own) await onRows.include(effect, 1 / effect.features.length);
      value += (unit * onRows.absolute()) / links;
    }
    all.push({ feature, value });
  }
  return all.sort((a, b) => b.value - a.value);
}

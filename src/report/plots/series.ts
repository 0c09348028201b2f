// An effect's values at some points, with their band: as numbers, as a range to draw in, and as words.
import type { Value } from "../scales/dimension.js";
import type { Effect } from "../term.js";
import { amount } from "../text.js";
import { type Domain, extent, type Picture } from "./picture.js";

export interface Series {
  values: Float64Array;
  lower?: Float64Array;
  upper?: Float64Array;
}

/** A plot that knows what range of effects it needs, and can be drawn in a wider one. */
export interface Sketch {
  range: Domain;
  draw(domain: Domain): Picture;
}

/** How far a band may widen a plot at each end, as a share of the values' range. Where rows are few it can be vast. */
const BAND_ROOM = 0.25;

export const seriesOf = (effect: Effect, columns: Value[][]): Series => ({
  values: effect.values(columns),
  ...effect.band?.(columns),
});

export function rangeOf(all: Series[]): Domain {
  const [low, high] = extent(all.flatMap(({ values }) => [0, ...values]));
  const [least, most] = extent(all.flatMap(({ lower = [], upper = [] }) => [low, high, ...lower, ...upper]));
  return [Math.max(least, low - BAND_ROOM * (high - low)), Math.min(most, high + BAND_ROOM * (high - low))];
}

/** Point j as "+12.3 ± 1.4". */
export function reading({ values, upper }: Series, j: number, [low, high]: Domain): string {
  const unit = Math.max(-low, high);
  return amount(values[j], unit) + (upper ? ` ± ${amount(upper[j] - values[j], unit).replace("+", "")}` : "");
}

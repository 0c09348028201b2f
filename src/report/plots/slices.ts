// A term with more than two dimensions is drawn two at a time, with the others held at typical values.
import { offCodes } from "../../model/locate.js";
import { commonest, type Dimension, labelOf, sizeOf, type Value } from "../scales/dimension.js";
import { nearest, quantile } from "../scales/distribution.js";
import { along, type Effect } from "../term.js";

export interface Slice {
  effect: Effect;
  /** Where the other dimensions are held; empty if there are none. */
  heading: string;
}

/** Enough for the weekdays and missing values. */
const MOST_SLICES = 8;
const SLICE_SHARES = [0.15, 0.5, 0.85];

function typicalValues(dimension: Dimension, most: number): Value[] {
  if ("levels" in dimension) return commonest(dimension, most).map(({ value }) => value);
  const { feature, own } = dimension;
  const values = SLICE_SHARES.map((share) => quantile(feature, share));
  const step = 10 ** Math.floor(Math.log10((values[2] - values[0]) / 3));
  const tidy = (value: number): number => {
    if (own) return nearest(own, value);
    const round = step > 0 && feature.type === "number" ? Math.round(value / step) * step : value;
    return offCodes(feature.whole ? Math.round(round) : Number(round.toPrecision(13)), feature.special?.codes);
  };
  return [...new Set((most > 1 ? values : [values[1]]).map(tidy))];
}

/**
 * The two dimensions with the most values are drawn, the larger across. The classes, or else the next dimension, vary
 * from slice to slice, and any others stay at their most typical value.
 */
export function slicesOf(effect: Effect): Slice[] {
  const isSliced = effect.dimensions.length > 2;
  const rank = (dimension: Dimension): number => (isSliced && !dimension.feature ? 0 : sizeOf(dimension));
  const sorted = effect.dimensions.toSorted((a, b) => Number(rank(a) < rank(b)) - Number(rank(a) > rank(b)));
  const [drawn, rest] = [sorted.slice(0, 2), sorted.slice(2)];
  if (!isSliced) return [{ effect: along(effect, drawn), heading: "" }];
  const varied = rest.find(({ feature }) => !feature) ?? rest[0];
  const others = rest.filter((other) => other !== varied).map((other) => [other, typicalValues(other, 1)[0]] as const);
  const values = typicalValues(varied, varied.feature ? MOST_SLICES : sizeOf(varied));
  const remark = "levels" in varied && sizeOf(varied) > values.length ? ` (${values.length} of ${sizeOf(varied)})` : "";
  return values.map((value) => {
    const held = new Map([[varied, value], ...others]);
    const places = [...held].map(([dimension, at]) => `${dimension.name} = ${labelOf(dimension, at)}`);
    return {
      effect: along(effect, drawn, held),
      heading: `${varied.feature ? "where" : "for"} ${places.join(", ")}${remark}`,
    };
  });
}

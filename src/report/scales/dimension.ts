// What a plot lays along an axis: a line of numbers, or a list of levels. A few whole numbers are levels, and so are
// the classes of a multinomial model.
import type { Component, Feature, Label, NumericFeature, Season } from "../../types.js";
import { COLOURS } from "../plots/picture.js";
import { levelText, valueText } from "../text.js";
import { offLine, ownValues } from "./distribution.js";
import { naturalRanks } from "./order.js";

/** null is a missing value. */
export type Value = Label | null;

export interface Level {
  value: Value;
  label: string;
  /** Of the training rows; for a class, of the model. */
  share: number;
  /** A class has the same colour in every plot, whichever others are drawn beside it. */
  colour?: string;
}

export interface Numbers {
  name: string;
  feature: NumericFeature | (NumericFeature & Season);
  /** The only values that the column takes, if they are few. */
  own?: number[];
}

export interface Levels {
  name: string;
  /** Absent for the classes. */
  feature?: Feature;
  /** In their own order if they have one, or else the commonest first. Special codes and missing values come last. */
  levels: Level[];
  isOrdered: boolean;
}

export type Dimension = Numbers | Levels;

/** As many as there are months. With more, the shape of a curve says more than a list does. */
const FEW_NUMBERS = 12;
/** Rows for each value, on average. With fewer, the values are few only because the table is short. */
const REPEATS = 3;

export function dimensionOf(feature: Feature | Season, rows: number): Dimension {
  const { name, shares, missing } = feature;
  const listed = (levels: Level[], isOrdered: boolean): Levels => {
    const gaps = missing > 0 ? [{ value: null, share: missing }] : [];
    const others = ("edges" in feature ? offLine(feature) : gaps).map((own) => ({
      ...own,
      label: valueText(feature, own.value),
    }));
    return { name, feature, levels: [...levels, ...others], isOrdered };
  };
  if ("levels" in feature) {
    const levels = feature.levels.map((value, j) => ({ value, label: valueText(feature, value), share: shares[j] }));
    const ranks = "cycle" in feature ? [...levels.keys()] : naturalRanks(feature.levels);
    if (!ranks) return listed(levels, false);
    const order = [...levels.keys()].sort((a, b) => ranks[a] - ranks[b]);
    return listed(
      order.map((j) => levels[j]),
      true,
    );
  }
  // Bands are drawn as steps, however few values they hold.
  const seen = feature.breaks && shares.length > 1 ? undefined : ownValues(feature);
  const own = seen && (seen.length <= 2 || seen.length * REPEATS <= rows) ? seen : undefined;
  const areCodes = feature.type === "number" && own && own.length <= FEW_NUMBERS && own.every(Number.isInteger);
  if (!own || (own.length > 2 && !areCodes)) return { name, feature, own };
  return listed(
    own
      .map((value, j) => ({ value, label: valueText(feature, value), share: shares[j] }))
      .filter(({ share }) => share !== 0),
    true,
  );
}

/** The classes that these components add to. */
export function classDimension(name: string, classes: Label[], components: Component[]): Levels {
  const levels = classes.flatMap((value, k) => {
    const share = components.find((component) => component.class === value)?.share;
    const colour = classes.length <= COLOURS.length ? COLOURS[k] : undefined;
    return share === undefined ? [] : { value, label: levelText(String(value)), share, colour };
  });
  return { name, levels, isOrdered: true };
}

export const sizeOf = (dimension: Dimension): number =>
  "levels" in dimension ? dimension.levels.length : Number.POSITIVE_INFINITY;

/** The levels that hold the most rows, in the order that they had. */
export function commonest({ levels }: Levels, most: number): Level[] {
  const kept = new Set(levels.toSorted((a, b) => b.share - a.share).slice(0, most));
  return levels.filter((level) => kept.has(level));
}

export function labelOf(dimension: Dimension, value: Value): string {
  if (!("levels" in dimension)) return valueText(dimension.feature, value);
  return dimension.levels.find((level) => level.value === value)?.label ?? String(value);
}

// Which of a file's columns are read, under what names and as what types.
import { DpamError, quote } from "../errors.js";
import type { NumericFeature } from "../types.js";
import type { ColumnSpec } from "./cells/column.js";
import type { Names } from "./names.js";
import type { ReadOptions } from "./options.js";

export interface Wanted extends ColumnSpec {
  /** The name in the result. */
  name: string;
  /** The name in the file. */
  source: string;
}

/** Is asked again whenever a file of records brings a new column. */
export type Plan = (names: Names) => Wanted[];

/** A column that a model knows. */
export interface Field extends ColumnSpec {
  name: string;
  optional?: boolean;
}

/** What pandas and readr call an index column that had no name. */
const INDEX = /^(Unnamed: 0(\.\d+)?|__index_level_\d+__|\.\.\.1)$/;

export function selectColumns(names: Names, options: ReadOptions): Wanted[] {
  const [excluded, categorical, numeric] = [options.exclude, options.categorical, options.numeric].map(
    (list) => new Set(names.list(list)),
  );
  const both = [...categorical].find((name) => numeric.has(name));
  if (both !== undefined) {
    throw new DpamError("BAD_OPTION", `Column ${quote(both)} cannot be both categorical and numeric.`);
  }
  const listed = options.columns && new Set(names.list(options.columns));
  return names.all
    .filter((name) => !excluded.has(name) && (listed ? listed.has(name) : !INDEX.test(name)))
    .map((name) => ({
      name,
      source: name,
      type: categorical.has(name) ? "category" : numeric.has(name) ? "number" : undefined,
      mayBeDates: numeric.has(name),
    }));
}

/** Whether its values were 0 and 1 alone, as far as its histogram shows. */
function isZeroOrOne({ edges, shares, values }: NumericFeature): boolean {
  const ends = values ?? [edges[0], edges[edges.length - 1]];
  return ends.every((end) => end === 0 || end === 1) && shares.filter((share) => share > 0).length <= 2;
}

export function modelFields({ features, offset, exposure, version }: NonNullable<ReadOptions["model"]>): Field[] {
  const fields: Field[] = features.map((feature) => ({
    name: feature.name,
    type: feature.type,
    isQuantity: "edges" in feature && !isZeroOrOne(feature),
    asStored: version === 1,
    levels: "levels" in feature ? feature.levels : undefined,
  }));
  const roles = [...new Set([offset, exposure])].filter((name) => typeof name === "string");
  return [
    ...fields.filter(({ name }) => !roles.includes(name)),
    ...roles.map((name): Field => ({ name, type: "number", complete: true })),
  ];
}

export const levelsOf = (fields: readonly Field[]): Set<string> => new Set(fields.flatMap(({ levels = [] }) => levels));

export function matchFields(names: Names, fields: readonly Field[]): Wanted[] {
  const own = new Set(fields.map(({ name }) => name));
  return fields.flatMap((field) => {
    const source = field.optional ? names.find(field.name) : names.get(field.name);
    if (source === undefined) return [];
    // With features "x" and "X", the file's one "x" does not stand for both.
    if (source !== field.name && own.has(source)) {
      throw new DpamError("MISSING_COLUMN", `The data have no column ${quote(field.name)}.`);
    }
    return [{ ...field, source }];
  });
}

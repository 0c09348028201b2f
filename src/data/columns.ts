import { cached, sumOf } from "../arrays.js";
import { badOption, type DpamError, quote } from "../errors.js";
import { extent } from "../kernels/shared.js";
import type { Diagnostics, Feature, Season } from "../types.js";
import { asNumbers, badValue, firstValue, isDecimal, isMissing, LARGEST, toCodes, toNumbers } from "./values.js";

/** A feature's training values: numbers, or level indices. NaN is missing. Never write to numbers: they may be the caller's array. */
export interface Column {
  name: string;
  type: Feature["type"];
  values: Float64Array;
  /** Most frequent first, so that nothing depends on the names; see `breakTies`. Empty for numbers. */
  levels: string[];
  /** Rows at each level. */
  counts: number[];
  /** Rows without a value. */
  missing: number;
  /** Of the values that are not special codes. */
  min: number;
  max: number;
  /** Values that are no quantities, in rising order, and the rows at each. `values` holds them as they came. */
  special?: { codes: number[]; counts: number[] };
  /** Rising. Every effect is constant from each up to the next. */
  breaks?: number[];
  /** Its place among the caller's columns, where a tuned fit has put them in an order of its own. */
  place?: number;
  /** 1 or −1 if the prediction must rise or fall with it. */
  direction?: number;
  /** Set if it is the column of option `time`, and holds plain numbers or dates. */
  isTime?: true;
  /** Set if it is computed from a date column. A weekday's levels are in the order of the week. */
  season?: Pick<Season, "source" | "cycle">;
  /** Where `values` are a sample: the size of the whole table, whose levels, counts and range these are. */
  whole?: { rows: number; missing: number };
}

/** The rows that a column describes, and how many of them lack a value. */
export function extentOf({ whole, values, missing }: Column): { rows: number; missing: number } {
  return whole ?? { rows: values.length, missing };
}

export type DropReason = Diagnostics["droppedColumns"][number]["reason"];

export function isCategorical(column: { type: Feature["type"] }): boolean {
  return column.type === "category" || column.type === "boolean";
}

/** Whether a column's values run round a circle, from `min` to `max`. */
export function isCyclic(column: Column): boolean {
  return column.season !== undefined && !isCategorical(column);
}

function kindOf(value: unknown): Feature["type"] {
  if (typeof value === "number" || typeof value === "bigint") return "number";
  return typeof value === "boolean" ? "boolean" : value instanceof Date ? "date" : "category";
}

export function inferType(raw: ArrayLike<unknown>, name: string): Feature["type"] {
  if (ArrayBuffer.isView(raw)) return "number";
  let type: Feature["type"] | undefined;
  let first = 0;
  for (let i = 0; i < raw.length; i++) {
    if ((type === "number" && typeof raw[i] === "number") || isMissing(raw[i])) continue;
    const kind = kindOf(raw[i]);
    if (type === undefined) [type, first] = [kind, i];
    else if (kind !== type) {
      if (isCategorical({ type }) && isCategorical({ type: kind })) type = "category";
      else {
        const fix = 'Make them one type, with null for missing, or name the column in "categorical" or "numeric"';
        throw badValue(name, i, raw[i], `row ${first} has ${quote(raw[first])}. ${fix}`);
      }
    }
  }
  return type ?? "number";
}

/** The kept rows of a column; null keeps all. */
export function pick(values: Float64Array, rows: Int32Array | null): Float64Array {
  if (!rows) return values;
  const picked = new Float64Array(rows.length);
  for (let i = 0; i < rows.length; i++) picked[i] = values[rows[i]];
  return picked;
}

/** 2³² over the golden ratio. */
const GOLDEN = 0x9e3779b9;

/** Golden-ratio steps cover the rows evenly without falling in with a period of the data, such as the hour. */
export function evenRows(rows: number, count: number): Int32Array {
  const picked = new Int32Array(count);
  for (let k = 0; k < count; k++) picked[k] = ((Math.imul(k, GOLDEN) >>> 0) / 2 ** 32) * rows;
  return picked;
}

export function numberColumn(name: string, type: Feature["type"], values: Float64Array): Column {
  return { name, type, values, levels: [], counts: [], ...extent(values) };
}

/** The values with a gap in place of each code, and how many each code had. */
function withoutCodes(given: Float64Array, codes: number[]): { values: Float64Array; counts: number[] } {
  const [values, counts] = [given.slice(), codes.map(() => 0)];
  for (const [k, code] of codes.entries()) {
    for (let i = values.indexOf(code); i >= 0; i = values.indexOf(code, i)) {
      values[i] = NaN;
      counts[k]++;
    }
  }
  return { values, counts };
}

/** A column that holds nothing but codes and gaps still needs a knot. */
export const rangeOrZero = ({ min, max }: { min: number; max: number }): { min: number; max: number } =>
  min <= max ? { min, max } : { min: 0, max: 0 };

/** A column of numbers with these special codes, which may be none. */
export function withCodes(column: Column, codes: number[]): Column {
  if (codes.length === 0) return column;
  const { values, counts } = withoutCodes(column.values, codes);
  return { ...column, ...rangeOrZero(extent(values)), special: { codes, counts } };
}

/** The column as its curve sees it: with a gap in place of each special code. */
export function quantitiesOf(column: Column): Column {
  const { special, whole, ...rest } = column;
  if (!special) return column;
  const { values } = withoutCodes(column.values, special.codes);
  const { missing } = extent(values);
  return { ...rest, values, missing, whole: whole && { ...whole, missing: whole.missing + sumOf(special.counts) } };
}

/** How many of the rows that a column describes have a value that is not a special code. */
export function quantityCount(column: Column): number {
  const { rows, missing } = extentOf(column);
  return rows - missing - sumOf(column.special?.counts ?? []);
}

function renumber(codes: Float64Array, rank: Int32Array): void {
  for (let i = 0; i < codes.length; i++) if (codes[i] >= 0) codes[i] = rank[codes[i] | 0];
}

/**
 * Renumbers a category's levels, in place, by falling count and then by rising `marks`. Other ties keep their order,
 * or go by name. Levels without rows are forgotten.
 */
export function rankLevels(column: Column, marks = new Int32Array(column.levels.length), byName = false): Column {
  const { values, levels, counts } = column;
  const order = [...levels.keys()].filter((code) => counts[code] > 0);
  order.sort((a, b) => counts[b] - counts[a] || marks[a] - marks[b] || (byName ? (levels[a] < levels[b] ? -1 : 1) : 0));
  const rank = new Int32Array(levels.length);
  for (const [place, code] of order.entries()) rank[code] = place;
  if (order.some((code, place) => code !== place)) renumber(values, rank);
  column.levels = order.map((code) => levels[code]);
  column.counts = order.map((code) => counts[code]);
  column.max = order.length - 1;
  return column;
}

/** The rows at each level. */
export function countLevels(codes: Float64Array, levels: number): number[] {
  const counts = new Int32Array(levels);
  for (let i = 0; i < codes.length; i++) if (codes[i] >= 0) counts[codes[i] | 0]++;
  return Array.from(counts);
}

function levelColumn(name: string, type: Feature["type"], values: Float64Array, levels: string[]): Column {
  const counts = countLevels(values, levels.length);
  const missing = values.length - sumOf(counts);
  return rankLevels({ name, type, values, levels, counts, missing, min: 0, max: 0 });
}

/** Some of a column's rows, counted afresh. */
export function pickColumn(column: Column, rows: Int32Array): Column {
  const { name, type, levels } = column;
  const values = pick(column.values, rows);
  if (rows.length === column.values.length) return { ...column, values };
  if (isCategorical(column)) return { ...column, ...levelColumn(name, type, values, levels) };
  return withCodes({ ...column, ...numberColumn(name, type, values) }, column.special?.codes ?? []);
}

/** The column with the rows that are left out made missing, so that messages keep the caller's row numbers. */
export function mask(raw: ArrayLike<unknown>, rows: Int32Array | null): ArrayLike<unknown> {
  if (!rows) return raw;
  const masked = new Array<unknown>(raw.length).fill(null);
  for (const row of rows) masked[row] = raw[row];
  return masked;
}

/** The kept rows of a column, as numbers. */
export function pickNumbers(raw: ArrayLike<unknown>, name: string, rows: Int32Array | null): Float64Array {
  return pick(toNumbers(mask(raw, rows), name), rows);
}

export function readColumn(
  name: string,
  raw: ArrayLike<unknown>,
  rows: Int32Array | null,
  as?: "categorical" | "numeric",
): Column {
  const masked = mask(raw, rows);
  let type: Feature["type"];
  if (as === undefined) type = inferType(masked, name);
  else if (as === "categorical") type = "category";
  else {
    const first = firstValue(masked);
    type = first instanceof Date || (typeof first === "string" && !isDecimal(first)) ? "date" : "number";
  }
  if (!isCategorical({ type })) {
    const column = numberColumn(name, type, pick(asNumbers(masked, name), rows));
    // The range shows whether any value is too large. Only then is the column read again, to name the row.
    if (column.min < -LARGEST || column.max > LARGEST) toNumbers(masked, name);
    return column;
  }
  const codes = new Map<string, number>();
  const values = toCodes(masked, name, (level) => cached(codes, level, () => codes.size));
  return levelColumn(name, type, pick(values, rows), [...codes.keys()]);
}

/** Text with this many different numbers is more likely a column that was never parsed than a set of codes. */
const MANY_NUMERALS = 20;

export function looksNumeric({ type, levels }: Column): boolean {
  return type === "category" && levels.length > MANY_NUMERALS && levels.filter(isDecimal).length > 0.9 * levels.length;
}

/** Under this many rows, distinct values are no sign of an identifier. */
const IDENTIFIER_ROWS = 10;
const IDENTIFIER_NAME = /(^|[^a-z])(id|uuid|key|index|idx|row|rownum|rownames)$|^(Unnamed: 0|)$/i;

function isIdentifier(column: Column): boolean {
  const present = column.values.length - column.missing;
  if (present < IDENTIFIER_ROWS) return false;
  const { rows, missing } = extentOf(column);
  if (isCategorical(column)) return column.counts.filter((count) => count === 1).length > 0.9 * (rows - missing);
  // Whole numbers that never repeat may be days or timestamps, which predict. Only the name can tell.
  const named = IDENTIFIER_NAME.test(column.name) || /[a-z](Id|ID)$/.test(column.name);
  if (!named || column.type === "date" || column.missing > 0) return false;
  return (
    column.values.every(Number.isInteger) && new Set(column.values.subarray(0, 1e6)).size === Math.min(present, 1e6)
  );
}

/** Whether a model could tell any two rows apart by this column. */
function varies(column: Column): boolean {
  const { min, max, special, breaks } = column;
  const kinds = [quantityCount(column), extentOf(column).missing, ...(special?.counts ?? [])];
  return kinds.filter((rows) => rows > 0).length > 1 || (breaks?.some((at) => at > min && at <= max) ?? min < max);
}

/** Why a column is of no use, if it is. One that the caller asked for by name is never taken for an identifier. */
export function dropReason(column: Column, requested: boolean): DropReason | undefined {
  const { rows, missing } = extentOf(column);
  if (missing === rows) return "empty";
  if (!varies(column)) return "constant";
  return !requested && isIdentifier(column) ? "identifier" : undefined;
}

export function conflict(name: string, first: string, second: string): DpamError {
  return badOption(`Column ${quote(name)} is named in both ${quote(first)} and ${quote(second)}.`);
}

import { DpamError, quote } from "../errors.js";

/** Past this, the difference of two values could overflow. */
export const LARGEST = 1e300;
const DECIMAL = /^\s*[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?\s*$/i;
const ISO_DATE = /^\d{4}-\d\d-\d\d([T ]\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)?)?$/;

export function isMissing(value: unknown): boolean {
  return value === null || value === undefined || Number.isNaN(value instanceof Date ? value.getTime() : value);
}

/** The first value of a column that is not missing. */
export function firstValue(values: ArrayLike<unknown>): unknown {
  return Array.prototype.find.call(values, (value) => !isMissing(value));
}

export function isDecimal(text: string): boolean {
  return DECIMAL.test(text);
}

export function badValue(name: string, row: number, value: unknown, reason: string): DpamError {
  return new DpamError("BAD_VALUE", `Column ${quote(name)} has ${quote(value)} in row ${row}: ${reason}.`);
}

/** Throws for the first bad value. `rows` holds the caller's number of each, unless that is its own. */
export function refuse(
  values: Float64Array,
  rows: Int32Array | null,
  name: string,
  isBad: (x: number) => boolean,
  why: string,
): void {
  const at = values.findIndex(isBad);
  if (at >= 0) throw badValue(name, rows ? rows[at] : at, values[at], why);
}

/** An ISO date in milliseconds, or NaN. A time without a zone is UTC, so that no result depends on the machine. */
export function isoTime(text: string): number {
  const date = ISO_DATE.exec(text);
  return date ? Date.parse(text.replace(" ", "T") + (date[1] && !date[4] ? "Z" : "")) : NaN;
}

function toNumber(value: unknown, name: string, row: number, takesDates: boolean): number {
  if (isMissing(value)) return NaN;
  if (typeof value === "bigint" || typeof value === "boolean") return Number(value);
  if (typeof value === "string" && isDecimal(value)) return Number(value);
  const time = value instanceof Date ? Number(value) : typeof value === "string" ? isoTime(value) : NaN;
  if (Number.isNaN(time)) throw badValue(name, row, value, "a number is expected");
  if (takesDates) return time;
  throw badValue(name, row, toLevel(value, name, row), "a number is expected, not a date");
}

/** A column as numbers, with NaN for missing. The result may be the input itself: never write to it. */
export function asNumbers(values: ArrayLike<unknown>, name: string, takesDates = true): Float64Array {
  if (values instanceof Float64Array) return values;
  const numbers = new Float64Array(values.length);
  for (let i = 0; i < numbers.length; i++) {
    const value = values[i];
    numbers[i] = typeof value === "number" ? value : toNumber(value, name, i, takesDates);
  }
  return numbers;
}

/** The same, but it refuses a number that is too large. */
export function toNumbers(values: ArrayLike<unknown>, name: string, takesDates = true): Float64Array {
  const numbers = asNumbers(values, name, takesDates);
  for (let i = 0; i < numbers.length; i++) {
    if (Math.abs(numbers[i]) > LARGEST) {
      throw badValue(name, i, numbers[i], `numbers must be finite and within ±${LARGEST}`);
    }
  }
  return numbers;
}

/** The name of the category that a value belongs to, or null when it is missing. */
export function toLevel(value: unknown, name: string, row: number): string | null {
  if (typeof value === "string") return value.normalize();
  if (isMissing(value)) return null;
  if (value instanceof Date) return value.toISOString();
  if (typeof value === "number" || typeof value === "boolean" || typeof value === "bigint") return String(value);
  throw badValue(name, row, value, "a number, text, a boolean or a date is expected");
}

/** A column as level indices, with NaN for missing. `indexOf` is asked once for each distinct value. */
export function toCodes(
  values: ArrayLike<unknown>,
  name: string,
  indexOf: (level: string, row: number) => number,
): Float64Array {
  const seen = new Map<unknown, number>();
  const codes = new Float64Array(values.length);
  for (let i = 0; i < codes.length; i++) {
    const value = values[i];
    let code = seen.get(value);
    if (code === undefined) {
      const level = toLevel(value, name, i);
      code = level === null ? NaN : indexOf(level, i);
      seen.set(value, code);
    }
    codes[i] = code;
  }
  return codes;
}

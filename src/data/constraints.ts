// The options that say what a column of numbers means: the way its effect must go, the values that are only codes, and the
// bands within which it is constant. They become facts of the `Column`, and nothing later reads the options for them.
import { badOption, quote } from "../errors.js";
import type { Direction } from "../types.js";
import { type Column, isCategorical, withCodes } from "./columns.js";
import { LARGEST } from "./values.js";

export interface Constraints {
  /** Columns that the prediction may only rise or only fall with, whatever the others hold. */
  monotone?: Readonly<Record<string, Direction>>;
  /** For columns of numbers: values that are codes. Each has an effect of its own, and lies outside the curve. */
  special?: Readonly<Record<string, readonly number[]>>;
  /** For columns of numbers or dates: rising values. Every effect is constant from each up to the next. */
  breaks?: Readonly<Record<string, readonly (number | Date)[]>>;
}

export const CONSTRAINTS = ["monotone", "special", "breaks"] as const;

/** Each code has a node on every axis of its column, and so does each break in a main effect. */
const MOST = { special: 32, breaks: 4095 };

/** Each of the options with the columns that it names. */
export function constrained(options: Constraints): [option: string, names: string[]][] {
  return CONSTRAINTS.map((option) => [option, Object.keys(options[option] ?? {})]);
}

/** Refuses the list of a column's codes or breaks, unless it is sound. */
export function checkList(option: "special" | "breaks", name: string, list: unknown): void {
  const refuse = (found: string): never => {
    throw badOption(`Option ${quote(option)} gives column ${quote(name)} ${found}.`);
  };
  if (!Array.isArray(list)) refuse(`${quote(list)}, and not an array of numbers`);
  const values = Array.from(list as unknown[], (own) => (option === "breaks" && own instanceof Date ? +own : own));
  if (values.length > MOST[option]) refuse(`${values.length} values, and the limit is ${MOST[option]}`);
  const bad = values.findIndex((value) => typeof value !== "number" || !(Math.abs(value) <= LARGEST));
  if (bad >= 0) refuse(`${quote(values[bad])} at place ${bad}: a finite number is expected`);
  if (option === "special") return;
  if (values.length === 0) refuse("no break");
  const early = (values as number[]).findIndex((value, k, all) => value <= all[k - 1]);
  if (early >= 0) refuse(`${quote(values[early])} after ${quote(values[early - 1])}: breaks must rise`);
}

const own = <T>(byColumn: Readonly<Record<string, T>> | undefined, name: string): T | undefined =>
  byColumn && Object.hasOwn(byColumn, name) ? byColumn[name] : undefined;

/** A column's codes, distinct and rising. Adding 0 turns −0, which JSON cannot hold, into 0. */
export function codesOf({ special }: Constraints, name: string): number[] {
  return [...new Set(own(special, name)?.map((code) => code + 0))].sort((a, b) => a - b);
}

/** The column with what the options say of it. */
export function constrain(column: Column, options: Constraints): Column {
  const { name, type } = column;
  const option = CONSTRAINTS.find((found) => own<unknown>(options[found], name) !== undefined);
  if (!option) return column;
  if (isCategorical(column)) {
    throw badOption(
      `Column ${quote(name)} is in ${quote(option)}, but a category has no order. If it holds numbers or booleans, name it in "numeric".`,
    );
  }
  const [direction, codes, breaks] = [own(options.monotone, name), codesOf(options, name), own(options.breaks, name)];
  if (codes.length > 0 && type === "date") {
    throw badOption(
      `Column ${quote(name)} is in "special", but it holds dates. Make a date that is only a code missing.`,
    );
  }
  return {
    ...withCodes(column, codes),
    ...(direction && { direction: direction === "increasing" ? 1 : -1 }),
    ...(breaks && { breaks: breaks.map((at) => Number(at) + 0) }),
  };
}

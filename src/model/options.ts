// The options of a model's methods.
import { badOption, type DpamError, quote, suggest } from "../errors.js";
import type { Label } from "../types.js";

export interface RowOptions {
  /** A column's name, an array, or one number for all rows. The default is the offset column of the fit. */
  offset?: string | ArrayLike<number> | number;
  /** The same for the exposure, by which a model with a log link multiplies its rate. */
  exposure?: string | ArrayLike<number> | number;
  /** A level that the model has not seen gets the "average" effect (the default), or is an "error". */
  unseen?: "average" | "error";
}

export const ROW_OPTIONS = ["offset", "exposure", "unseen"];

export interface PredictOptions extends RowOptions {
  /** "response" (the default) is the mean, the quantile, the probability of `classes[1]`, or that of each class. */
  type?: "response" | "link" | "class";
}

export interface IntervalOptions extends RowOptions {
  /** Between 0 and 1. The default is 0.9. */
  level?: number;
}

export interface EvaluateOptions extends RowOptions {
  /** A column's name or an array. The default is the target column of the fit. */
  target?: string | ArrayLike<unknown>;
  /** A column's name or an array. Without it, every row counts the same. */
  weights?: string | ArrayLike<number>;
  /** The same, for how many cases each row stands for. */
  frequencyWeights?: string | ArrayLike<number>;
}

export interface EffectOptions {
  /** One class of a multinomial model. Without it, the result is row-major, rows × `classes`. */
  class?: Label;
}

export interface BandOptions extends EffectOptions {
  /** Between 0 and 1. The default is 0.9. */
  level?: number;
}

export function checkNames(options: object, method: string, names: string[]): void {
  if (typeof options !== "object" || options === null) {
    throw badOption(`The options of ${method} must be an object, not ${quote(options)}.`);
  }
  const unknown = Object.keys(options).find((key) => !names.includes(key));
  if (unknown !== undefined) {
    throw badOption(`Unknown option ${quote(unknown)}.${suggest(unknown, names)}`);
  }
}

export function wrongValue(name: string, expected: string, value: unknown): DpamError {
  return badOption(`Option "${name}" must be ${expected}, not ${quote(value)}.`);
}

export function checkChoice(name: string, value: unknown, choices: readonly unknown[]): void {
  if (!choices.includes(value)) throw wrongValue(name, `one of ${choices.join(", ")}`, value);
}

export function levelOf({ level = 0.9 }: { level?: number }): number {
  if (typeof level === "number" && level > 0 && level < 1) return level;
  throw wrongValue("level", "a number above 0 and below 1", level);
}

// Tests for the parts of a file that nobody has vouched for.
import { DpamError } from "../errors.js";

export function check(sound: unknown, where: string): asserts sound {
  if (!sound) throw new DpamError("BAD_MODEL", `The model file is damaged: ${where} is missing or invalid.`);
}

export function checkEach<T>(list: T[], name: string, test: (item: T) => unknown): void {
  check(Array.isArray(list), name);
  for (const [index, item] of list.entries()) if (!test(item)) check(false, `${name}[${index}]`);
}

export const isObject = (value: unknown): boolean =>
  typeof value === "object" && value !== null && !Array.isArray(value);
export const isText = (value: unknown): boolean => typeof value === "string";
export const isFlag = (value: unknown): boolean => typeof value === "boolean";
export const isLabel = (value: unknown): boolean => isText(value) || isFlag(value) || Number.isFinite(value);
export const isList = <T>(list: T[], test: (item: T) => unknown): boolean => Array.isArray(list) && list.every(test);
export const isNumbers = (list: number[]): boolean => isList(list, Number.isFinite);
/** Sums and differences of numbers up to this size stay finite. Data end at 1e300. */
const LARGEST = 1e304;
export const isModest = (list: number[]): boolean => isNumbers(list) && list.every((x) => Math.abs(x) <= LARGEST);
export const isDistinct = (list: unknown[]): boolean => new Set(list).size === list.length;
export const isRising = (list: number[]): boolean => isModest(list) && list.every((x, j) => j === 0 || x > list[j - 1]);
export const isBetween = (value: unknown, low: number, high: number): boolean =>
  typeof value === "number" && value > low && value < high;

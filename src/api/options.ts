import { CONSTRAINTS, checkList } from "../data/constraints.js";
import { isColumn } from "../data/table.js";
import { badOption, quote } from "../errors.js";
import { FAMILY_NAMES } from "../families/index.js";
import { checkNames, wrongValue } from "../model/options.js";
import { type FitOptions, SOLVERS } from "../training/options.js";

/** What an option must be, in words, and the test for it. */
export type Rule = [expected: string, test: (value: unknown) => boolean];

export const MAX_ORDER = 8;
export const MAX_KNOTS = 4096;

const isPlain = (value: unknown): value is object => Object.prototype.toString.call(value) === "[object Object]";
const isNames = (value: unknown): boolean => Array.isArray(value) && value.every((name) => typeof name === "string");
const NAMES: Rule = ["an array of column names", isNames];
const COLUMN: Rule = ["a column's name or an array", (value) => typeof value === "string" || isColumn(value)];
const FLAG: Rule = ["true or false", (value) => typeof value === "boolean"];
export const POSITIVE: Rule = ["a positive number", (value) => Number.isFinite(value) && (value as number) > 0];
export const PENALTY: Rule = ["a number, 0 or more", (value) => Number.isFinite(value) && (value as number) >= 0];

export function oneOf(...choices: string[]): Rule {
  return [`one of ${choices.map(quote).join(", ")}`, (value) => choices.includes(value as string)];
}

export function whole(least: number, most = Infinity): Rule {
  return [
    Number.isFinite(most) ? `a whole number from ${least} to ${most}` : `a whole number, ${least} or more`,
    (value) => Number.isInteger(value) && (value as number) >= least && (value as number) <= most,
  ];
}

function between(low: number, high: number): Rule {
  return [
    `a number above ${low} and below ${high}`,
    (value) => typeof value === "number" && value > low && value < high,
  ];
}

function perOrder([expected, test]: Rule): Rule {
  return [
    `${expected}, or an array with one per order`,
    (value) => (Array.isArray(value) ? value.length > 0 && value.every(test) : test(value)),
  ];
}

/** Its test throws at a bad list, so as to name the column. */
function listsOf(option: "special" | "breaks"): Rule {
  const test = (value: unknown): boolean => {
    if (!isPlain(value)) return false;
    for (const [name, list] of Object.entries(value)) checkList(option, name, list);
    return true;
  };
  return ["an object that gives columns an array of numbers", test];
}

export const RULES: Record<keyof FitOptions, Rule> = {
  target: COLUMN,
  weights: COLUMN,
  frequencyWeights: COLUMN,
  offset: COLUMN,
  exposure: COLUMN,
  features: NAMES,
  exclude: NAMES,
  categorical: NAMES,
  numeric: NAMES,
  family: oneOf(...FAMILY_NAMES),
  power: between(1, 2),
  quantile: between(0, 1),
  effort: oneOf("low", "normal", "high"),
  order: whole(1, MAX_ORDER),
  interactions: [
    `an array of lists of 1 to ${MAX_ORDER} different column names`,
    (value) =>
      Array.isArray(value) &&
      value.every((term) => isNames(term) && whole(1, MAX_ORDER)[1](term.length) && new Set(term).size === term.length),
  ],
  basis: oneOf("linear", "constant", "auto"),
  knots: perOrder(whole(2, MAX_KNOTS)),
  scale: oneOf("quantile", "range", "standard", "none"),
  extrapolate: oneOf("clamp", "linear"),
  monotone: [
    'an object that gives columns "increasing" or "decreasing"',
    (value) => isPlain(value) && Object.values(value).every(oneOf("increasing", "decreasing")[1]),
  ],
  special: listsOf("special"),
  breaks: listsOf("breaks"),
  rho: perOrder(PENALTY),
  lambda: perOrder(PENALTY),
  folds: whole(2, 100),
  groups: COLUMN,
  time: COLUMN,
  validation: ["a table of held-out rows", (value) => typeof value === "object" && value !== null],
  purify: FLAG,
  bands: FLAG,
  maxInteractions: whole(0),
  smooth: FLAG,
  solver: oneOf(...SOLVERS),
  tau: POSITIVE,
  alpha: POSITIVE,
  scans: whole(1),
  delta: POSITIVE,
  tolerance: between(0, 1),
  maxCycles: whole(1),
  backend: oneOf("wasm", "ts"),
  threads: whole(1),
  seed: ["a number or a string", (value) => Number.isFinite(value) || typeof value === "string"],
  onProgress: ["a function", (value) => typeof value === "function"],
  signal: ["an AbortSignal", (value) => typeof (value as AbortSignal)?.aborted === "boolean"],
};

/** Refuses unknown, ill-typed and absent options. An option set to `undefined` counts as absent. */
export function checkOptions(options: unknown, rules: Record<string, Rule>, required: readonly string[]): void {
  const given = (typeof options === "object" && options !== null ? options : {}) as Record<string, unknown>;
  checkNames(given, "the call", Object.keys(rules));
  for (const [name, value] of Object.entries(given)) {
    const [expected, test] = rules[name];
    if (value !== undefined && !test(value)) throw wrongValue(name, expected, value);
  }
  const absent = required.find((name) => given[name] === undefined);
  if (absent) throw badOption(`Option ${quote(absent)} is required: ${rules[absent][0]}.`);
}

function snapshot(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(snapshot);
  // The `slice` of a Buffer would not copy.
  return ArrayBuffer.isView(value) && "length" in value ? Uint8Array.prototype.slice.call(value) : value;
}

/** Checks the options, and copies them with their arrays, so that the caller may change its own while the work runs. */
export function takeOptions<T extends object>(options: T, rules: Record<string, Rule>, required: readonly string[]): T {
  checkOptions(options, rules, required);
  const given = Object.keys(rules).filter((name) => name in options);
  return Object.fromEntries(
    given.map((name) => [
      name,
      (CONSTRAINTS.some((own) => own === name) ? structuredClone : snapshot)(options[name as keyof T]),
    ]),
  ) as T;
}

// Decides a column's type from its different cells.
import { quote } from "../../errors.js";
import type { Kind } from "./kinds.js";
import { describe, type Seen, type Site, typed } from "./measures.js";
import { isCode } from "./numbers.js";
import { parseBoolean } from "./words.js";

export type ColumnType = "number" | "date" | "boolean" | "category";

/** One of a column's different cells, with the line on which it first stands. */
export interface Entry extends Seen {
  cell: unknown;
  kind: Kind;
  count: number;
}

export interface Verdict {
  /** Absent while every cell is missing. */
  type?: ColumnType;
  /** Some cells do not fit the type, and reading them will fail. */
  strays?: boolean;
  warning?: string;
}

/** With this share of numbers the other cells are mistakes, however varied. */
const NEARLY_ALL = 0.9;
/** Up to this many different words among more numbers are mistakes or marks of missing values. */
const FEW_WORDS = 5;
/** With this share of numbers, the user is told that the column is read as categories. */
const NOTABLE = 0.2;
/** More different cells like "12 kg" than this are measurements, not a few named sizes. */
const FEW_SIZES = 12;
const WITH_UNIT = /^[<>~≈≤≥+-]?\p{Sc}? ?\d[\d.,]* ?[^\d]{0,12}$/u;
/** A time of day, a month's name beside a number, or a month and a year, in a short cell. */
const DATE_LIKE =
  /^(?=.{0,40}$)(.*\d:\d\d|(.*[^a-z])?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[-/ .]?\d|\d\d?[-/.]\d{4}$)/i;
const UNREAD_VALUES: [pattern: RegExp, advice: string][] = [
  [DATE_LIKE, "For dates or times, write them as 2021-03-25 14:30:00."],
  [WITH_UNIT, "For numbers, remove the units."],
];

const cellsIn = (entries: readonly Entry[]): number => entries.reduce((sum, { count }) => sum + count, 0);

/** "N" and "T" alone, or "No" beside "N", are categories that happen to spell a boolean. */
function isBoolean(entries: readonly Entry[]): boolean {
  if (!entries.every(({ kind }) => kind === "boolean")) return false;
  const letters = new Set(entries.filter(({ text }) => text.length === 1).map(({ text }) => text.toLowerCase()));
  if (letters.size === 0) return true;
  const bothValues = new Set(entries.map(({ text }) => parseBoolean(text))).size === 2;
  return bothValues && (letters.size === 1 || ["ft", "ny"].includes([...letters].sort().join("")));
}

/** Beside True and False, None is Python's missing value. Beside Yes and No it is an answer. */
function hasThirdAnswer(entries: readonly Entry[]): boolean {
  return entries.some(({ text }) => /^none$/i.test(text)) && entries.some(({ text }) => /^(y|yes|n|no)$/i.test(text));
}

export function detect(entries: readonly Entry[], site: Site): Verdict {
  const present = entries.filter(({ kind }) => kind !== "missing");
  if (present.length === 0) return {};
  if (isBoolean(present)) return { type: hasThirdAnswer(entries) ? "category" : "boolean" };
  const categories = (seen: Seen, why: string): Verdict => ({
    type: "category",
    warning: `${describe(site, seen)}, ${why}`,
  });

  const [numbers, dates] = ["number", "date"].map((type) => present.filter(({ kind }) => kind === type));
  const type = cellsIn(dates) > cellsIn(numbers) ? "date" : "number";
  const values = type === "date" ? dates : numbers;
  const code = values.find(({ text }) => isCode(text));
  if (code && !values.some(({ text }) => /[.,]/.test(text))) {
    return categories(code, `so it is read as codes, not as numbers. For numbers, use --numeric ${typed(site.name)}.`);
  }
  const words = present.filter(({ kind }) => kind !== type);
  if (words.length === 0) return { type };
  const share = cellsIn(values) / cellsIn(present);
  if (share >= NEARLY_ALL || (words.length <= FEW_WORDS && values.length > words.length)) return { type, strays: true };
  for (const [pattern, advice] of UNREAD_VALUES) {
    const alike = words.filter(({ text }) => pattern.test(text));
    if (alike.length > FEW_SIZES && alike.length * 2 > words.length) {
      return categories(alike[0], `so it is read as categories. ${advice}`);
    }
  }
  if (share < NOTABLE) return { type: "category" };
  return categories(
    words[0],
    `so it is read as categories, although it also has ${type}s such as ${quote(values[0].text)}.`,
  );
}

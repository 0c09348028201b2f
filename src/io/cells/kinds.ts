import { parseDate } from "./dates.js";
import { parseNumber, parsePlain } from "./numbers.js";
import { isMissingNumber, parseBoolean } from "./words.js";

export type Kind = "missing" | "number" | "date" | "boolean" | "word";

/** Numbers and dates each have a few ways to be written, and a column keeps to one. */
export const NOTATIONS = {
  number: { styles: ["point", "comma"], parse: parseNumber, option: "decimal", flag: "--decimal" },
  date: { styles: ["dmy", "mdy", "ymd"], parse: parseDate, option: "dateOrder", flag: "--date-order" },
} as const;

/** What tidy text can be, on its own. */
export function kindOf(text: string): Kind {
  if (!Number.isNaN(parsePlain(text, 46))) return "number";
  if (isMissingNumber(text)) return "missing";
  for (const kind of ["number", "date"] as const) {
    const { styles, parse } = NOTATIONS[kind];
    if (styles.some((style) => !Number.isNaN(parse(text, style)))) return kind;
  }
  return parseBoolean(text) === undefined ? "word" : "boolean";
}

// What a column's cells stand for, decided once from those seen so far.
import { DpamError } from "../../errors.js";
import { type ColumnType, detect, type Entry, type Verdict } from "./detect.js";
import { ownLevels } from "./levels.js";
import { describe, type Site, typed } from "./measures.js";
import { parseBoolean } from "./words.js";

export interface InferredType {
  type: ColumnType;
  /** The value of a cell. Numbers and dates have none: `Measures` reads them. */
  label?: (entry: Entry, site: Site) => string | boolean | null;
}

/** With `keepsWords`, a pair such as yes and no stays as it is written. */
function booleans(entries: readonly Entry[], keepsWords: boolean): InferredType {
  const words = [...new Set(entries.filter(({ kind }) => kind === "boolean").map(({ text }) => text))];
  const spelling = new Map(words.map((word) => [parseBoolean(word), word]));
  const isOwnPair = words.length === 2 && spelling.size === 2 && words.some((word) => !/^(true|false)$/i.test(word));
  const asWords = keepsWords && isOwnPair;
  return {
    type: asWords ? "category" : "boolean",
    label(entry, site) {
      if (entry.kind === "missing") return null;
      const value = parseBoolean(entry.text);
      if (value !== undefined) return asWords ? (spelling.get(value) as string) : value;
      const advice = `Correct it, or use --categorical ${typed(site.name)}.`;
      throw new DpamError("AMBIGUOUS_FILE", `${describe(site, entry)}, where true or false is expected. ${advice}`);
    },
  };
}

/** For a column that does not hold numbers or dates. One without any value is called a column of numbers. */
export function inferType(
  entries: readonly Entry[],
  site: Site,
  stated: string | undefined,
  hasNull: boolean,
): InferredType {
  const { type = "number", warning } = stated === "category" ? ({ type: stated } as Verdict) : detect(entries, site);
  if (warning) site.options.onWarning?.(warning);
  if (type === "category") return { type, label: ownLevels(entries, site, hasNull) };
  return type === "boolean" ? booleans(entries, stated === "labels") : { type };
}

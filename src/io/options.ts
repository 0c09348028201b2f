import { oneOf, RULES, type Rule, whole } from "../api/options.js";
import type { Model } from "../model/model.js";
import { encodingOf } from "./encodings.js";

/** What settles a file that detection cannot. Each is also a flag of the command line. See docs/files.md. */
export interface FileOptions {
  /** A workbook's sheet, by name or counted from 1. */
  sheet?: string | number;
  /** As the web or Python calls it, such as "shift_jis" or "cp932". */
  encoding?: string;
  delimiter?: string;
  /** The line that holds the column names, counted from 1. With 0 there is none, and they are x1, x2, … */
  headerLine?: number;
  /** Calls the second column of a name NAME_2, the third NAME_3, … */
  renameDuplicates?: boolean;
  decimal?: "point" | "comma";
  dateOrder?: "dmy" | "mdy" | "ymd";
  /** More spellings of a missing value. */
  missing?: readonly string[];
  onWarning?: (message: string) => void;
}

export interface ReadOptions extends FileOptions {
  /** Read only these columns. */
  columns?: readonly string[];
  exclude?: readonly string[];
  categorical?: readonly string[];
  numeric?: readonly string[];
  /** Read this model's columns, with its names and types, as for prediction. */
  model?: Pick<Model, "features" | "offset"> & Partial<Pick<Model, "notation" | "version" | "exposure">>;
}

const NAMES = RULES.exclude;

export const READ_RULES: Record<keyof ReadOptions, Rule> = {
  sheet: ["a sheet's name or number", (value) => typeof value === "string" || whole(1)[1](value)],
  encoding: [
    'an encoding such as "windows-1250" or "shift_jis"',
    (value) => typeof value === "string" && Boolean(encodingOf(value)),
  ],
  delimiter: ["one character", (value) => typeof value === "string" && /^[^"\r\n\uFEFF]$/.test(value)],
  headerLine: whole(0, 1000),
  renameDuplicates: ["true or false", (value) => typeof value === "boolean"],
  decimal: oneOf("point", "comma"),
  dateOrder: oneOf("dmy", "mdy", "ymd"),
  missing: ["an array of strings", NAMES[1]],
  onWarning: ["a function", (value) => typeof value === "function"],
  columns: NAMES,
  exclude: NAMES,
  categorical: NAMES,
  numeric: NAMES,
  model: ["a model", (value) => Array.isArray((value as Model)?.features)],
};

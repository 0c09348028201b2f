import type { Notation } from "../../types.js";
import type { ColumnType } from "../cells/detect.js";
import type { FileOptions } from "../options.js";

/** Some rows of a file, in any format, before their cells are understood. */
export interface Batch {
  /** The same array until a new column appears. A column without a name has "". */
  names: readonly string[];
  /** Where each row stands in the file, counted from 1 in `unit`s. */
  lines: readonly number[];
  /** A Float64Array may be overwritten by the next batch. */
  column(index: number): ArrayLike<unknown> | Promise<ArrayLike<unknown>>;
  unit: "line" | "row" | "record";
  /** Where the names stand, if in one place. */
  headerLine?: number;
  /** Later batches may bring more columns. */
  growing?: boolean;
  /** The format has a null of its own, so the text "NA" is not one. */
  hasNull?: boolean;
  delimiter?: string;
  /** The type that the file declares for each column, if any. It wins over what the cells look like. */
  types?: readonly (ColumnType | undefined)[];
  /** The rows of the whole file, if it says. */
  fileRows?: number;
}

export interface Request extends FileOptions {
  /** Names that the header should hold. They help to find it. */
  expected: readonly string[];
  /** Rows without values count, since each needs a prediction. */
  everyRow: boolean;
  /** The levels of a model's categories. */
  levels?: ReadonlySet<string>;
  /** What becomes of a level that the model has not seen: a warning, an error, or in a refit a new level. */
  unseen?: "average" | "error" | "new";
  /** That of the file that a model was trained on. */
  notation?: Notation;
}

/** Rows in a batch of a format that is parsed whole: few enough that a column per component stays small. */
export const BATCH_ROWS = 8192;

export function lineRange(first: number, count: number): number[] {
  const lines: number[] = [];
  for (let i = 0; i < count; i++) lines.push(first + i);
  return lines;
}

export const numberedNames = (count: number): string[] => Array.from({ length: count }, (_, j) => `x${j + 1}`);

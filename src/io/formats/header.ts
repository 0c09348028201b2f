// Finds the row of column names among the first rows of a sheet or a text file.
import { DpamError, quote } from "../../errors.js";
import { type Kind, kindOf } from "../cells/kinds.js";
import { tidy } from "../cells/words.js";
import { looseName } from "../names.js";

export type Row = readonly unknown[];

export const isBlank = (cell: unknown): boolean =>
  typeof cell === "string" ? cell.trim() === "" : cell === null || cell === undefined;

export const isComment = (row: Row): boolean => typeof row[0] === "string" && /^\s*(#|```)/.test(row[0]);

export function cellText(cell: unknown): string {
  return cell instanceof Date ? cell.toISOString().replace("T00:00:00.000Z", "") : tidy(String(cell ?? ""));
}

const filled = (row: Row): number => row.reduce<number>((count, cell) => count + (isBlank(cell) ? 0 : 1), 0);
const kindAt = (row: Row, j: number): Kind => kindOf(cellText(row[j]));
const isValue = (kind: Kind): boolean => kind === "number" || kind === "date";
const valuesOf = (row: Row): string[] => row.map(cellText).filter((text) => isValue(kindOf(text)));

/** Words only, or with the numbers that do head columns: years, or the 0, 1, 2, … of pandas. */
function couldBeNames(row: Row): boolean {
  const values = valuesOf(row);
  if (values.length > 1 && values.every((text, k) => text === String(k))) return true;
  return values.length === 0 || (values.length > 1 && values.every((text) => /^(19|20)\d\d$/.test(text)));
}

/** Rows under a header that are looked at to see what its columns hold. */
const ROWS_BELOW = 5;

function hasWordAboveValues(row: Row, below: readonly Row[]): boolean {
  return row.some((_, j) => kindAt(row, j) === "word" && below.some((other) => isValue(kindAt(other, j))));
}

/** The index of the header in `rows`, none of which is blank. */
export function findHeader(
  rows: readonly Row[],
  expected: readonly string[],
  place: (index: number) => string,
): number {
  const counts = rows.map(filled);
  const sorted = counts.filter((_, i) => !isComment(rows[i])).sort((a, b) => a - b);
  // Near the fullest row, but not moved by one with cells to spare.
  const width = sorted[Math.floor(sorted.length * 0.9)] ?? 0;
  const full = Math.max(
    0,
    rows.findIndex((row, i) => counts[i] >= width && !isComment(row)),
  );

  const wanted = expected.map(looseName);
  const named = rows.findIndex((row, i) => {
    if (wanted.length === 0 || counts[i] * 2 <= width || (isComment(row) && row.length !== rows[full].length))
      return false;
    const names = new Set(row.map((cell) => looseName(cellText(cell))));
    return wanted.every((name) => names.has(name));
  });
  if (named >= 0) return named;
  if (valuesOf(rows[full]).length === 0) return full;

  // The first full row may be data, under a header that leaves a column unnamed or starts with "#".
  const above = rows.findLastIndex(
    (row, i) =>
      i < full && couldBeNames(row) && (counts[i] * 2 > width || (isBlank(row[0]) && counts[i] === width - 1)),
  );
  if (above >= 0 && !couldBeNames(rows[full])) return above;
  if (couldBeNames(rows[full]) || hasWordAboveValues(rows[full], rows.slice(full + 1, full + 1 + ROWS_BELOW)))
    return full;
  throw new DpamError(
    "AMBIGUOUS_FILE",
    `No column names were found: ${place(full)} looks like data, ${quote(rows[full].map(cellText))}. ` +
      "Use --header-line 0 to call the columns x1, x2, …, or --header-line N for names on line N.",
  );
}

/** R's write.table gives its row names no cell in the header. */
export function hasRowNames(header: Row, body: readonly Row[], delimiter: string | undefined): boolean {
  if (body.length === 0 || body.some((row) => row.length !== header.length + 1)) return false;
  if (body.every((row) => isBlank(row.at(-1)))) return false;
  // Under commas a decimal comma also adds a cell, so only 1, 2, 3, … is taken for row names.
  if (delimiter === ",") return body.every((row, i) => row[0] === String(i + 1));
  return new Set(body.map((row) => row[0])).size === body.length;
}

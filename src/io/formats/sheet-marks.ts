// What a worksheet's XML says that the parser does not pass on: merged cells, and times that are durations.
import { isBlank } from "./header.js";

/** A row and a column, counted from 0. */
type Place = [row: number, column: number];

/** The built-in number format [h]:mm:ss. */
const ELAPSED_FORMAT = "46";

/** A is 1, and AA is 27. */
export function columnNumber(letters: string): number {
  return [...letters].reduce((column, letter) => column * 26 + letter.charCodeAt(0) - 64, 0);
}

function toPlace(reference: string): Place {
  const [, letters = "", row] = /([A-Z]+)(\d+)/.exec(reference) ?? [];
  return [Number(row) - 1, columnNumber(letters) - 1];
}

/** The opening tags of this name, in any namespace. */
export function* tags(xml: string, name: string): Generator<string> {
  for (const [tag] of xml.matchAll(new RegExp(`<(?:\\w+:)?${name}(?:\\s(?:[^"<>]|"[^"<]*")*)?/?>`, "g"))) yield tag;
}

export function attribute(tag: string, name: string): string {
  return new RegExp(`\\s${name}="([^"]*)"`).exec(tag)?.[1] ?? "";
}

/** The cells whose format counts hours, minutes or seconds without end, as [h]:mm does. */
export function durations(sheet: string, styles: string): Place[] {
  const formats = [...tags(styles, "numFmt")]
    .filter((tag) => /\[(h+|m+|s+)\]/i.test(attribute(tag, "formatCode")))
    .map((tag) => attribute(tag, "numFmtId"));
  const isElapsed = [...tags(styles.slice(styles.search(/<(\w+:)?cellXfs\b/)), "xf")].map((tag) =>
    [ELAPSED_FORMAT, ...formats].includes(attribute(tag, "numFmtId")),
  );
  if (!isElapsed.includes(true)) return [];
  const places: Place[] = [];
  for (const tag of tags(sheet, "c"))
    if (isElapsed[Number(attribute(tag, "s"))]) places.push(toPlace(attribute(tag, "r")));
  return places;
}

/** Copies a merged cell's value down the rows that it spans, but for those that hold nothing else. */
export function fillMerged(rows: unknown[][], sheet: string): void {
  for (const tag of tags(sheet, "mergeCell")) {
    const [from, to = from] = attribute(tag, "ref").split(":");
    const [[top, column], [bottom]] = [toPlace(from), toPlace(to)];
    const value = rows[top]?.[column];
    for (let row = top + 1; row <= Math.min(bottom, rows.length - 1) && !isBlank(value); row++) {
      if (!rows[row].every(isBlank)) rows[row][column] = value;
    }
  }
}

import { strFromU8, unzipSync } from "fflate";
import { readSheet } from "read-excel-file/universal";
import { DpamError, quote } from "../../errors.js";
import { MAX_DOCUMENT, MAX_SHEET_CELLS, tooLarge } from "../limits.js";
import { looseName } from "../names.js";
import type { Batch, Request } from "./batch.js";
import { fileError, gather, joinBytes } from "./bytes.js";
import { inBlocks, readGrid } from "./grid.js";
import { cellText, isBlank, type Row } from "./header.js";
import { attribute, columnNumber, durations, fillMerged, tags } from "./sheet-marks.js";

interface Sheet {
  name: string;
  number: number;
  hidden: boolean;
  xml: string;
}

/** The XML files of a workbook, by their paths under xl/. */
type Parts = Record<string, string | undefined>;

const DAY = 86_400_000;
/** Where a time of day without a date lands, in the 1900 and the 1904 date system. */
const DAY_ZERO = [Date.UTC(1899, 11, 30), Date.UTC(1904, 0, 1)];
/** A sheet's header is looked for in this many rows. */
const TOP_ROWS = 50;
const ENTITIES: Record<string, string> = { amp: "&", lt: "<", gt: ">", quot: '"', apos: "'" };

/** The parser fills every gap up to the farthest value, so one stray cell could take all memory. */
function checkExtent(xml: string): void {
  let [rows, columns] = [0, 0];
  for (const [, letters, row] of xml.matchAll(/<(?:\w+:)?c [^<>]*?\br="([A-Z]+)(\d+)"[^<>/]*>/g)) {
    rows = Math.max(rows, Number(row));
    columns = Math.max(columns, columnNumber(letters));
  }
  if (rows * columns > MAX_SHEET_CELLS) {
    throw tooLarge(
      `A sheet of ${rows} rows and ${columns} columns`,
      MAX_SHEET_CELLS,
      "cells",
      "Is there a stray cell?",
    );
  }
}

/** The workbook's description, styles and sheets, once their size is known to be safe. */
function inspect(bytes: Uint8Array): Parts {
  let size = 0;
  const parts = unzipSync(bytes, {
    filter({ name, originalSize }) {
      if (/\.(xml|rels)$/.test(name)) size += originalSize;
      if (size > MAX_DOCUMENT) throw tooLarge("The workbook", MAX_DOCUMENT, "unpacked bytes", "Save the sheet as CSV.");
      return /^xl\/((workbook|styles|worksheets\/[^/]+)\.xml|_rels\/workbook\.xml\.rels)$/.test(name);
    },
  });
  if (!parts["xl/workbook.xml"])
    throw new DpamError(
      "BAD_FILE",
      "The file is a zip archive, but no xlsx workbook. Unpack it, or save it as xlsx or CSV.",
    );
  const texts = Object.entries(parts).map(([path, part]) => [path.slice("xl/".length), strFromU8(part)]);
  for (const [, xml] of texts) checkExtent(xml);
  return Object.fromEntries(texts);
}

function listSheets(parts: Parts): Sheet[] {
  const decode = (_: string, code: string): string =>
    ENTITIES[code] ?? String.fromCodePoint(Number(code.replace("#", "0")));
  const links = [...tags(parts["_rels/workbook.xml.rels"] ?? "", "Relationship")];
  const paths = new Map(links.map((tag) => [attribute(tag, "Id"), attribute(tag, "Target").replace(/^\/xl\//, "")]));
  return [...tags(parts["workbook.xml"] ?? "", "sheet")].map((tag, index) => ({
    name: attribute(tag, "name").replace(/&(#?\w+);/g, decode),
    number: index + 1,
    hidden: ["hidden", "veryHidden"].includes(attribute(tag, "state")),
    xml: parts[paths.get(attribute(tag, "\\w+:id")) ?? ""] ?? "",
  }));
}

function findSheet(sheets: readonly Sheet[], wanted: string | number): Sheet {
  const found =
    sheets.find(({ name }) => name === wanted) ??
    sheets.find(({ name }) => typeof wanted === "string" && looseName(name) === looseName(wanted)) ??
    sheets[Number(wanted) - 1];
  if (found) return found;
  const names = quote(sheets.map(({ name }) => name));
  throw new DpamError("BAD_FILE", `The workbook has no sheet ${quote(wanted)}. Its sheets are ${names}.`);
}

function holdsTable(rows: readonly Row[], expected: readonly string[]): boolean {
  const top = rows.slice(0, TOP_ROWS).map((row) => row.filter((cell) => !isBlank(cell)));
  if (expected.length === 0) return top.filter((row) => row.length > 1).length > 1;
  const names = new Set(top.flat().map((cell) => looseName(cellText(cell))));
  return expected.every((name) => names.has(looseName(name)));
}

/** A time of day, or a duration, is counted from the start of 1970, as it is in a text file. */
function mendDate(date: Date, date1904: string, isDuration: boolean): Date {
  // The parser knows the 1904 system only as "1", not as the "true" of LibreOffice, and it rounds times down.
  let time = date.getTime() + (date1904 === "true" ? DAY_ZERO[1] - DAY_ZERO[0] : 0);
  if ((time + 1) % 1000 === 0) time++;
  const zero = DAY_ZERO[date1904 === "true" || date1904 === "1" ? 1 : 0];
  return new Date(isDuration || (time >= zero && time < zero + DAY) ? time - zero : time);
}

async function readRows(bytes: Uint8Array<ArrayBuffer>, { sheet, expected, onWarning }: Request): Promise<Row[]> {
  const parts = inspect(bytes);
  const sheets = listSheets(parts);
  const candidates = sheet === undefined ? sheets.filter(({ hidden }) => !hidden) : [findSheet(sheets, sheet)];
  let chosen: { name: string; xml: string; rows: Row[] } | undefined;
  for (const { name, number, xml } of candidates) {
    const rows = await readSheet(bytes.buffer, number);
    const fits = holdsTable(rows, expected);
    if (fits || !chosen?.rows.length) chosen = { name, xml, rows };
    if (fits) break;
  }
  if (candidates.length > 1) {
    onWarning?.(
      `Sheet ${quote(chosen?.name)} is read, of ${quote(candidates.map(({ name }) => name))}. Use --sheet for another.`,
    );
  }
  if (!chosen) return [];
  const system = attribute(parts["workbook.xml"] ?? "", "date1904");
  const elapsed = new Set(durations(chosen.xml, parts["styles.xml"] ?? "").map(String));
  const rows = chosen.rows.map((row, i) =>
    row.map((cell, j) => (cell instanceof Date ? mendDate(cell, system, elapsed.has(`${i},${j}`)) : cell)),
  );
  fillMerged(rows, chosen.xml);
  return rows;
}

export async function* readXlsx(chunks: AsyncIterable<Uint8Array>, request: Request): AsyncGenerator<Batch> {
  const bytes = joinBytes(await gather(chunks, "The workbook", MAX_DOCUMENT));
  const rows = await readRows(bytes, request).catch((cause) => {
    throw fileError("The workbook is damaged or cut short", cause);
  });
  yield* readGrid(inBlocks(rows), { unit: "row" }, request);
}

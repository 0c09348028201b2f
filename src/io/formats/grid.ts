// From the rows of a sheet or a text file to named columns: the header, and the rows that are not data.
import { DpamError, quote } from "../../errors.js";
import { MAX_COLUMNS, tooLarge } from "../limits.js";
import { peek } from "../stream.js";
import { BATCH_ROWS, type Batch, lineRange, numberedNames, type Request } from "./batch.js";
import { cellText, findHeader, hasRowNames, isBlank, isComment, type Row } from "./header.js";

export interface Rows {
  rows: readonly Row[];
  lines: readonly number[];
}

interface Layout {
  unit: "line" | "row";
  delimiter?: string;
}

/** The header is looked for in this many rows. */
const SAMPLE_ROWS = 200;
const TOTAL = /^\s*((grand )?totals?|sum|summe|gesamt):?\s*$/i;
/** Rows that may stand under a total. */
const SUMMARY = /^\s*(average|avg|mean|median|min(imum)?|max(imum)?|count|st(d|d?\.? ?dev)|sd|mittelwert):?\s*$/i;
/** A short row such as "#2" or "#fff" is damaged data, not a comment. */
const TAG = /^\s*#\w+\s*$/;

function locate({ rows, lines }: Rows, { unit, delimiter }: Layout, request: Request): [names: string[], line: number] {
  const { headerLine, expected } = request;
  if (rows.length === 0 && !headerLine)
    throw new DpamError("BAD_FILE", "The file is empty, or at least its first rows are.");
  if (rows.some((row) => row.length > MAX_COLUMNS)) throw tooLarge("The table", MAX_COLUMNS, "columns");
  if (headerLine === 0) return [numberedNames(rows[0].length), 0];
  const at = headerLine ? lines.indexOf(headerLine) : findHeader(rows, expected, (i) => `${unit} ${lines[i]}`);
  if (at < 0)
    throw new DpamError(
      "BAD_FILE",
      `There are no column names on ${unit} ${headerLine}: it is empty, or past the end.`,
    );
  const names = rows[at].map(cellText);
  return [hasRowNames(rows[at], rows.slice(at + 1), delimiter) ? ["", ...names] : names, lines[at]];
}

function sampleOf(head: readonly Rows[], skip: number): Rows {
  const lines = head.flatMap((block) => block.lines);
  const rows = head.flatMap((block) => block.rows);
  const kept = [...rows.keys()].filter((i) => lines[i] >= skip && !rows[i].every(isBlank)).slice(0, SAMPLE_ROWS);
  return { rows: kept.map((i) => rows[i]), lines: kept.map((i) => lines[i]) };
}

function raggedRow(row: Row, line: number, width: number, { unit, delimiter }: Layout): DpamError {
  const advice =
    row.length > width && delimiter
      ? `A cell that holds ${quote(delimiter)} needs quotes around it.`
      : "Complete the row or remove it.";
  return new DpamError(
    "BAD_FILE",
    `The header has ${width} cells, but ${unit} ${line} has ${row.length}: ${quote(row.map(cellText))}. ${advice} ` +
      `If the layout was misjudged, use ${delimiter ? "--delimiter or " : ""}--header-line.`,
  );
}

export async function* readGrid(blocks: AsyncIterable<Rows>, layout: Layout, request: Request): AsyncGenerator<Batch> {
  const { everyRow, onWarning, headerLine: skip = 0 } = request;
  const { unit } = layout;
  // A run of empty rows must not be held without end.
  const weight = ({ rows }: Rows): number => rows.length / 100 + rows.filter((row) => !row.every(isBlank)).length;
  const [head, all] = await peek(blocks, skip + SAMPLE_ROWS, weight);
  const [names, headerLine] = locate(sampleOf(head, skip), layout, request);
  const width = names.length;
  const needed = names.findLastIndex((name) => name !== "") + 1;
  const first = Math.max(
    0,
    names.findIndex((name) => name !== ""),
  );

  function batch(rows: readonly Row[], lines: number[]): Batch {
    const column = (j: number): unknown[] => rows.map((row) => row[j]);
    return { names, lines, column, unit, headerLine, delimiter: layout.delimiter };
  }

  // Rows that are data only if more data follow: those without values, or a total and the summaries under it.
  let held: [row: Row, line: number][] = [];
  const totals = { count: 0, line: 0 };
  for await (const block of all) {
    const rows: Row[] = [];
    const lines: number[] = [];
    for (let i = 0; i < block.rows.length; i++) {
      const row = block.rows[i];
      const line = block.lines[i];
      if (line <= headerLine) continue;
      if (row.every(isBlank)) {
        if (!everyRow) continue;
        if (width > 1) {
          if (row.length > 1) held.push([row, line]);
          continue;
        }
      } else if (row.length !== width && (row.length < needed || !row.slice(width).every(isBlank))) {
        if (isComment(row) && !TAG.test(String(row[0]))) continue;
        throw raggedRow(row, line, width, layout);
      }
      const label = !everyRow && typeof row[first] === "string" ? row[first] : "";
      if (held.length > 0 && SUMMARY.test(label)) {
        held.push([row, line]);
        continue;
      }
      if (held.length > 0) {
        for (const [heldRow, heldLine] of held) {
          rows.push(heldRow);
          lines.push(heldLine);
        }
        held = [];
      }
      // A label that has come before is a category.
      if (TOTAL.test(label) && ++totals.count === 1) {
        held.push([row, line]);
        totals.line = line;
      } else {
        rows.push(row);
        lines.push(line);
      }
    }
    yield batch(rows, lines);
  }
  if (held.length > 0) {
    const [[row, line]] = held;
    const what = everyRow
      ? `rows from ${unit} ${line} on hold no values`
      : held.length === 1
        ? `last row, ${quote(row[first])} on ${unit} ${line}, is a total`
        : `last ${held.length} rows, from ${quote(row[first])} on ${unit} ${line}, are summaries`;
    onWarning?.(`Left out: the ${what}.`);
  } else if (totals.count === 1) {
    onWarning?.(
      `A total on ${unit} ${totals.line} is read as data, as more rows follow. If it sums others, remove it.`,
    );
  }
}

/** Rows that are all in memory, in blocks. */
export async function* inBlocks(rows: readonly Row[]): AsyncGenerator<Rows> {
  for (let at = 0; at < rows.length; at += BATCH_ROWS) {
    const block = rows.slice(at, at + BATCH_ROWS);
    yield { rows: block, lines: lineRange(at + 1, block.length) };
  }
}

import { DpamError, quote } from "../../errors.js";
import { tidy } from "../cells/words.js";
import { MAX_COLUMNS, MAX_DOCUMENT, tooLarge } from "../limits.js";
import { BATCH_ROWS, type Batch, lineRange, numberedNames, type Request } from "./batch.js";
import { gather } from "./bytes.js";
import { inBlocks, readGrid } from "./grid.js";
import { countLines, wholeLines } from "./text.js";

type Fields = Record<string, unknown>;

const isFields = (value: unknown): value is Fields =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/** Python writes NaN and Infinity, which are not JSON, and parsing would round a long identifier. */
const SUSPECT = /NaN|Infinity|[:,[]\s*-?\d{16}/;
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|(NaN)|(-?Infinity|(?<![\d.eE+-])-?\d{16,}(?![\d.eE]))/g;

function parse(text: string, line?: number): unknown {
  const mend = (token: string, nan?: string, odd?: string): string => (nan ? "null" : odd ? `"${odd}"` : token);
  const mended = SUSPECT.test(text) ? text.replace(TOKEN, mend) : text;
  try {
    return JSON.parse(mended);
  } catch (cause) {
    const reason = (cause as Error).message.replace(/\s+/g, " ").replace(/ is not valid JSON$/, "");
    const position = /position (\d+)/.exec(reason)?.[1];
    const at = line ?? (position && 1 + countLines(mended.slice(0, Number(position))));
    throw new DpamError("BAD_FILE", `The file is not valid JSON${at ? ` on line ${at}` : ""}: ${reason}.`);
  }
}

/** Turns records into batches, with a column for every key seen so far. */
function recordReader(unit: "line" | "record"): (records: unknown[], lines: number[]) => Batch {
  const keys = new Set<string>();
  let names: string[] = [];
  return (records, lines) => {
    records.forEach((record, i) => {
      if (!isFields(record)) {
        throw new DpamError("BAD_FILE", `Each row must be a JSON object, but ${unit} ${lines[i]} is ${quote(record)}.`);
      }
      for (const key in record) keys.add(key);
      if (keys.size > MAX_COLUMNS) throw tooLarge("The table", MAX_COLUMNS, "columns");
    });
    const known = [...keys];
    if (known.length > names.length) names = known.map(tidy);
    const column = (j: number): unknown[] =>
      (records as Fields[]).map((record) => (Object.hasOwn(record, known[j]) ? record[known[j]] : null));
    return { names, lines, column, unit, growing: true, hasNull: true };
  };
}

function zip(names: readonly unknown[], rows: readonly unknown[]): Fields[] {
  return rows.map((row, i) => {
    if (Array.isArray(row) && row.length === names.length)
      return Object.fromEntries(names.map((name, j) => [name, row[j]]));
    throw new DpamError(
      "BAD_FILE",
      `Record ${i + 1} should be a list of ${names.length} values, but is ${quote(row)}.`,
    );
  });
}

function fromColumns(columns: Record<string, Fields>): Fields[] {
  const entries = Object.entries(columns);
  const size = (column: Fields): number => Object.keys(column).length;
  const [name, first] = entries[0];
  const odd = entries.find(([, column]) => size(column) !== size(first));
  if (odd) {
    const sizes = `${quote(odd[0])} has ${size(odd[1])} values, but ${quote(name)} has ${size(first)}`;
    throw new DpamError("BAD_FILE", `The JSON is not a table: ${sizes}.`);
  }
  return Object.keys(first).map((row) => Object.fromEntries(entries.map(([key, column]) => [key, column[row]])));
}

/** The rows of a document, in any of the layouts that pandas, R and web services write. */
function recordsOf(document: unknown): unknown[] {
  if (Array.isArray(document)) {
    return Array.isArray(document[0]) ? zip(numberedNames(document[0].length), document) : document;
  }
  if (!isFields(document)) throw new DpamError("BAD_FILE", `The JSON is not a table, but ${quote(document)}.`);
  const { columns, data } = document;
  if (Array.isArray(columns) && Array.isArray(data) && Array.isArray(data[0])) return zip(columns, data);
  const values = Object.values(document);
  const tables = Object.keys(document).filter((key) => Array.isArray(document[key]) && isFields(document[key][0]));
  if (tables.length === 1) return document[tables[0]] as unknown[];
  if (tables.length > 1)
    throw new DpamError("BAD_FILE", `The JSON holds several tables, ${quote(tables)}. Save one alone.`);
  if (values.length === 0) return [];
  if (values.every(isFields) && Object.keys(document).every((key) => /^\d+$/.test(key))) return values;
  const isColumns = values.every(Array.isArray) || values.every(isFields);
  return isColumns ? fromColumns(document as Record<string, Fields>) : [document];
}

export async function* readJson(texts: AsyncIterable<string>, request: Request): AsyncGenerator<Batch> {
  const document = parse((await gather(texts, "The JSON file", MAX_DOCUMENT)).join(""));
  const top: unknown = Array.isArray(document) && document.every(Array.isArray) && document[0];
  if (Array.isArray(top) && top.every((cell) => typeof cell === "string")) {
    return yield* readGrid(inBlocks(document as unknown[][]), { unit: "row" }, request);
  }
  const records = recordsOf(document);
  const toBatch = recordReader("record");
  for (let at = 0; at < records.length; at += BATCH_ROWS) {
    const part = records.slice(at, at + BATCH_ROWS);
    yield toBatch(part, lineRange(at + 1, part.length));
  }
}

export async function* readJsonLines(texts: AsyncIterable<string>): AsyncGenerator<Batch> {
  const toBatch = recordReader("line");
  let first = 1;
  for await (const block of wholeLines(texts)) {
    const all = block.split("\n");
    const lines = lineRange(first, all.length).filter((_, i) => all[i].trim() !== "");
    yield toBatch(
      lines.map((line) => parse(all[line - first], line)),
      lines,
    );
    first += all.length - 1;
  }
}

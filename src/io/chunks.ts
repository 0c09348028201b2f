// Several files as one table, in chunks of rows, as often as it is asked for.
import { DpamError, quote } from "../errors.js";
import type { Notation } from "../types.js";
import type { ColumnType } from "./cells/detect.js";
import type { Request } from "./formats/batch.js";
import type { Source } from "./formats/bytes.js";
import { readBatches } from "./formats/open.js";
import { matchFields, type Plan, type Wanted } from "./plan.js";
import { type Columns, toColumns } from "./read.js";
import { DECIDING_ROWS, TableBuilder } from "./table.js";

export interface Chunk {
  /** At least 1. A chunk never spans two files. */
  rows: number;
  columns: Columns;
  /** Where a row of this chunk stands, as in `line 12 of "2024.csv"`. */
  place(row: number): string;
}

export interface ChunkedTable {
  /** Every chunk has these columns, of these types. */
  types: Record<string, ColumnType>;
  notation: Notation | undefined;
  /** One pass over all files. A chunk has about `rows` rows, or more while a date order or the like is in doubt. */
  chunks(rows?: number): AsyncGenerator<Chunk>;
}

interface NamedFile {
  source: Source;
  name: string;
  request: Request;
}

const CHUNK_ROWS = 65_536;

const inFile = (name: string, message: string): string => (message.includes(name) ? message : `In ${name}: ${message}`);

function blame({ name }: NamedFile, error: unknown): unknown {
  return error instanceof DpamError ? new DpamError(error.code, inFile(name, error.message)) : error;
}

function nameOf(source: Source, index: number): string {
  const name = typeof source === "string" || source instanceof URL ? source : (source as { name?: string })?.name;
  return name === undefined ? `file ${index + 1}` : JSON.stringify(name);
}

/** Keeps later files to the first one's columns and to its spelling of their names. */
function likeFirst(plan: Plan, first: readonly Wanted[], leftOut: readonly Wanted[] = []): Plan {
  return (names) => {
    const wanted = matchFields(names, first);
    const known = new Set([...wanted.map(({ source }) => source), ...leftOut.map(({ name }) => names.find(name))]);
    const extra = plan(names).find(({ source }) => !known.has(source));
    if (!extra) return wanted;
    const advice = "Give all files the same columns, or leave it out with --exclude.";
    throw new DpamError("BAD_FILE", `There is a column ${quote(extra.source)}, which the first file lacks. ${advice}`);
  };
}

/**
 * Reads until every column's type is evident. That takes as many rows as `readTable` decides on, but more where a
 * column is empty so far, and all of a first file of JSON records, since any of them may bring a new key.
 */
async function survey(files: readonly NamedFile[], plan: Plan, request: Request): Promise<[TableBuilder, Wanted[]]> {
  let first: Wanted[] = [];
  let current = files[0];
  const both: Plan = (names) => {
    if (current === files[0]) first = plan(names);
    return current === files[0] ? first : likeFirst(plan, first)(names);
  };
  const table = new TableBuilder(both, { ...request, onWarning: (text) => current.request.onWarning?.(text) });
  try {
    for (current of files) {
      for await (const batch of readBatches(current.source, current.request)) {
        await table.add(batch);
        if (table.rows < DECIDING_ROWS) continue;
        const mayGrow = batch.growing && current === files[0];
        if (table.close((column) => column.isEvident) && !mayGrow) return [table, first];
      }
      table.checkColumns();
      // Numbers end with their file, as the next may write them in another way.
      if (table.close((column) => column.measures !== undefined && column.isEvident)) break;
    }
    table.close(() => true);
    return [table, first];
  } catch (error) {
    throw blame(current, error);
  }
}

async function* chunksOf(
  file: NamedFile,
  plan: Plan,
  notation: Notation | undefined,
  least: number,
): AsyncGenerator<Chunk> {
  const table = new TableBuilder(plan, { ...file.request, notation });
  let held: (readonly number[])[] = [];
  let unit = "";
  function take(): Chunk {
    const { rows, columns } = table.take();
    const lines = held;
    held = [];
    return { rows, columns: toColumns(columns), place: (row) => `${unit} ${lines.flat()[row]} of ${file.name}` };
  }
  try {
    for await (const batch of readBatches(file.source, file.request)) {
      await table.add(batch);
      held.push(batch.lines);
      unit = batch.unit;
      if (table.rows >= least && table.isClear) yield take();
    }
    table.finish();
    if (table.rows > 0) yield take();
  } catch (error) {
    throw blame(file, error);
  }
}

/**
 * Looks at the start of the files, and fixes the columns and their types by the rules of `readTable`. Each source
 * must be one that can be read again: a path, a Blob or bytes. Errors name the file. No warning is given twice.
 */
export async function openTable(sources: readonly Source[], plan: Plan, request: Request): Promise<ChunkedTable> {
  const warned = new Set<string>();
  const files = sources.map((source, index): NamedFile => {
    const name = nameOf(source, index);
    const onWarning = (text: string): void => {
      const message = sources.length > 1 ? inFile(name, text) : text;
      if (!warned.has(message)) request.onWarning?.(message);
      warned.add(message);
    };
    return { source, name, request: { ...request, onWarning } };
  });
  const [table, planned] = await survey(files, plan, request);
  const { columns, notation = request.notation } = table;
  const fixed = likeFirst(plan, columns, planned);
  return {
    types: Object.fromEntries(columns.map(({ name, inferred }) => [name, inferred?.type as ColumnType])),
    notation,
    async *chunks(rows = CHUNK_ROWS) {
      for (const file of files) yield* chunksOf(file, fixed, notation, Math.max(1, rows));
    },
  };
}

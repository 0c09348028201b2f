// One pass over a stream's chunks: the checks that all passes share, and messages that say where a fault lies.
import { mask } from "../../data/columns.js";
import { readExposure } from "../../data/response.js";
import { type Data, type Table, toTable } from "../../data/table.js";
import { badValue, isMissing, toNumbers } from "../../data/values.js";
import { DpamError, quote } from "../../errors.js";
import { Pace } from "../../pace.js";
import type { Roles, Watch } from "../source.js";

export interface Chunk {
  data: Data;
  /** For messages: what it is, such as `chunk 3`, and where a row of it stands, such as `line 12 of "a.csv"`. */
  name: string;
  place(row: number): string;
}

/** A chunk's rows that count. */
export interface Rows {
  chunk: Chunk;
  table: Table;
  /** null when all do. */
  kept: Int32Array | null;
  count: number;
  /** The rows without a target. */
  dropped: number;
}

export function placeOf({ chunk, kept }: Rows, at: number): string {
  return chunk.place(kept ? kept[at] : at);
}

/** Passwords in addresses and in connection strings. */
const SECRETS =
  /(?<=:\/\/[^\s/:]*:)\S*(?=@)|(?<=(?:password|pwd|secret|token|key)\w*["']?\s*[=:]\s*)(?:'[^']*'|"[^"]*"|[^\s&;]+)/gi;

export function sourceFailed(what: string, error: unknown): DpamError {
  const reason = error instanceof Error ? error.message : String(error);
  return new DpamError("SOURCE_FAILED", `${what}: ${reason.replace(SECRETS, "***")}`);
}

function hasGaps(values: ArrayLike<unknown>): boolean {
  if (!(values instanceof Float64Array)) return Array.prototype.some.call(values, isMissing);
  for (let i = 0; i < values.length; i++) if (Number.isNaN(values[i])) return true;
  return false;
}

function rowsWhere(count: number, test: (row: number) => boolean): Int32Array {
  const rows = new Int32Array(count);
  let kept = 0;
  for (let row = 0; row < count; row++) if (test(row)) rows[kept++] = row;
  return rows.subarray(0, kept);
}

function countingRows(chunk: Chunk, table: Table, roles: Roles): Rows {
  const target = table.column(roles.target);
  let kept = hasGaps(target) ? rowsWhere(table.rows, (row) => !isMissing(target[row])) : null;
  const dropped = table.rows - (kept?.length ?? table.rows);
  if (roles.weights !== undefined) {
    const w = toNumbers(mask(table.column(roles.weights), kept), roles.weights);
    const bad = w.findIndex((weight, row) => !(weight >= 0) && !isMissing(target[row]));
    if (bad >= 0) throw badValue(roles.weights, bad, w[bad], "a weight cannot be negative or missing");
    if (w.includes(0)) kept = rowsWhere(table.rows, (row) => w[row] > 0);
  }
  if (roles.exposure !== undefined) {
    const exposure = readExposure(table, roles, kept);
    if (exposure.includes(0)) kept = rowsWhere(table.rows, (row) => exposure[row] > 0);
  }
  return { chunk, table, kept, count: kept?.length ?? table.rows, dropped };
}

function checkNames(names: string[], first: { name: string; names: Set<string> }): void {
  const extra = names.find((name) => !first.names.has(name));
  if (extra === undefined && names.length === first.names.size) return;
  const absent = [...first.names].find((name) => !names.includes(name));
  const how =
    absent === undefined
      ? `has a column ${quote(extra)}, which ${first.name} lacks`
      : `lacks the column ${quote(absent)} of ${first.name}`;
  throw new DpamError("BAD_DATA", `The table ${how}. Every part must have the same columns.`);
}

/** A message of `badValue`, with other words for its row. */
export function atPlace(message: string, words: (row: number) => string): string {
  return message.replace(/^(.*) in row (\d+):/s, (_, head, row) => `${head}${words(Number(row))}:`);
}

/** A message about a chunk's own row, as one about the source. */
function locate(error: unknown, { name, place }: Chunk): unknown {
  if (
    !(error instanceof DpamError) ||
    error.code === "SOURCE_CHANGED" ||
    error.code === "BAD_OPTION" ||
    error.code === "MISSING_COLUMN"
  )
    return error;
  const placed = atPlace(error.message, (row) => ` in ${place(row)}`);
  return new DpamError(error.code, placed === error.message ? `In ${name}: ${placed}` : placed);
}

/** Shows `visit` each chunk that has rows. However the pass ends, the stream is closed. */
export async function readPass(
  chunks: AsyncIterator<Chunk>,
  roles: Roles,
  { signal, onRows }: Watch,
  visit: (rows: Rows, pace: Pace) => void | Promise<void>,
): Promise<void> {
  let read = 0;
  let first: { name: string; names: Set<string> } | undefined;
  let isWaiting = false;
  const pace = new Pace(signal, () => onRows(read));
  try {
    for (;;) {
      isWaiting = true;
      const { done, value: chunk } = await pace.wait(chunks.next());
      isWaiting = false;
      signal?.throwIfAborted();
      if (done) return;
      try {
        const table = toTable(chunk.data);
        if (table.rows === 0) continue;
        first ??= { name: chunk.name, names: new Set(table.names()) };
        checkNames(table.names(), first);
        const rows = countingRows(chunk, table, roles);
        await visit(rows, pace);
        read += rows.count;
      } catch (error) {
        throw locate(error, chunk);
      }
      if (pace.due()) await pace.breathe();
    }
  } catch (error) {
    // A stream that is stuck on its next chunk would keep an abort waiting. The first error is the one to report.
    const closed = chunks.return?.().catch(() => undefined);
    if (!isWaiting) await closed;
    signal?.throwIfAborted();
    throw error;
  }
}

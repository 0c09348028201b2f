// Tables on their way to a worker. A buffer is handed over only if it was made here, so the caller's data stay whole.
import { cached } from "../arrays.js";
import { notationOf, withNotation } from "../data/notation.js";
import { type Data, lookup, type Table } from "../data/table.js";
import { isMissing } from "../data/values.js";
import type { Pace } from "../pace.js";
import type { Notation } from "../types.js";

type Typed = ArrayBufferView & ArrayLike<unknown>;

/** Cloning an array of values takes many times as long as making one of these. */
export type PackedColumn =
  | { kind: "numbers"; values: Typed }
  | { kind: "dates"; values: Float64Array }
  | { kind: "codes"; values: Int32Array; cells: unknown[] };

export interface PackedTable {
  rows: number;
  /** All its columns, of which only those that the job reads are sent. */
  names: string[];
  columns: Map<string, PackedColumn>;
  notation: Notation | undefined;
}

/** The cells as numbers, with NaN for a gap, if all the others pass the test. */
function numbersOf(cells: ArrayLike<unknown>, test: (cell: unknown) => boolean): Float64Array | undefined {
  const values = new Float64Array(cells.length);
  for (let i = 0; i < values.length; i++) {
    if (test(cells[i])) values[i] = Number(cells[i]);
    else if (isMissing(cells[i])) values[i] = NaN;
    else return undefined;
  }
  return values;
}

/** A fit refuses any other cell by its column and row, which it can do only if the cell arrives. */
function cloneable(cell: unknown): unknown {
  const isPlain = cell === null || cell instanceof Date || !["object", "function", "symbol"].includes(typeof cell);
  return isPlain ? cell : {};
}

function pack(cells: ArrayLike<unknown>): PackedColumn {
  if (ArrayBuffer.isView(cells)) {
    // The `slice` of a Buffer would not copy.
    const values = cells.buffer instanceof SharedArrayBuffer ? cells : Uint8Array.prototype.slice.call(cells);
    return { kind: "numbers", values: values as Typed };
  }
  const numbers = numbersOf(cells, (cell) => typeof cell === "number");
  if (numbers) return { kind: "numbers", values: numbers };
  const times = numbersOf(cells, (cell) => cell instanceof Date);
  if (times) return { kind: "dates", values: times };
  const codes = new Map<unknown, number>();
  const values = new Int32Array(cells.length);
  const next = (): number => codes.size;
  for (let i = 0; i < values.length; i++) values[i] = cached(codes, cells[i], next);
  return { kind: "codes", values, cells: Array.from(codes.keys(), cloneable) };
}

/** Adds the buffer that may be handed over to `transfer`. */
export function packColumn(cells: ArrayLike<unknown>, transfer: ArrayBuffer[]): PackedColumn {
  const packed = pack(cells);
  if (packed.values.buffer instanceof ArrayBuffer) transfer.push(packed.values.buffer);
  return packed;
}

export function unpackColumn(packed: PackedColumn): ArrayLike<unknown> {
  if (packed.kind === "numbers") return packed.values;
  if (packed.kind === "dates") return Array.from(packed.values, (time) => (Number.isNaN(time) ? null : new Date(time)));
  return Array.from(packed.values, (code) => packed.cells[code]);
}

/** `table` is that of `data`. */
export async function packTable(
  data: Data,
  table: Table,
  wanted: ReadonlySet<unknown>,
  transfer: ArrayBuffer[],
  pace: Pace,
): Promise<PackedTable> {
  const names = table.names();
  const columns = new Map<string, PackedColumn>();
  for (const name of names.filter((own) => wanted.has(own))) {
    if (pace.due()) await pace.breathe();
    columns.set(name, packColumn(table.column(name), transfer));
  }
  return { rows: table.rows, names, columns, notation: notationOf(data) };
}

export function unpackTable({ rows, names, columns, notation }: PackedTable): Data {
  return withNotation(
    lookup(rows, names, (name) => unpackColumn(columns.get(name) as PackedColumn)),
    notation,
  );
}

import { DpamError, quote, suggest } from "../errors.js";

/** The part of an Apache Arrow table that is read. */
export interface ArrowLike {
  numRows: number;
  schema: { fields: readonly { name: string; type?: unknown }[] };
  getChild(name: string): Iterable<unknown> | null;
}

/** Row objects, arrays of values (columns `x1`, `x2`, …), an object of columns, or an Arrow table. */
export type Data = readonly object[] | ArrowLike | object;

/** Any accepted shape of data, seen as named columns of raw values. Never copies a column it can lend. */
export interface Table {
  rows: number;
  names(): string[];
  /** Throws when there is no such column. */
  column(name: string): ArrayLike<unknown>;
}

export function isColumn(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && !(value instanceof DataView));
}

export function missingColumn(name: string, names: readonly string[]): DpamError {
  return new DpamError("MISSING_COLUMN", `The data have no column ${quote(name)}.${suggest(name, names)}`);
}

function fromObjects(rows: readonly Record<string, unknown>[]): Table {
  const names = (): string[] => {
    const found = new Set<string>();
    for (const row of rows) for (const name of Object.keys(row)) found.add(name);
    return [...found];
  };
  return {
    rows: rows.length,
    names,
    column(name) {
      // A column called "constructor" must not be read from the prototype of a row that lacks it.
      const shadowed = name in Object.prototype;
      const has = (row: object): boolean => (shadowed ? Object.hasOwn(row, name) : name in row);
      if (rows.length > 0 && !rows.some(has)) throw missingColumn(name, names());
      return rows.map((row) => (shadowed && !has(row) ? undefined : row[name]));
    },
  };
}

function fromArrays(rows: readonly ArrayLike<unknown>[]): Table {
  const width = rows[0].length;
  const ragged = rows.findIndex((row) => row.length !== width);
  if (ragged >= 0) {
    throw new DpamError("BAD_DATA", `Row ${ragged} has ${rows[ragged].length} values, but row 0 has ${width}.`);
  }
  const names = Array.from({ length: width }, (_, j) => `x${j + 1}`);
  return lookup(rows.length, names, (_, j) => rows.map((row) => row[j]));
}

function lookup(rows: number, names: string[], read: (name: string, index: number) => ArrayLike<unknown>): Table {
  const indices = new Map(names.map((name, j) => [name, j]));
  return {
    rows,
    names: () => names,
    column(name) {
      const index = indices.get(name);
      if (index === undefined) throw missingColumn(name, names);
      return read(name, index);
    },
  };
}

/** An Arrow decimal is a signed integer in 32-bit words, lowest first, over a power of ten. */
function fromDecimal(words: Uint32Array, scale: number): number {
  const whole = words.reduceRight((sum, word) => (sum << 32n) + BigInt(word), 0n);
  return Number(`${BigInt.asIntN(32 * words.length, whole)}e${-scale}`);
}

function fromArrow(table: ArrowLike): Table {
  const { fields } = table.schema;
  return lookup(
    table.numRows,
    fields.map((field) => field.name),
    (name, j) => {
      const values = Array.from(table.getChild(name) ?? []);
      const { scale } = Object(fields[j].type);
      if (scale !== undefined)
        return values.map((value) => (value instanceof Uint32Array ? fromDecimal(value, scale) : value));
      // Arrow hands out dates and timestamps as milliseconds.
      const dated = /^(Date|Timestamp)/.test(String(fields[j].type));
      return dated ? values.map((value) => (typeof value === "number" ? new Date(value) : value)) : values;
    },
  );
}

function fromColumns(data: Record<string, unknown>): Table {
  const names = Object.keys(data);
  const columns = names.map((name) => {
    const column = data[name];
    if (isColumn(column)) return column;
    throw new DpamError("BAD_DATA", `Column ${quote(name)} is not an array. To pass a single row, write [row].`);
  });
  const rows = columns[0]?.length ?? 0;
  const odd = columns.findIndex((column) => column.length !== rows);
  if (odd >= 0) {
    throw new DpamError(
      "BAD_DATA",
      `Column ${quote(names[odd])} has ${columns[odd].length} values, but column ${quote(names[0])} has ${rows}.`,
    );
  }
  return lookup(rows, names, (_, j) => columns[j]);
}

export function toTable(data: Data): Table {
  if (typeof data !== "object" || data === null || ArrayBuffer.isView(data) || data instanceof Promise) {
    throw new DpamError("BAD_DATA", `Data must be an array of rows or an object of columns, not ${quote(data)}.`);
  }
  if (Array.isArray(data)) {
    const positional = isColumn(data[0]);
    const odd = data.findIndex((row) => typeof row !== "object" || row === null || isColumn(row) !== positional);
    if (odd >= 0) {
      throw new DpamError(
        "BAD_DATA",
        `Row ${odd} is ${quote(data[odd])}, not ${positional ? "an array" : "an object"}.`,
      );
    }
    return positional ? fromArrays(data) : fromObjects(data);
  }
  const isArrow = typeof (data as ArrowLike).getChild === "function";
  return isArrow ? fromArrow(data as ArrowLike) : fromColumns(data as Record<string, unknown>);
}

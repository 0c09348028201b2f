import { list } from "../arrays.js";
import { badOption, DpamError, quote, suggest } from "../errors.js";
import { type ArrowColumn, arrowValues } from "./arrow.js";

/** The part of an Apache Arrow table that is read. */
export interface ArrowLike {
  numRows: number;
  schema: { fields: readonly { name: string; type?: unknown }[] };
  getChild(name: string): Iterable<unknown> | null;
}

/** The part of an Arquero table that is read. */
interface ArqueroLike {
  numRows(): number;
  columnNames(): string[];
  column(name: string): { type?: unknown };
  /** With the table's filter and order applied. */
  array(name: string): unknown[];
}

/** Row objects, arrays of values (columns `x1`, `x2`, …), an object of columns, or an Arrow or Arquero table. */
export type Data = readonly object[] | ArrowLike | object;

/** Any accepted shape of data, seen as named columns of raw values. Never copies a column it can lend. */
export interface Table {
  rows: number;
  names(): string[];
  /** Throws when there is no such column. With `asStored`, Arrow's dates and times are not made Dates. */
  column(name: string, asStored?: boolean): ArrayLike<unknown>;
}

export function isColumn(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && !(value instanceof DataView));
}

export function missingColumn(name: string, names: readonly string[]): DpamError {
  return new DpamError("MISSING_COLUMN", `The data have no column ${quote(name)}.${suggest(name, names)}`);
}

/** The values of an option that is a column's name or an array, and what messages call them. */
export function roleColumn(table: Table, role: string, given: unknown): [values: ArrayLike<unknown>, name: string] {
  if (typeof given === "string") return [table.column(given), given];
  if (!isColumn(given)) {
    const why = given === true || given === null ? `: the model was fitted with an array of ${role}s` : "";
    throw badOption(`Option "${role}" must be a column's name or an array${why}.`);
  }
  if (given.length === table.rows) return [given, role];
  throw badOption(`Option "${role}" has ${given.length} values, but the data have ${table.rows} rows.`);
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
  const names = list(width, (j) => `x${j + 1}`);
  return lookup(rows.length, names, (_, j) => rows.map((row) => row[j]));
}

type Read = (name: string, index: number, asStored?: boolean) => ArrayLike<unknown>;

/** The tables that `lookup` has made. They serve as data too. */
const tables = new WeakSet<object>();

export function lookup(rows: number, names: string[], read: Read): Table {
  const indices = new Map(names.map((name, j) => [name, j]));
  const table: Table = {
    rows,
    names: () => names,
    column(name, asStored) {
      const index = indices.get(name);
      if (index === undefined) throw missingColumn(name, names);
      return read(name, index, asStored);
    },
  };
  tables.add(table);
  return table;
}

function fromArrow(table: ArrowLike): Table {
  const { fields } = table.schema;
  const names = fields.map((field) => field.name);
  return lookup(table.numRows, names, (name, j, asStored) =>
    arrowValues(table.getChild(name) as ArrowColumn, fields[j].type, name, asStored),
  );
}

/** A table that came from Arrow keeps its columns, and so their types. */
function fromArquero(table: ArqueroLike): Table {
  return lookup(table.numRows(), table.columnNames(), (name) =>
    arrowValues(table.array(name), table.column(name).type, name),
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
  if (tables.has(data)) return data as Table;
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
  if (typeof (data as ArqueroLike).columnNames === "function") return fromArquero(data as ArqueroLike);
  const isArrow = typeof (data as ArrowLike).getChild === "function";
  return isArrow ? fromArrow(data as ArrowLike) : fromColumns(data as Record<string, unknown>);
}

// Gathers batches of raw cells into typed columns.
import { DpamError, quote } from "../errors.js";
import type { Notation } from "../types.js";
import { Column, type Values } from "./cells/column.js";
import type { ColumnType } from "./cells/detect.js";
import { describe, typed } from "./cells/measures.js";
import { type Batch, lineRange, type Request } from "./formats/batch.js";
import { cellText, isBlank } from "./formats/header.js";
import { MAX_CELLS, MAX_COLUMNS, tooLarge } from "./limits.js";
import { Names } from "./names.js";
import type { Plan, Wanted } from "./plan.js";

export interface Part {
  rows: number;
  /** In the order of the plan. */
  columns: [wanted: Wanted, values: Values][];
}

/** Types and styles are fixed after this many rows, so that a long file is not held as text. */
export const DECIDING_ROWS = 50_000;

/**
 * How many different numbers, and nothing else, make a column of numbers before then. A wide table asks for
 * fewer, as looking up cells is slow once the texts of all columns no longer fit in cache.
 */
const convincing = (columns: number): number => Math.min(1024, Math.max(16, 20_000 / columns));

export function renameDuplicates(names: readonly string[]): string[] {
  const taken = new Set(names);
  const counts = new Map<string, number>();
  return names.map((name) => {
    let count = (counts.get(name) ?? 0) + 1;
    while (count > 1 && taken.has(`${name}_${count}`)) count++;
    counts.set(name, count);
    return count === 1 || name === "" ? name : `${name}_${count}`;
  });
}

export class TableBuilder {
  #rows = 0;
  #decidedAt = 0;
  readonly #plan: Plan;
  readonly #options: Request;
  #columns: { wanted: Wanted; index: number; column: Column }[] = [];
  /** The columns without a name that have held nothing so far. */
  #unnamed: number[] = [];
  #header: Batch | undefined;
  /** Batches of records that came before a column that the plan needs, and the complaint about it. */
  #waiting: Batch[] = [];
  #absent: DpamError | undefined;

  constructor(plan: Plan, request: Request) {
    this.#plan = plan;
    this.#options = { ...request, missing: [...(request.notation?.missing ?? []), ...(request.missing ?? [])] };
  }

  /** What a shorter file of this kind might not show, if there is anything. */
  get notation(): Notation | undefined {
    const delimiter = this.#header?.delimiter;
    const all = this.#columns.flatMap(({ column }) => column.measures ?? []);
    const agreed = (kind: string): string | undefined => {
      const styles = new Set(all.flatMap((measures) => (measures.kind === kind && measures.style) || []));
      return styles.size === 1 ? [...styles][0] : undefined;
    };
    const [decimal, dateOrder] = [agreed("number"), agreed("date")];
    const isUsual = decimal === "point" && delimiter !== ";" && !all.some((it) => it.kind === "number" && it.hasCommas);
    const styles = { ...(decimal && !isUsual && { decimal }), ...(dateOrder && { dateOrder }) } as Notation;
    const notation: Notation = Object.keys(styles).length > 0 && delimiter ? { delimiter, ...styles } : styles;
    if (this.#options.missing?.length) notation.missing = [...new Set(this.#options.missing)];
    return Object.keys(notation).length > 0 ? notation : undefined;
  }

  /** The rows that are held. */
  get rows(): number {
    return this.#rows;
  }

  /** The columns so far, with the inferred type of each that is closed. */
  get columns(): Wanted[] {
    const flat = this.#columns.filter(({ column }) => !column.nested);
    return flat.map(({ wanted, column }) => ({ ...wanted, inferred: column.inferred }));
  }

  /** Whether every cell so far has its value. */
  get isClear(): boolean {
    return !this.#absent && this.#columns.every(({ column }) => !column.measures?.doubts.length);
  }

  /** `room` is the number of rows to make room for, if it is known. */
  async add(next: Batch, room = 0): Promise<void> {
    if (next.names !== this.#header?.names) this.#arrange(next);
    if (room * this.#columns.length > MAX_CELLS) throw tooLarge("The table", MAX_CELLS, "cells");
    this.#waiting.push(next);
    if (this.#absent) return;
    const enough = convincing(this.#columns.length);
    for (const batch of this.#waiting.splice(0)) {
      const { lines, names } = batch;
      for (const { index, column } of this.#columns) {
        if (column.inferred) continue;
        column.reserve(room);
        column.add(index < names.length ? await batch.column(index) : lines.map(() => null), lines);
        column.review(enough);
        column.resolve();
      }
      await this.#checkUnnamed(batch);
      this.#rows += lines.length;
    }
    if (this.#rows * this.#columns.length > MAX_CELLS) throw tooLarge("The table", MAX_CELLS, "cells");
    if (this.#rows - this.#decidedAt < Math.max(DECIDING_ROWS, this.#decidedAt)) return;
    this.#decidedAt = this.#rows;
    this.#settle();
  }

  /** At the end of a file: refuses one that lacks a column, and tells of those that are left out. */
  checkColumns(): void {
    if (!this.#header) throw new DpamError("BAD_FILE", "The file is empty.");
    if (this.#absent) throw this.#absent;
    this.#warnOfNested();
  }

  finish(): void {
    this.checkColumns();
    this.#settle();
    for (const { column } of this.#columns) if (column.measures?.doubts.length) throw column.measures.ambiguity();
  }

  /**
   * For a survey of the table: drops the rows, and closes the columns that pass the test. Later batches skip those.
   * Returns whether all are closed.
   */
  close(test: (column: Column) => boolean): boolean {
    this.#settle();
    this.#warnOfNested();
    for (const { column } of this.#columns) {
      if (test(column)) column.close();
      column.forget();
    }
    [this.#rows, this.#decidedAt] = [0, 0];
    return !this.#absent && this.#columns.every(({ column }) => column.inferred || column.nested);
  }

  take(): Part {
    const rows = this.#rows;
    [this.#rows, this.#decidedAt] = [0, 0];
    const flat = this.#columns.filter(({ column }) => !column.nested);
    return { rows, columns: flat.map(({ wanted, column }) => [wanted, column.take()]) };
  }

  warnOfUnseen(): void {
    for (const { column } of this.#columns) {
      const { count, first } = column.unseen;
      if (!first) continue;
      const rows = count === 1 ? "That row gets" : `${count.toLocaleString("en-US")} such rows get`;
      this.#options.onWarning?.(
        `${describe(column.site, first)}, a category that the model has not seen. ${rows} the average effect.`,
      );
    }
  }

  #warnOfNested(): void {
    for (const { column } of this.#columns.filter(({ column }) => column.nested)) {
      this.#options.onWarning?.(`Column ${quote(column.site.name)} is left out: it holds lists or objects.`);
    }
  }

  /** Fixes the types that the cells so far allow, and the styles that they or the hints do. */
  #settle(): void {
    for (const { column } of this.#columns) if (!column.inferred) column.settle(true);
    const proved = new Set(this.#columns.flatMap(({ column }) => column.measures?.proved ?? []));
    const delimiter = this.#header?.delimiter;
    const { notation = {} } = this.#options;
    const trained = notation.delimiter === delimiter ? [notation.decimal, notation.dateOrder] : [];
    for (const { column } of this.#columns) column.resolve({ proved, trained, delimiter });
  }

  #arrange(batch: Batch): void {
    const before = this.#header?.names ?? [];
    this.#header = batch;
    if (batch.names.length > MAX_COLUMNS) throw tooLarge("The table", MAX_COLUMNS, "columns");
    const names = this.#options.renameDuplicates ? renameDuplicates(batch.names) : batch.names;
    let plan: Wanted[];
    try {
      plan = this.#plan(new Names(names));
      this.#absent = undefined;
    } catch (error) {
      if (!(batch.growing && error instanceof DpamError && error.code === "MISSING_COLUMN")) throw error;
      this.#absent = error;
      return;
    }
    const key = ({ name, type }: Wanted): string => `${type} ${name}`;
    const known = new Map(this.#columns.map(({ wanted, column }) => [key(wanted), column]));
    this.#unnamed = [...names.keys()].filter((j) => names[j] === "" && (before[j] !== "" || this.#unnamed.includes(j)));
    this.#columns = plan.map((wanted) => {
      const index = this.#indexOf(wanted.source, names, batch);
      const column = known.get(key(wanted)) ?? this.#start(wanted, batch.types?.[index], batch);
      column.site.unit = batch.unit;
      return { wanted, index, column };
    });
  }

  #start(wanted: Wanted, declared: ColumnType | undefined, { unit, hasNull = false }: Batch): Column {
    const isOpen = (wanted.type ?? "labels") === "labels" && !wanted.inferred;
    const spec = isOpen && declared ? { ...wanted, type: declared } : wanted;
    const column = new Column(spec, { name: wanted.source, unit, options: this.#options }, hasNull);
    column.add(new Array(this.#rows).fill(null), lineRange(1, this.#rows));
    return column;
  }

  #indexOf(name: string, names: readonly string[], { unit, headerLine }: Batch): number {
    const index = names.indexOf(name);
    const twin = names.indexOf(name, index + 1);
    if (twin < 0) return index;
    throw new DpamError(
      "AMBIGUOUS_FILE",
      `Columns ${index + 1} and ${twin + 1} are both called ${quote(name)}${headerLine ? ` on ${unit} ${headerLine}` : ""}. ` +
        `Rename one, or use --rename-duplicates to call the second ${typed(`${name}_2`)}.`,
    );
  }

  /** Row numbers and empty columns go without a word. Other values under no name are worth one. */
  async #checkUnnamed(batch: Batch): Promise<void> {
    for (const j of this.#unnamed.filter((index) => index < batch.names.length)) {
      const cells = Array.from(await batch.column(j));
      const at = cells.findIndex((cell) => !isBlank(cell) && !(j === 0 && Number.isInteger(Number(cell))));
      if (at < 0) continue;
      this.#unnamed = this.#unnamed.filter((index) => index !== j);
      const example = `${quote(cellText(cells[at]))} on ${batch.unit} ${batch.lines[at]}`;
      this.#options.onWarning?.(`Column ${j + 1} is left out, as it has no name. It holds ${example}.`);
    }
  }
}

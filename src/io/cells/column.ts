// One column on its way from raw cells to typed values, in a single pass. Until its type is known, a row holds
// an index into the column's different cells, so that no spelling is lost. From then on it holds its number.
import { DpamError, quote } from "../../errors.js";
import { MAX_CELL, MAX_TEXTS, tooLarge } from "../limits.js";
import { Counted } from "./counted.js";
import { type ColumnType, detect, type Entry } from "./detect.js";
import { type InferredType, inferType } from "./inferred.js";
import { kindOf } from "./kinds.js";
import { levelMatcher } from "./levels.js";
import { describe, type Hints, Measures, type Site, typed } from "./measures.js";
import { parsePlain } from "./numbers.js";
import { parseBoolean, tidy, unwrap } from "./words.js";

export type Values = Float64Array | (string | null)[] | (boolean | null)[] | (Date | null)[];

/** A column shorter than this grows in larger steps, since copying into fresh memory costs more than unused room. */
const SHORT_COLUMN = 1 << 19;

/** What is known about a column before it is read. */
export interface ColumnSpec {
  /** "raw" keeps the cells as text; "labels" detects the type, but keeps a target's words such as yes and no. */
  type?: ColumnType | "raw" | "labels";
  /** A model's levels, for a category. */
  levels?: readonly string[];
  /** No value may be missing. */
  complete?: boolean;
  /** A time in a column of numbers is the count that the file stores, as models of format version 1 learnt it. */
  asStored?: boolean;
  /** A model's column of numbers other than 0 and 1, so that yes and no cannot stand for them. */
  isQuantity?: boolean;
  /** A column of numbers that starts with a date is one of dates, as it is for `fit`. */
  mayBeDates?: boolean;
  /** What an earlier look at the table decided. */
  inferred?: InferredType;
}

/** Objects, lists and bytes. */
const isNested = (cell: unknown): boolean => typeof cell === "object" && cell !== null && !(cell instanceof Date);

function rawText(cell: unknown): string {
  if (cell instanceof Date) return cell.toJSON() ?? "";
  if (isNested(cell)) return JSON.stringify(cell, (_, item) => (typeof item === "bigint" ? String(item) : item));
  return Number.isNaN(cell) ? "" : String(cell ?? "");
}

export class Column {
  measures: Measures | undefined;
  /** Set once a cell turns out to be a list or an object, in a column that may be left out. */
  nested = false;
  /** Cells that match none of the model's levels, and the first of them. */
  unseen: { count: number; first?: Entry } = { count: 0 };
  /** Set by `close`. */
  inferred: InferredType | undefined;
  readonly site: Site;
  readonly #spec: ColumnSpec;
  readonly #hasNull: boolean;
  readonly #missing: Set<string>;
  readonly #match: ReturnType<typeof levelMatcher> | undefined;
  #values = new Float64Array(0);
  #rows = 0;
  #entries: Entry[] = [];
  #codes = new Map<unknown, number>();
  #inReview = true;
  #mayBeDates: boolean;

  constructor(spec: ColumnSpec, site: Site, hasNull: boolean) {
    this.site = site;
    this.#spec = spec;
    this.#hasNull = hasNull;
    this.#missing = new Set(site.options.missing?.map(tidy));
    this.#match = spec.levels && levelMatcher(spec.levels);
    const type = spec.inferred?.type ?? spec.type;
    const isStated = spec.type === "number" || spec.type === "date";
    if (type === "number" || type === "date") this.measures = new Measures(type, site, isStated, spec.isQuantity);
    this.#mayBeDates = spec.mayBeDates === true && !spec.inferred;
  }

  /** Makes room for this many rows in all. */
  reserve(rows: number): void {
    if (rows <= this.#values.length) return;
    const { length } = this.#values;
    const grown = new Float64Array(Math.max(rows, (length < SHORT_COLUMN ? 4 : 2) * length));
    grown.set(this.#values.subarray(0, this.#rows));
    this.#values = grown;
  }

  add(cells: ArrayLike<unknown>, lines: readonly number[]): void {
    const start = this.#rows;
    this.reserve(start + cells.length);
    this.#rows += cells.length;
    if (this.#mayBeDates) this.#lookForDates(cells, lines);
    if (this.measures) this.#addMeasures(this.measures, cells, lines, start);
    else this.#addCodes(cells, lines, start);
  }

  /** Settles the type early if `enough` different cells all agree on it. */
  review(enough: number): void {
    if (this.#entries.length < enough || !this.#inReview) return;
    this.settle(false);
    // A column that was not clear then is looked at again only when it must be.
    this.#inReview = false;
  }

  /** Starts to hold numbers if the cells so far say so. Unless `firm`, it waits when some cells do not fit. */
  settle(firm: boolean): void {
    if (this.measures || this.nested || this.#spec.inferred || (this.#spec.type ?? "labels") !== "labels") return;
    const { type, strays } = detect(this.#entries, this.site);
    if ((type === "number" || type === "date") && (firm || !strays)) this.#become(type);
  }

  resolve(hints?: Hints): void {
    this.measures?.resolve(this.#values, hints);
  }

  /** Whether later cells are unlikely to change how the column is read. Sorted rows may show one answer for long. */
  get isEvident(): boolean {
    if (this.measures) return this.measures.doubts.length === 0 && !this.#mayBeDates;
    if (this.nested || (this.#spec.type ?? "labels") !== "labels") return true;
    const present = this.#entries.filter(({ kind }) => kind !== "missing");
    const answers = new Set(present.map(({ text }) => parseBoolean(text)));
    return answers.size > 1 || answers.has(undefined);
  }

  /** Decides how the column is read, from the cells so far. */
  close(): void {
    if (this.nested) return;
    this.inferred ??= this.measures
      ? { type: this.measures.kind }
      : inferType(this.#entries, this.site, this.#spec.type, this.#hasNull);
  }

  /** Drops the rows so far, but not what they have shown. */
  forget(): void {
    this.#rows = 0;
    this.measures?.doubts.splice(1);
  }

  /** Hands over the rows so far, and starts again. */
  take(): Values {
    const values = this.#values.subarray(0, this.#rows);
    const entries = this.#entries;
    [this.#values, this.#rows, this.#entries, this.#codes] = [new Float64Array(0), 0, [], new Map()];
    if (this.measures?.kind === "number") return values;
    if (this.measures) return spread(values, (time) => (Number.isNaN(time) ? null : new Date(time)));
    const labels = this.#labels(entries);
    return labels ? (spread(values, (code) => labels[code]) as Values) : values.fill(Number.NaN);
  }

  #lookForDates(cells: ArrayLike<unknown>, lines: readonly number[]): void {
    for (let i = 0; i < cells.length && this.#mayBeDates; i++) {
      const cell = cells[i];
      const kind = kindOf(this.#text(cell, lines[i]));
      this.#mayBeDates = kind === "missing";
      const isSpan = cell instanceof Counted && cell.span !== undefined;
      if (kind === "date" && !isSpan) this.measures = new Measures("date", this.site, true);
    }
  }

  #addMeasures(measures: Measures, cells: ArrayLike<unknown>, lines: readonly number[], start: number): void {
    const values = this.#values;
    if (cells instanceof Float64Array && measures.kind === "number" && this.#missing.size === 0) {
      values.set(cells, start);
      if (isSound(cells, this.#spec.complete)) return;
    }
    const plain = this.#missing.size === 0 || ![...this.#missing].some((text) => kindOf(text) === "number");
    for (let i = 0; i < cells.length; i++) {
      const cell = cells[i];
      const { mark } = measures;
      const value = plain && typeof cell === "string" && !Number.isNaN(mark) ? parsePlain(cell, mark) : Number.NaN;
      values[start + i] = Number.isFinite(value) ? value : this.#measure(measures, cell, lines[i], start + i);
    }
  }

  #measure(measures: Measures, cell: unknown, line: number, row: number): number {
    if (cell === "" && !this.#spec.complete) return Number.NaN;
    if (cell instanceof Date && measures.kind === "date") return cell.getTime();
    if (measures.kind === "number" && (typeof cell === "number" || typeof cell === "bigint") && !Number.isNaN(cell)) {
      if (this.#missing.size === 0 || !this.#isMarked(String(cell))) return measures.finite(Number(cell), line);
    }
    if (cell instanceof Counted) return measures.time(cell, line, this.#spec.asStored);
    const text = this.#text(cell, line);
    const pending = measures.doubts.length;
    const value = measures.read(text, line, row);
    if (this.#spec.complete && Number.isNaN(value) && measures.doubts.length === pending) {
      throw new DpamError("BAD_VALUE", `Column ${quote(this.site.name)} needs a value on ${this.site.unit} ${line}.`);
    }
    return value;
  }

  #addCodes(cells: ArrayLike<unknown>, lines: readonly number[], start: number): void {
    const [values, entries, codes] = [this.#values, this.#entries, this.#codes];
    for (let i = 0; i < cells.length && !this.nested; i++) {
      const cell = cells[i];
      const key = typeof cell === "object" && cell !== null ? rawText(cell) : cell;
      let code = codes.get(key);
      if (code === undefined) {
        code = entries.push(this.#entry(cell, lines[i])) - 1;
        codes.set(key, code);
      }
      entries[code].count++;
      values[start + i] = code;
    }
  }

  #entry(cell: unknown, line: number): Entry {
    const { name } = this.site;
    if (this.#entries.length >= MAX_TEXTS) {
      throw tooLarge(`Column ${quote(name)}`, MAX_TEXTS, "different texts", `Use --exclude ${typed(name)}.`);
    }
    if (this.#spec.type === "raw") return { cell, text: rawText(cell), line, kind: "word", count: 0 };
    const text = this.#text(cell, line);
    if (isNested(cell) && this.#spec.type !== undefined) {
      throw new DpamError("BAD_VALUE", `${describe(this.site, { text, line })}, but a cell must be a single value.`);
    }
    this.nested = isNested(cell);
    return { cell, text, line, kind: kindOf(text), count: 0 };
  }

  #text(cell: unknown, line: number): string {
    const raw = rawText(cell);
    if (raw.length > MAX_CELL) {
      throw tooLarge(
        `The cell of column ${quote(this.site.name)} on ${this.site.unit} ${line}`,
        MAX_CELL,
        "characters",
      );
    }
    const text = unwrap(tidy(raw));
    return this.#missing.size > 0 && this.#isMarked(text) ? "" : text;
  }

  /** Whether the user has named this as missing. -999 also stands for -999.0, and inf for Infinity. */
  #isMarked(text: string): boolean {
    const short = text.replace(/^(-?\d+)[.,]0{1,2}$/, "$1").replace(/^(-?)Infinity$/, "$1inf");
    return this.#missing.has(text) || this.#missing.has(short);
  }

  #become(kind: "number" | "date"): void {
    const entries = this.#entries;
    const rows = spread(this.#values.subarray(0, this.#rows), (code) => entries[code]);
    [this.#entries, this.#codes] = [[], new Map()];
    this.measures = new Measures(kind, this.site, false);
    this.#addMeasures(
      this.measures,
      rows.map(({ cell }) => cell),
      rows.map(({ line }) => line),
      0,
    );
  }

  /** What each entry stands for; undefined when all are missing. */
  #labels(entries: readonly Entry[]): (string | boolean | null)[] | undefined {
    const { type } = this.#spec;
    if (type === "raw") return entries.map(({ text }) => text);
    const match = this.#match;
    if (match) {
      return entries.map((entry) => {
        const stored = entry.cell instanceof Counted ? match(String(entry.cell.count)) : undefined;
        const level = stored ?? match(entry.text);
        if (level === undefined && this.site.options.unseen === "error") {
          throw new DpamError("BAD_VALUE", `${describe(this.site, entry)}, a category that the model has not seen.`);
        }
        if (level === undefined && this.site.options.unseen !== "new")
          this.unseen = { count: this.unseen.count + entry.count, first: this.unseen.first ?? entry };
        return level === undefined ? entry.text : level && type === "boolean" ? level === "true" : level;
      });
    }
    const { label } = this.#spec.inferred ?? inferType(entries, this.site, type, this.#hasNull);
    return label && entries.map((entry) => label(entry, this.site));
  }
}

/** Whether no number is infinite, nor missing if the column must be complete. */
function isSound(numbers: Float64Array, complete = false): boolean {
  if (complete && numbers.includes(Number.NaN)) return false;
  for (let i = 0; i < numbers.length; i++) if (Math.abs(numbers[i]) === Infinity) return false;
  return true;
}

/** Array.from with a mapper is several times slower on a typed array. */
function spread<T>(values: Float64Array, map: (value: number) => T): T[] {
  const out = new Array<T>(values.length);
  for (let i = 0; i < values.length; i++) out[i] = map(values[i]);
  return out;
}

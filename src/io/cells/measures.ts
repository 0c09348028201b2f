// Reads one column of numbers or dates. Each cell rules out the styles that it cannot be in. A cell whose
// value depends on the style, such as 1,234 or 03/04/2021, waits as a doubt until one style is left.
import { DpamError, quote } from "../../errors.js";
import type { FileOptions } from "../options.js";
import type { Counted } from "./counted.js";
import { hasDoubtfulCentury, usualOrder } from "./dates.js";
import { NOTATIONS } from "./kinds.js";
import { unitOf } from "./numbers.js";
import { isMissingNumber, parseBoolean } from "./words.js";

export interface Seen {
  text: string;
  line: number;
}

export interface Site {
  /** The column's name in the file. */
  name: string;
  unit: string;
  options: FileOptions & { unseen?: "average" | "error" | "new" };
}

/** What the rest of a file, and a model's training file, say about a style that a column leaves open. */
export interface Hints {
  /** By the file's columns. */
  proved: ReadonlySet<string>;
  /** Those of a training file of the same kind. */
  trained: readonly (string | undefined)[];
  delimiter: string | undefined;
}

/** A whole number of three digits beside 1.234 suggests that the point parts thousands. */
const HUNDREDS = 100;

/** Smaller numbers are spreadsheet days or seconds, not the milliseconds that pandas writes for a date. */
const LEAST_MILLISECONDS = 1e10;

export const describe = ({ name, unit }: Site, { text, line }: Seen): string =>
  `Column ${quote(name)} has ${quote(text)} on ${unit} ${line}`;

/** Text as it must be typed after a flag. */
export const typed = (text: string): string => (/^[\w.]{1,40}$/.test(text) ? text : quote(text));

const hasComma = ({ text }: Seen): boolean => text.includes(",");

export class Measures {
  readonly kind: "number" | "date";
  /** The character code of the decimal mark for `parsePlain`: −1 while it is unknown, and NaN to bypass it. */
  mark = Number.NaN;
  doubts: (Seen & { row: number })[] = [];
  /** The style that the cells themselves have proved. */
  proved: string | undefined;
  /** Whether any cell has held a comma. */
  hasCommas = false;
  readonly #site: Site;
  /** A model or the user has said that the column is of this kind. */
  readonly #stated: boolean;
  #styles: readonly string[];
  #witness: Seen | undefined;
  #unit: (Seen & { sign: string }) | undefined;
  #bare: Seen | undefined;
  /** The first word that was read as 0 or 1. A column may have words or numbers, but not both. */
  #answer: Seen | undefined;
  #hasNumbers = false;
  /** Whether words such as yes and no may stand for 1 and 0. */
  readonly #takesAnswers: boolean;
  readonly #warned = new Set<string>();

  constructor(kind: "number" | "date", site: Site, stated: boolean, isQuantity = false) {
    this.kind = kind;
    this.#site = site;
    this.#stated = stated;
    this.#takesAnswers = stated && kind === "number" && !isQuantity;
    this.#styles = NOTATIONS[kind].styles;
  }

  /** The one style left, whether proved, given or assumed. */
  get style(): string | undefined {
    return this.#styles.length === 1 ? this.#styles[0] : undefined;
  }

  /** The value of tidy text. NaN when it is missing, or in doubt. */
  read(text: string, line: number, row: number): number {
    if (isMissingNumber(text)) return Number.NaN;
    const { parse } = NOTATIONS[this.kind];
    const values = this.#styles.map((style) => parse(text, style));
    const valid = values.filter((value) => !Number.isNaN(value));
    if (valid.length === 0) return this.#stray({ text, line });
    this.hasCommas ||= text.includes(",");
    this.#seeNumber();
    if (this.kind === "number") this.#checkUnit({ text, line }, valid[0]);
    if (valid.length < values.length) {
      this.#narrow(
        this.#styles.filter((_, k) => !Number.isNaN(values[k])),
        { text, line },
      );
      if (valid.length === 1) this.proved = this.#styles[0];
    }
    if (valid.every((value) => value === valid[0])) return this.#checked({ text, line }, valid[0]);
    this.doubts.push({ text, line, row });
    return Number.NaN;
  }

  /** A time, where a number is asked for: its milliseconds, or `asStored` the file's own count. */
  time(cell: Counted, line: number, asStored = false): number {
    const value = asStored ? cell.count : cell.span;
    if (!this.#stated || value === undefined) return this.#stray({ text: cell.toJSON(), line });
    const how = asStored ? "as the number that the file stores" : "in milliseconds";
    this.#warnOnce("time", { text: String(value), line }, `a time that is read ${how}, since a number is expected.`);
    return value;
  }

  finite(value: number, line: number, text?: string): number {
    this.#seeNumber();
    if (Math.abs(value) !== Infinity) return value;
    const seen = { text: text ?? String(value), line };
    const advice = `Use --missing ${typed(seen.text)} to read it as missing.`;
    throw new DpamError("BAD_VALUE", `${describe(this.#site, seen)}, but numbers must be finite. ${advice}`);
  }

  /**
   * Fills in the doubts if the column or the user has settled the style. If `hints` are given, so may
   * they, or else the usual style.
   */
  resolve(values: Float64Array, hints?: Hints): void {
    if (this.doubts.length === 0) return;
    const { option, parse } = NOTATIONS[this.kind];
    const given = this.#styles.find((style) => style === this.#site.options[option]);
    const style = this.style ?? given ?? (hints && this.#assume(values, hints));
    if (!style) return;
    if (this.#styles.length > 1) this.#narrow([style], this.doubts[0]);
    for (const doubt of this.doubts) values[doubt.row] = this.#checked(doubt, parse(doubt.text, style));
    this.doubts = [];
  }

  ambiguity(): DpamError {
    const { parse, flag } = NOTATIONS[this.kind];
    const [doubt] = this.doubts;
    const show = (value: number): string =>
      this.kind === "date" ? new Date(value).toISOString().slice(0, 10) : String(value);
    const choices = this.#styles.map((style) => `${flag} ${style} for ${show(parse(doubt.text, style))}`);
    return new DpamError(
      "AMBIGUOUS_FILE",
      `${describe(this.#site, doubt)}, which is ambiguous. Use ${choices.join(", or ")}.`,
    );
  }

  #assume(values: Float64Array, { proved, trained, delimiter }: Hints): string | undefined {
    const elsewhere = this.#styles.filter((style) => proved.has(style));
    if (elsewhere.length === 1) return elsewhere[0];
    const before = this.#styles.find((style) => trained.includes(style));
    if (before) return before;
    const [doubt] = this.doubts;
    if (this.kind === "number") {
      // Semicolons are saved where the comma is the decimal mark.
      if (delimiter === ";" || this.doubts.some(hasComma)) return undefined;
      const whole = values.find((value) => Math.abs(value) >= HUNDREDS);
      if (whole !== undefined) {
        const advice = "If the point parts thousands, use --decimal comma.";
        this.#site.options.onWarning?.(
          `${describe(this.#site, doubt)}, which is read as a decimal, beside whole numbers such as ${whole}. ${advice}`,
        );
      }
      return "point";
    }
    const usual = usualOrder(doubt.text, this.#styles);
    const warning = `${describe(this.#site, doubt)}, which is read as ${usual}. For another order, use --date-order.`;
    if (usual) this.#site.options.onWarning?.(warning);
    return usual;
  }

  #seeNumber(): void {
    this.#hasNumbers = true;
    if (this.#answer) this.#stray(this.#answer);
  }

  #checked(seen: Seen, value: number): number {
    if (this.kind === "date" && hasDoubtfulCentury(seen.text, value)) {
      const year = new Date(value).getUTCFullYear();
      this.#warnOnce("century", seen, `which is read as ${year}. For ${year - 100}, write the year with four digits.`);
    }
    return this.finite(value, seen.line, seen.text);
  }

  #warnOnce(topic: string, seen: Seen, text: string): void {
    if (this.#warned.has(topic)) return;
    this.#warned.add(topic);
    this.#site.options.onWarning?.(`${describe(this.#site, seen)}, ${text}`);
  }

  #narrow(styles: readonly string[], witness: Seen): void {
    this.#styles = styles;
    this.#witness = witness;
    this.#setMark();
  }

  /** The hot path opens after one bare number has come this way, so that a mix with percentages is noticed. */
  #setMark(): void {
    if (this.#bare) this.mark = this.#styles.length > 1 ? -1 : (this.#styles[0] === "point" ? "." : ",").charCodeAt(0);
  }

  #checkUnit(seen: Seen, value: number): void {
    const sign = unitOf(seen.text);
    if (sign === "" && value !== 0 && !this.#bare) {
      this.#bare = seen;
      this.#setMark();
    }
    if (sign !== "") this.#unit ??= { ...seen, sign };
    const unit = this.#unit;
    const other = unit && (sign !== "" && sign !== unit.sign ? seen : unit.sign === "%" && this.#bare);
    if (unit && other && !this.#stated) {
      throw this.#clash(unit, other, `Use one unit, or --numeric ${typed(this.#site.name)} to ignore the signs.`);
    }
  }

  #clash(a: Seen, b: Seen, advice: string): DpamError {
    const both = `${describe(this.#site, a)} and ${quote(b.text)} on ${this.#site.unit} ${b.line}`;
    return new DpamError("AMBIGUOUS_FILE", `${both}, which are written in different ways. ${advice}`);
  }

  #stray(seen: Seen): number {
    const { styles, parse, flag } = NOTATIONS[this.kind];
    const name = typed(this.#site.name);
    if (this.#witness && styles.some((style) => !Number.isNaN(parse(seen.text, style)))) {
      const settle = this.proved ? "" : `say which holds with ${flag}, `;
      throw this.#clash(this.#witness, seen, `Write them alike, ${settle}or use --exclude ${name}.`);
    }
    if (this.#stated && this.kind === "date" && Math.abs(Number(seen.text)) >= LEAST_MILLISECONDS) {
      return Number(seen.text);
    }
    const answer = parseBoolean(seen.text);
    if (answer !== undefined && this.#takesAnswers && !this.#hasNumbers) {
      this.#answer ??= seen;
      return Number(answer);
    }
    if (this.#stated && this.kind === "date" && /^\d{5}(\.\d+)?$/.test(seen.text)) {
      const advice = "If it is a spreadsheet's day number, format the column as dates there.";
      throw new DpamError("BAD_VALUE", `${describe(this.#site, seen)}, where a date is expected. ${advice}`);
    }
    const other = this.#stated ? "" : `, or --categorical ${name} if the column holds categories`;
    throw new DpamError(
      this.#stated ? "BAD_VALUE" : "AMBIGUOUS_FILE",
      `${describe(this.#site, seen)}, where a ${this.kind} is expected. ` +
        `Correct it, or use --missing ${typed(seen.text)} if it marks a missing value${other}.`,
    );
  }
}

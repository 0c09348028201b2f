import { narrow } from "./words.js";

/** A whole number of this many digits is exact, so one division by a power of ten rounds correctly. */
const EXACT_DIGITS = 15;
const TENS = Float64Array.from({ length: EXACT_DIGITS + 1 }, (_, power) => Number(`1e${power}`));
const [MINUS, POINT, ZERO] = [45, 46, 48];

/** The hot path: an optional minus, digits, and at most one `mark` (a character code). NaN for all else. */
export function parsePlain(text: string, mark: number): number {
  const { length } = text;
  const start = length > 0 && text.charCodeAt(0) === MINUS ? 1 : 0;
  let mantissa = 0;
  let markAt = -1;
  for (let i = start; i < length; i++) {
    const code = text.charCodeAt(i);
    if ((code - ZERO) >>> 0 < 10) mantissa = mantissa * 10 + (code - ZERO);
    else if (code === mark && markAt < 0) markAt = i;
    else return Number.NaN;
  }
  const digits = length - start - (markAt < 0 ? 0 : 1);
  if (digits === 0) return Number.NaN;
  if (digits > EXACT_DIGITS) return Number(mark === POINT ? text : text.replace(",", "."));
  const size = markAt < 0 ? mantissa : mantissa / TENS[length - 1 - markAt];
  return start === 0 ? size : -size;
}

const UNIT = /[A-Z]{0,3}\p{Sc}|%|USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|SEK|NOK|DKK|PLN|kr\.?|zł|Kč/u.source;
const DRESSED = new RegExp(
  `^([+-]?) ?(${UNIT})? *([+-]?)(\\(?)([\\d.,](?:[\\d.,'’ ]*[\\d.,])?(?:[eE][+-]?\\d+)?)(\\)?)(-?) *(${UNIT})?$`,
  "u",
);

/** A spreadsheet's accounting format writes 0 as a dash beside the currency sign. */
const ACCOUNTING_ZERO = /^(\p{Sc} *-|- *\p{Sc})$/u;

function digitsPattern(mark: string, separator: string): RegExp {
  // The second kind of grouping is India's: 12,34,567.
  const grouped = `[1-9]\\d{0,2}([${separator}'’ ])\\d{3}(?:\\1\\d{3})*|[1-9]\\d?(?:${separator}\\d\\d)+${separator}\\d{3}`;
  return new RegExp(`^(?:(?:\\d+|${grouped})(?:${mark}\\d*)?|${mark}\\d+)(?:[eE][+-]?\\d+)?$`);
}

const DIGITS = { point: digitsPattern("\\.", ","), comma: digitsPattern(",", "\\.") };
/** No number is written longer, and the patterns need not be tried on prose. */
const LONGEST = 400;

/** Tidy text as a number, with its separators, signs and unit taken off. NaN when it is none. */
export function parseNumber(text: string, decimal: string): number {
  if (text.length > LONGEST) return Number.NaN;
  if (/^[+-]?(inf|infinity|∞)$/i.test(text)) return text[0] === "-" ? -Infinity : Infinity;
  if (ACCOUNTING_ZERO.test(text)) return 0;
  const inner = /^\((.*)\)$/.exec(text)?.[1];
  const parts = DRESSED.exec(narrow(inner ?? text));
  if (!parts) return Number.NaN;
  const [, before, prefix, after, open, digits, close, trailing, suffix] = parts;
  const sign = (inner === undefined ? "" : "-") + before + after + (open && "-") + trailing;
  const comma = decimal === "comma";
  if (sign.length > 1 || open.length !== close.length || (prefix && suffix)) return Number.NaN;
  if (!DIGITS[comma ? "comma" : "point"].test(digits)) return Number.NaN;
  return Number(sign + (comma ? digits.replace(/[.'’ ]/g, "").replace(",", ".") : digits.replace(/[,'’ ]/g, "")));
}

const ANY_UNIT = new RegExp(UNIT, "u");

/** The percent or currency sign of a number, or "". */
export function unitOf(text: string): string {
  return ANY_UNIT.exec(narrow(text))?.[0] ?? "";
}

/** Such as 007. Two digits are not enough: hours and months are written 07. */
export function isCode(text: string): boolean {
  return /^0\d{2,}$/.test(text);
}

// Numbers and names as people read them.

import { outcomeOf } from "../families/outcomes.js";
import type { Model } from "../model/model.js";
import type { Feature, Label, Season } from "../types.js";

export { METRICS } from "../model/metrics.js";

export const DAY = 86_400_000;
export const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
const WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"];

const minus = (text: string): string => text.replaceAll("-", "−").replace("e+", "e");
const plain = new Intl.NumberFormat("en-US", { maximumFractionDigits: 10 });
const compact = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 4 });

export function figure(value: number, digits = 3): string {
  const size = Math.abs(value);
  const rounded = Number(value.toPrecision(digits));
  if (size !== 0 && (size < 1e-3 || size >= 1e12)) return minus(rounded.toExponential());
  return minus(plain.format(size >= 10 ** digits ? Math.round(value) : rounded));
}

/** A round number on an axis: 50K for 50,000, but 1990 for a year. */
export function tickText(value: number): string {
  return roundText(value, 1e4);
}

function roundText(value: number, compactFrom: number): string {
  const size = Math.abs(value);
  const exact = Number(value.toPrecision(13));
  if (size !== 0 && (size < 1e-3 || size >= 1e15)) return minus(exact.toExponential());
  return minus(size >= compactFrom && Number(value.toPrecision(4)) === exact ? compact.format(exact) : String(exact));
}

export const signed = (value: number): string => (value > 0 ? "+" : "") + roundText(value, 1e3);

/** A value to three digits of `unit`, so that the values of one plot are rounded alike. */
export function amount(value: number, unit: number): string {
  const step = 10 ** (Math.floor(Math.log10(Math.max(unit, Math.abs(value)) || 1)) - 2);
  return signed(Number((Math.round(value / step) * step).toPrecision(3)) + 0);
}

/** How large something is, to three digits. */
export const sizeText = (value: number): string => roundText(Number(value.toPrecision(3)), 1e3);

export function percent(share: number): string {
  return share > 0 && share < 0.0005 ? "<0.1%" : `${(100 * share).toFixed(1)}%`;
}

export function count(n: number, noun: string): string {
  return `${plain.format(n)} ${noun}${n === 1 ? "" : "s"}`;
}

export function dateText(time: number, withTime = false): string {
  return new Date(time).toJSON()?.replace(/T(\d\d:\d\d).*/, withTime ? " $1" : "") ?? figure(time);
}

/** The ends of a column's values, in as much detail as tells them apart. */
export function rangeText(ends: [low: number, high: number], isDate: boolean): string {
  const [low, high] = ends;
  const isYears = low >= 1000 && high < 10_000 && ends.every(Number.isInteger);
  const isClock = low >= 0 && high < DAY;
  const date = (time: number): string => dateText(time, high - low < DAY).slice(isClock ? "1970-01-01 ".length : 0);
  const digits = [5, 8, 11].find((tried) => low === high || figure(low, tried) !== figure(high, tried)) ?? 15;
  const texts = ends.map((end) => (isDate ? date(end) : isYears ? String(end) : figure(end, digits)));
  return [...new Set(texts)].join(" to ");
}

export const levelText = (level: string | null): string => (level === null ? "(missing)" : level.trim() || "(blank)");
export const termText = (features: readonly string[]): string => features.join(" × ");

export function dayText(time: number): string {
  const date = new Date(time);
  return `${date.getUTCDate()} ${MONTHS[date.getUTCMonth()]}`;
}

export const clockText = (hour: number): string => dateText(Math.round((hour * DAY) / 24), true).slice(-5);

/** One value of a column or a season. */
export function valueText(feature: Feature | Season, value: Label | null): string {
  if (value === null) return levelText(null);
  if ("cycle" in feature) {
    const at = "levels" in feature ? feature.levels.indexOf(String(value)) : Number(value);
    if (feature.cycle === "hour") return clockText(at);
    if (feature.cycle === "weekday") return WEEKDAYS[Math.round(at)];
    if (feature.cycle === "month") return `day ${Math.floor(at) + 1}`;
    return dayText(Math.min(at, 364) * DAY);
  }
  if ("levels" in feature) return levelText(String(value));
  const number = Number(value);
  if (feature.special?.codes.includes(number)) return `code ${minus(String(number))}`;
  // A curve that passes the code 0 is read at the next number above it.
  if (number === Number.MIN_VALUE) return "0";
  if (feature.type === "number")
    return Math.abs(number) >= 1e4 ? figure(number, 7) : tickText(Number(number.toPrecision(7)));
  const isClock = feature.edges[0] >= 0 && feature.edges[feature.edges.length - 1] < DAY;
  return isClock ? clockText((24 * number) / DAY) : dateText(number, number % DAY !== 0);
}

/** What the components add up to. */
export function linkText({ family, target }: Model): string {
  const name = target ?? "the target";
  const log = family === "poisson" ? "the log count" : `the log of ${name}`;
  return { identity: name, logit: "the log-odds", softmax: "a class's score", log }[outcomeOf({ family }).link];
}

export const effectText = (model: Model): string => `effect on ${linkText(model)}`;

// Which values an axis of numbers labels, and how.
import { scaleUtc } from "d3-scale";
import type { Cycle } from "../../types.js";
import { textWidth } from "../labels.js";
import { clockText, DAY, dateText, MONTHS } from "../text.js";

export type Direction = "across" | "up";

export interface Tick {
  at: number;
  label: string;
}

export interface Ticks {
  values: number[];
  format(value: number): string;
}

/** Round numbers of every size, the roundest first, for an axis with no single step. */
export function ladder([low, high]: number[], least: number, fine: number[]): number[] {
  const top = Math.floor(Math.log10(Math.max(-low, high)));
  const rungs = [1, 5, 2, 3].flatMap((digit) => [0, 1, 2, 3, 4, 5].map((down) => Number(`${digit}e${top - down}`)));
  return [0, ...rungs.flatMap((rung) => (rung < least ? [] : [rung, -rung])), ...fine].filter(
    (value) => value >= low && value <= high,
  );
}

/** Keeps each tick that has room beside those before it. */
export function spaced(candidates: Tick[], pixels: number, direction: Direction): Tick[] {
  const half = ({ label }: Tick): number => (direction === "across" ? textWidth(label) / 2 + 4 : 10);
  const kept: Tick[] = [];
  for (const tick of candidates) {
    if (kept.every((other) => Math.abs(other.at - tick.at) * pixels >= half(other) + half(tick))) kept.push(tick);
  }
  return kept;
}

export function dateTicks(domain: number[], about: number): Ticks {
  const values = scaleUtc(domain, [0, 1]).ticks(about).map(Number);
  const full = (time: number): string => new Date(time).toJSON() ?? "";
  const all = (ending: string): boolean => values.every((time) => full(time).endsWith(`${ending}.000Z`));
  if (all("-01-01T00:00:00")) return { values, format: (time) => dateText(time).slice(0, -6) };
  if (all("-01T00:00:00")) return { values, format: (time) => dateText(time).slice(0, -3) };
  if (all("T00:00:00")) return { values, format: (time) => dateText(time) };
  if (domain[1] - domain[0] > DAY) return { values, format: (time) => dateText(time, true).slice(5) };
  return { values, format: (time) => full(time).slice(11, all(":00") ? 16 : all("") ? 19 : 23) };
}

/** Hours of the day, days of the month or the starts of months, the roundest first. */
export function cycleTicks(cycle: Cycle): Ticks {
  if (cycle === "hour") return { values: [0, 12, 6, 18, 3, 9, 15, 21], format: clockText };
  if (cycle === "month") return { values: [0, 14, 24, 4, 9, 19, 29], format: (day) => String(day + 1) };
  const values = [0, 6, 3, 9, 1, 2, 4, 5, 7, 8, 10, 11].map((month) => Date.UTC(1970, month) / DAY);
  return { values, format: (day) => MONTHS[new Date(day * DAY).getUTCMonth()] };
}

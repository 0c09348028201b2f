import type { Cycle } from "../types.js";

export const DAY = 86_400_000;
/** The mean Gregorian year, in days. Counted from 1970, it keeps within about a day of the calendar. */
const YEAR = 365.2425;

const wrap = (value: number, period: number): number => value - period * Math.floor(value / period);

/** A cycle's name in words, and where a time lies in it: from 0 up to `period`. */
export const CYCLES: Record<Cycle, { label: string; period: number; at(time: number): number }> = {
  hour: { label: "hour", period: 24, at: (time) => wrap(time, DAY) / (DAY / 24) },
  // 1970 began on a Thursday.
  weekday: { label: "weekday", period: 7, at: (time) => wrap(Math.floor(time / DAY) + 3, 7) },
  month: { label: "day of month", period: 31, at: (time) => new Date(Math.floor(time)).getUTCDate() - 1 },
  year: { label: "time of year", period: YEAR, at: (time) => wrap(time / DAY, YEAR) },
};

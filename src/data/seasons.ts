// The columns that a date yields beside its trend. The search treats them like any feature, and keeps what validates.

import { quote } from "../errors.js";
import type { Cycle } from "../types.js";
import { type Column, countLevels, numberColumn } from "./columns.js";
import { CYCLES, DAY } from "./cycles.js";

const WEEKDAYS = ["Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday"];

/**
 * In days: the least span in which a cycle can be told from the trend, and the spacing that some dates must be within.
 * Weekly or monthly dates say nothing of weekdays, nor yearly ones of the time of year.
 */
const NEEDS = {
  hour: { span: 2, spacing: Infinity },
  weekday: { span: 14, spacing: 6.5 },
  month: { span: 90, spacing: 6.5 },
  year: { span: 540, spacing: 200 },
} satisfies Record<Cycle, { span: number; spacing: number }>;
/** In under this share of the span that a season needs, nobody expects to learn it. */
const NOTED = 1 / 4;
/** Daily rows at a local midnight have two times of day, one of them in summer. */
const LEAST_HOURS = 3;

/** A gap of more days than this is no part of the span. Else one stray date lets the time of year stand in for a trend. */
const LONGEST_GAP = 366;

/** In days: the span of the dates, and the least spacing of two days that hold one. */
function extentInDays({ values, min, max }: Column): { span: number; spacing: number } {
  const days = Float64Array.from(new Set(values.map((time) => Math.floor(time / DAY)))).sort();
  let [span, spacing] = [(max - min) / DAY, Infinity];
  for (let k = 1; k < days.length; k++) {
    const gap = days[k] - days[k - 1];
    if (gap < spacing) spacing = gap;
    if (gap > LONGEST_GAP) span -= gap;
  }
  return { span, spacing };
}

function hasValues(values: Float64Array, count: number): boolean {
  const found = new Set<number>();
  return values.some((value) => !Number.isNaN(value) && found.add(value).size >= count);
}

/** The season of a date column, on its rows or on others. */
export function seasonValues(cycle: Cycle, times: Float64Array): Float64Array {
  return times.map(CYCLES[cycle].at);
}

export function seasonColumn(date: Column, cycle: Cycle): Column {
  const values = seasonValues(cycle, date.values);
  const season = { source: date.name, cycle };
  const column = {
    ...numberColumn(`${date.name} (${CYCLES[cycle].label})`, "number", values),
    season,
    place: date.place,
  };
  if (cycle !== "weekday") return { ...column, min: 0, max: CYCLES[cycle].period };
  const counts = countLevels(values, WEEKDAYS.length);
  return { ...column, type: "category", levels: [...WEEKDAYS], counts, min: 0, max: WEEKDAYS.length - 1 };
}

/** The seasons that a column's resolution allows. None if it is monotone or has breaks, as a cycle keeps to neither. */
function possibleSeasons(column: Column): { season: Column; cycle: Cycle; span: number }[] {
  if (column.type !== "date" || column.direction || column.breaks) return [];
  const { span, spacing } = extentInDays(column);
  return (Object.keys(NEEDS) as Cycle[])
    .filter((cycle) => span >= NOTED * NEEDS[cycle].span && spacing < NEEDS[cycle].spacing)
    .map((cycle) => ({ season: seasonColumn(column, cycle), cycle, span }))
    .filter(({ season, cycle }) => hasValues(season.values, cycle === "hour" ? LEAST_HOURS : 2));
}

export function seasonsOf(column: Column): Column[] {
  return possibleSeasons(column).flatMap(({ season, cycle, span }) => (span >= NEEDS[cycle].span ? [season] : []));
}

/** For the time column of a forecast: the seasons that its span is too short for. */
export function spanWarnings(column: Column): string[] {
  const missed = possibleSeasons(column).filter(({ cycle, span }) => span < NEEDS[cycle].span);
  if (missed.length === 0) return [];
  const seasons = missed.map(({ cycle }) => `the ${CYCLES[cycle].label}, which needs ${NEEDS[cycle].span}`);
  return [
    `Column ${quote(column.name)} spans ${Number(missed[0].span.toPrecision(3))} days, so the fit did not try ${seasons.join(", or ")}. A forecast takes any such season for a trend.`,
  ];
}

// From a survey to a dataset whose rows are the sample, but whose classes, levels, ranges and gaps are those of all rows.
import { type Column, extentOf, isCategorical, quantitiesOf, quantityCount, rangeOrZero } from "../data/columns.js";
import { constrain } from "../data/constraints.js";
import { type Dataset, readDataset } from "../data/dataset.js";
import { withSeasons } from "../data/prepare.js";
import { type Response, readResponse } from "../data/response.js";
import { toTable } from "../data/table.js";
import { DpamError, quote } from "../errors.js";
import type { Pace } from "../pace.js";
import type { LargeOptions } from "./options.js";
import { MOST_LEVELS, type Summary, type Survey, sourceChanged } from "./source.js";
import { atPlace } from "./stream/chunks.js";

/** The family and the classes, by the rules of `fit` on a short table of the values that decide them. */
export function targetOf({ summaries, labels }: Survey, options: LargeOptions): Response {
  const { target, offset, groups, time } = options;
  const summary = summaries.get(target) as Summary;
  const ends = isCategorical(summary) ? [] : (["min", "max"] as const);
  // Labels that stood there only once would look like an identifier's.
  const y = [...ends.map((end) => summary[end]), ...labels, ...labels];
  const shifts = offset === undefined ? undefined : (summaries.get(offset) as Summary);
  for (const [role, name] of Object.entries({ offset, groups, time })) {
    const gaps = name === undefined ? 0 : summaries.get(name)?.missing;
    if (!gaps) continue;
    throw new DpamError(
      "BAD_VALUE",
      `Column ${quote(name)} lacks a value in ${gaps} of the rows: option ${quote(role)} needs one in every row.`,
    );
  }
  const table = { [target]: y, ...(shifts && { [offset as string]: y.map((_, i) => (i ? shifts.max : shifts.min)) }) };
  try {
    return readResponse(toTable(table), { ...options, weights: undefined, exposure: undefined }).response;
  } catch (error) {
    if (!(error instanceof DpamError)) throw error;
    const { places } = error.message.startsWith(`Column ${quote(target)}`) ? summary : (shifts ?? summary);
    const words = (row: number): string => (places && row < 2 ? ` in ${row ? places.max : places.min}` : "");
    throw new DpamError(error.code, atPlace(error.message, words));
  }
}

function widen(sampled: Column, summary: Summary, rows: number): Column {
  // Levels that were too many to count are most likely an identifier's, which the sample can tell.
  if (isCategorical(summary) && !summary.levels) return sampled;
  // Ties go by name, so that the order of the rows makes no difference.
  const ranked = [...(summary.levels ?? [])].sort(([a, m], [b, n]) => n - m || (a < b ? -1 : 1));
  const codes = new Map(ranked.map(([level], code) => [level, code]));
  const { min, max } = summary.levels ? { min: 0, max: ranked.length - 1 } : rangeOrZero(summary);
  const special = sampled.special && { ...sampled.special, counts: summary.codeCounts ?? sampled.special.counts };
  const recoded = sampled.levels.map((level) => codes.get(level) ?? Number.NaN);
  const values = summary.levels ? sampled.values.map((code) => recoded[code] ?? Number.NaN) : sampled.values.slice();
  // A cluster draws its sample in a query of its own.
  if (
    values.some(
      (value, i) =>
        ((value < min || value > max) && !special?.codes.includes(value)) ||
        (Number.isNaN(value) && !(summary.missing && Number.isNaN(sampled.values[i]))),
    )
  ) {
    throw sourceChanged(`column ${quote(sampled.name)} has a new value`);
  }
  // Knots need one value at least. The sample only stands in for the other rows, so it may as well be given one.
  const isLacking = quantityCount(sampled) === 0 && !(summary.min > summary.max && !summary.levels);
  const filled = Number(isLacking && Number.isNaN(values[0]));
  if (isLacking) values[0] = min;
  // Above 0 it gives the axes a node for gaps. This little changes no count of the sample's.
  const missing = sampled.missing - filled || Math.min(summary.missing, Number.MIN_VALUE);
  const [levels, counts] = [[...codes.keys()], ranked.map(([, count]) => count)];
  const whole = { rows, missing: summary.missing };
  return { ...sampled, type: summary.type, values, levels, counts, missing, min, max, whole, special };
}

/** With the seasons of its dates, as in a tuned `fit`. A season has the gaps of its date, which the sample may lack. */
export function withWholeSeasons(dataset: Dataset, options: LargeOptions): Dataset {
  const own = dataset.columns.map((column, place) => ({ ...column, place }));
  const columns = withSeasons({ ...dataset, columns: own }, options).columns.map((column) => {
    if (!column.season) return column;
    const date = own[column.place as number];
    const whole = extentOf(date);
    const times = (whole.rows - whole.missing) / (column.values.length - column.missing);
    return { ...column, counts: column.counts.map((count) => times * count), missing: date.missing, whole };
  });
  return { ...dataset, columns };
}

/** Whether the sample lacks a level or a code that all rows have, or their gaps, or any two values of a number. */
export function isUnderSampled(column: Column): boolean {
  const { levels, missing, special } = column;
  if (special?.codes.some((code, k) => special.counts[k] > 0 && !column.values.includes(code))) return true;
  const { values } = quantitiesOf(column);
  const seen = new Set<number>();
  const wanted = levels.length || 2;
  for (let i = 0; i < values.length && seen.size < wanted; i++) if (!Number.isNaN(values[i])) seen.add(values[i]);
  return seen.size < wanted || (missing > 0 && missing < 1);
}

/** `names` are the columns that may become features, and `response` is what `targetOf` found. */
export async function sampleDataset(
  survey: Survey,
  names: string[],
  response: Response,
  options: LargeOptions,
  pace: Pace,
): Promise<Dataset> {
  const { summaries, rows, droppedRows } = survey;
  const dataset = await readDataset(toTable(survey.sample), names, options, pace, {
    response,
    droppedRows,
    conform(column) {
      const whole = widen(column, summaries.get(column.name) as Summary, rows);
      // Only now is it known that a column with no value in the sample is a category, which takes no constraint.
      return isCategorical(whole) ? constrain(whole, options) : whole;
    },
  });
  const uncounted = dataset.columns.find(
    ({ name }) => isCategorical(summaries.get(name) as Summary) && !summaries.get(name)?.levels,
  );
  if (uncounted) {
    throw new DpamError(
      "TOO_LARGE",
      `Column ${quote(uncounted.name)} has more than ${MOST_LEVELS.toLocaleString("en")} levels. Pool its rare levels, or name it in "exclude".`,
    );
  }
  const { y } = dataset.response;
  if (survey.labels.length > 1 && y.every((value) => value === y[0])) {
    throw new DpamError(
      "BAD_TARGET",
      `The target ${quote(options.target)} is the same in all ${y.length} rows of the sample. Raise "sampleRows".`,
    );
  }
  return dataset;
}

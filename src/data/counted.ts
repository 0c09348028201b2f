// Whether `weights` look like the counts of a frequency table, or `frequencyWeights` like weights.
import { sumOf } from "../arrays.js";
import type { Pace } from "../pace.js";
import { equalRows, findCopies } from "./copies.js";
import type { Sample } from "./sample.js";
import { firstRows } from "./sorting.js";

/** Rows that were not gathered into counts should agree by chance this many times, before it tells that none do. */
const AGREEMENTS = 2.5;
/** A column with more values a row may well have endless ones. */
const MOST_DISTINCT = 0.75;
/** With fewer cases a row, little evidence is lost. */
const LEAST_MEAN = 2;

/** `weights` are the caller's own. Such a table has few values in each column, and yet no row twice. */
export async function countWarnings(
  { columns, response }: Sample,
  weights: Float64Array,
  pace: Pace,
): Promise<string[]> {
  const [rows, total] = [weights.length, sumOf(weights)];
  if (total < LEAST_MEAN * rows || !weights.every(Number.isInteger)) return [];
  const keys = [response.y, ...columns.map(({ values }) => values)];
  let agreements = (rows * (rows - 1)) / 2;
  for (const key of keys) {
    const { size } = new Set(key);
    agreements /= size;
    if (agreements < AGREEMENTS || size > MOST_DISTINCT * rows) return [];
  }
  if (firstRows(await equalRows(keys, pace)).length < rows) return [];
  return [
    `The weights look like counts of cases: they are whole numbers, and no row occurs twice. If so, give them as option "frequencyWeights", so that the fit has the evidence of ${total.toLocaleString("en")} cases and not of ${rows.toLocaleString("en")} rows.`,
  ];
}

/** For a sample of cases. Those that would count as copies in a plain table share their noise, and can be memorized. */
export async function caseWarnings(cases: Sample, pace: Pace): Promise<string[]> {
  if (!(await findCopies(cases, pace))) return [];
  return [
    'The cases of a row agree too closely to be independent, so the held-out score may flatter the model. If the frequencies count copies, or the cases behind a mean or a sampled row, give them as option "weights".',
  ];
}

// What is done to the training rows before any are held out.

import { largestOf, otherRows } from "../arrays.js";
import type { Pace } from "../pace.js";
import { pickNumbers } from "./columns.js";
import { findCopies } from "./copies.js";
import { caseWarnings, countWarnings } from "./counted.js";
import { type Dataset, type DatasetOptions, dropUseless, requested } from "./dataset.js";
import { canonicalOrder } from "./order.js";
import { piledEnds } from "./piles.js";
import { normalize, rawWeights } from "./response.js";
import { pickSample, type Sample } from "./sample.js";
import { seasonsOf, spanWarnings } from "./seasons.js";
import { firstRows, type Runs } from "./sorting.js";
import type { Table } from "./table.js";
import { roleColumn } from "./table.js";

/** The caller has said that equal cases are fresh evidence. */
const copiesOf = async (sample: Sample, pace: Pace): Promise<Runs | undefined> =>
  sample.areCases ? undefined : findCopies(sample, pace);

/** One row for each observation's copies, with their summed weight. That leaves the loss as it is. */
async function mergeCopies(sample: Sample, pace: Pace): Promise<Sample> {
  const copies = await copiesOf(sample, pace);
  if (!copies) return sample;
  const { starts } = copies;
  const merged = await pickSample(sample, firstRows(copies), pace);
  const { weights } = merged.response;
  const largest = weights ? largestOf(weights) : 1;
  merged.repeats = merged.response.y.map((_, k) => starts[k + 1] - starts[k]);
  merged.response.weights = merged.repeats.map((count, i) => count * ((weights?.[i] ?? 1) / largest));
  return merged;
}

async function inCanonicalOrder(sample: Sample, pace: Pace): Promise<Sample> {
  const ordered = await pickSample(sample, await canonicalOrder(sample, pace), pace);
  // Scaling the weights takes a sum over the rows, so it comes last.
  ordered.response.weights &&= normalize(ordered.response.weights);
  return ordered;
}

/** The observation that each row is a copy of: groups for the folds of a fit that keeps its rows as they are. */
export async function copyGroups(sample: Sample, pace: Pace): Promise<Float64Array | undefined> {
  const copies = await copiesOf(sample, pace);
  if (!copies) return undefined;
  const { rows, starts } = copies;
  const groups = new Float64Array(rows.length);
  for (let k = 1; k < starts.length; k++) for (let i = starts[k - 1]; i < starts[k]; i++) groups[rows[i]] = k - 1;
  return groups;
}

/** With the seasons of its dates after its columns. The paper's bases have no cyclic form. */
export function withSeasons(dataset: Dataset, { basis = "auto" }: DatasetOptions): Dataset {
  const { columns } = dataset;
  const seasons = basis === "auto" ? columns.flatMap(seasonsOf) : [];
  if (basis === "auto") dataset.warnings.push(...columns.filter(({ isTime }) => isTime).flatMap(spanWarnings));
  return {
    ...dataset,
    columns: [...columns, ...seasons.filter(({ name }) => columns.every((own) => own.name !== name))],
  };
}

/** The dataset as a tuned fit takes it: with copies merged, and in an order that follows from its contents. */
export async function forTuning(read: Dataset, table: Table, options: DatasetOptions, pace: Pace): Promise<Dataset> {
  const columns = read.columns.map((column, place) => ({ ...column, place }));
  const response = { ...read.response, ...piledEnds(read.response) };
  const given =
    options.weights === undefined
      ? null
      : pickNumbers(...roleColumn(table, "weights", options.weights), read.origin ?? null);
  // The scaled weights depend on the order of the rows, in their last bits.
  response.weights &&= rawWeights(given, response, read.repeats);
  if (read.areCases) read.warnings.push(...(await caseWarnings(read, pace)));
  else if (given) read.warnings.push(...(await countWarnings(read, given, pace)));
  const dataset = { ...read, ...(await mergeCopies({ ...read, columns, response }, pace)) };
  const copies = response.y.length - dataset.response.y.length;
  if (copies > 0) {
    dataset.warnings.push(
      `${copies.toLocaleString("en")} of the rows are copies of others, too many to agree by chance. They count as weights, not as fresh evidence.`,
    );
    dropUseless(dataset, requested(options));
  }
  return withSeasons({ ...dataset, ...(await inCanonicalOrder(dataset, pace)), isMerged: true }, options);
}

/** A tuned fit's dataset without some of its rows. */
export async function leaveOut(
  dataset: Dataset,
  rows: number[],
  options: DatasetOptions,
  pace: Pace,
): Promise<Dataset> {
  const kept = otherRows(dataset.response.y.length, rows);
  const columns = dataset.columns.filter(({ season }) => !season);
  const smaller: Dataset = { ...dataset, ...(await pickSample({ ...dataset, columns }, kept, pace)), isTrimmed: true };
  dropUseless(smaller, () => true);
  return withSeasons({ ...smaller, ...(await inCanonicalOrder(smaller, pace)) }, options);
}

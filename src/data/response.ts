import { allRows, largestOf, sumOf } from "../arrays.js";
import { badOption, DpamError, quote } from "../errors.js";
import { BAD_EXPOSURE, exposedOffset, lossWeights, UNEXPOSED, variancePower } from "../families/exposure.js";
import type { FamilyChoice, Response } from "../families/family.js";
import { outcomeOf } from "../families/outcomes.js";
import { extent } from "../kernels/shared.js";
import type { FamilyName } from "../types.js";
import { readCases } from "./cases.js";
import { mask, pick, pickNumbers } from "./columns.js";
import { roleColumn, type Table } from "./table.js";
import { readTarget } from "./target.js";
import { badValue, isMissing, refuse, toNumbers } from "./values.js";

export interface ResponseOptions {
  target: string | ArrayLike<unknown>;
  weights?: string | ArrayLike<number>;
  frequencyWeights?: string | ArrayLike<number>;
  offset?: string | ArrayLike<number>;
  exposure?: string | ArrayLike<number>;
  family?: FamilyName;
  power?: number;
  quantile?: number;
  categorical?: readonly string[];
  numeric?: readonly string[];
}

export type { Response };

function rowsWhere(count: number, test: (row: number) => boolean): Int32Array | null {
  let first = 0;
  while (first < count && test(first)) first++;
  return first === count ? null : allRows(count).filter(test);
}

export function normalize(weights: Float64Array): Float64Array | null {
  const largest = largestOf(weights);
  if (weights.every((weight) => weight === largest)) return null;
  const mean = sumOf(weights.map((weight) => weight / largest)) / weights.length;
  // The solver divides by the weights, so none may underflow.
  return weights.map((weight) => Math.max(weight / largest / mean, 1e-100));
}

/** The most that an offset may be on a log or logit link, and so the log of an exposure too. */
const FARTHEST = 100;

/** The exposure of each of the table's rows, or NaN where the row is not among `rows`. */
export function readExposure(table: Table, options: ResponseOptions, rows: Int32Array | null): Float64Array {
  const [raw, name] = roleColumn(table, "exposure", options.exposure);
  const all = toNumbers(mask(raw, rows), name, false);
  const own = pick(all, rows);
  refuse(own, rows, name, (size) => !(size >= 0), BAD_EXPOSURE);
  const isExtreme = (size: number): boolean => size > 0 && Math.abs(Math.log(size)) > FARTHEST;
  refuse(own, rows, name, isExtreme, "an exposure above 0 must lie between 1e-43 and 1e43");
  if (!own.includes(0)) return all;
  // No rate gives a total other than 0 on no exposure, and leaving such a row out would lose its part of the total.
  const unexposed = allRows(all.length).filter((row) => all[row] === 0);
  const totals = pickNumbers(...roleColumn(table, "target", options.target), unexposed);
  const bad = totals.findIndex((total) => total !== 0);
  if (bad >= 0) throw badValue(name, unexposed[bad], 0, UNEXPOSED);
  return all;
}

const NEEDS = { weights: "a weight", frequencyWeights: "a frequency", exposure: "an exposure" };

/** What a row needs beside a target in order to count, as the end of a sentence. */
export function otherNeeds(options: Pick<ResponseOptions, keyof typeof NEEDS>): string {
  const roles = Object.keys(NEEDS) as (keyof typeof NEEDS)[];
  return roles.map((role) => (options[role] === undefined ? "" : ` and ${NEEDS[role]} above 0`)).join("");
}

/** The weights of the rows' losses, before they are scaled. `given` are the caller's. */
export function rawWeights(
  given: Float64Array | null,
  response: Response,
  repeats?: Float64Array,
): Float64Array | null {
  const own = repeats?.map((count, i) => count * (given?.[i] ?? 1)) ?? given;
  return response.exposure ? lossWeights(own, response.exposure, variancePower(response)) : own;
}

/** `known` is the training response, or the model, when held-out rows are read. `rows` is null when every row counts. */
export function readResponse(
  table: Table,
  options: ResponseOptions,
  known?: FamilyChoice,
): { response: Response; rows: Int32Array | null; repeats?: Float64Array; dropped: number } {
  const target = roleColumn(table, "target", options.target);
  const isComplete = target[0] instanceof Float64Array && extent(target[0]).missing === 0;
  const labelled = isComplete ? null : rowsWhere(table.rows, (row) => !isMissing(target[0][row]));
  let rows = labelled;
  let weights: Float64Array | undefined;
  if (options.weights !== undefined) {
    const [raw, name] = roleColumn(table, "weights", options.weights);
    const all = toNumbers(mask(raw, labelled), name);
    refuse(pick(all, labelled), labelled, name, (w) => !(w >= 0), "a weight cannot be negative or missing");
    rows = rowsWhere(table.rows, (row) => all[row] > 0);
    weights = all;
  }
  let exposure: Float64Array | undefined;
  if (options.exposure !== undefined) {
    variancePower(known ?? options);
    const all = readExposure(table, options, rows);
    rows = rowsWhere(table.rows, (row) => all[row] > 0);
    exposure = all;
  }
  const cases = options.frequencyWeights === undefined ? undefined : readCases(table, options.frequencyWeights, rows);
  rows = cases?.rows ?? rows;
  exposure &&= pick(exposure, rows);
  if ((rows?.length ?? table.rows) === 0) {
    throw new DpamError(
      "BAD_DATA",
      `No row has a value for ${quote(target[1])}${labelled?.length === 0 ? "" : otherNeeds(options)}.`,
    );
  }
  const found = readTarget(...target, rows, options, known);
  let offset: Float64Array | null = null;
  if (options.offset !== undefined) {
    const [raw, name] = roleColumn(table, "offset", options.offset);
    const { link } = outcomeOf(found);
    if (link === "softmax") {
      throw badOption('Option "offset" has no meaning for the multinomial family: it would change no probability.');
    }
    offset = pickNumbers(raw, name, rows);
    refuse(offset, rows, name, Number.isNaN, "an offset cannot be missing");
    if (link !== "identity") {
      refuse(
        offset,
        rows,
        name,
        (x) => Math.abs(x) > FARTHEST,
        'an offset is on the link scale, so take the log of an exposure, or name it in "exposure"',
      );
    }
  }
  const response: Response = { ...found, weights: null, offset };
  if (exposure) Object.assign(response, { exposure, offset: exposedOffset(offset, exposure) });
  const raw = rawWeights(weights ? pick(weights, rows) : null, response, cases?.repeats);
  response.weights = raw && normalize(raw);
  return { response, rows, repeats: cases?.repeats, dropped: table.rows - (labelled?.length ?? table.rows) };
}

export function pickResponse(response: Response, rows: Int32Array): Response {
  const { y, weights, offset, exposure } = response;
  return {
    ...response,
    y: pick(y, rows),
    weights: weights && pick(weights, rows),
    offset: offset && pick(offset, rows),
    ...(exposure && { exposure: pick(exposure, rows) }),
  };
}

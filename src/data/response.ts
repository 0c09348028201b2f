import { allRows, largestOf, sumOf } from "../arrays.js";
import { badOption, DpamError, quote } from "../errors.js";
import type { FamilyChoice, Response } from "../families/family.js";
import { outcomeOf } from "../families/outcomes.js";
import { extent } from "../kernels/shared.js";
import type { FamilyName } from "../types.js";
import { mask, pick, pickNumbers } from "./columns.js";
import { roleColumn, type Table } from "./table.js";
import { readTarget } from "./target.js";
import { isMissing, refuse, toNumbers } from "./values.js";

export interface ResponseOptions {
  target: string | ArrayLike<unknown>;
  weights?: string | ArrayLike<number>;
  offset?: string | ArrayLike<number>;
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

/** `known` is the training response, or the model, when held-out rows are read. `rows` is null when every row counts. */
export function readResponse(
  table: Table,
  options: ResponseOptions,
  known?: FamilyChoice,
): { response: Response; rows: Int32Array | null; dropped: number } {
  const target = roleColumn(table, "target", options.target);
  const isComplete = target[0] instanceof Float64Array && extent(target[0]).missing === 0;
  const labelled = isComplete ? null : rowsWhere(table.rows, (row) => !isMissing(target[0][row]));
  let rows = labelled;
  let weights: Float64Array | null = null;
  if (options.weights !== undefined) {
    const [raw, name] = roleColumn(table, "weights", options.weights);
    const all = toNumbers(mask(raw, labelled), name);
    refuse(pick(all, labelled), labelled, name, (w) => !(w >= 0), "a weight cannot be negative or missing");
    rows = rowsWhere(table.rows, (row) => all[row] > 0);
    weights = normalize(pick(all, rows));
  }
  if ((rows?.length ?? table.rows) === 0) {
    throw new DpamError(
      "BAD_DATA",
      `No row has a value for ${quote(target[1])}${weights === null && labelled?.length !== 0 ? " and a weight above 0" : ""}.`,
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
        (x) => Math.abs(x) > 100,
        "an offset is on the link scale, so take the log of an exposure",
      );
    }
  }
  return { response: { ...found, weights, offset }, rows, dropped: table.rows - (labelled?.length ?? table.rows) };
}

export function pickResponse(response: Response, rows: Int32Array): Response {
  const { y, weights, offset } = response;
  return {
    ...response,
    y: pick(y, rows),
    weights: weights && pick(weights, rows),
    offset: offset && pick(offset, rows),
  };
}

import { sumOf } from "../arrays.js";
import type { Pace } from "../pace.js";
import { type Column, pick, pickColumn } from "./columns.js";
import { pickResponse, type Response } from "./response.js";

/** Everything that has a value in each training row. */
export interface Sample {
  columns: Column[];
  response: Response;
  /** The `groups` option as a category, and the `time` option as numbers. */
  groups?: Column;
  time?: Float64Array;
  /** Each row's number in the caller's table, where that is not its own. */
  origin?: Int32Array;
  /** How many of the caller's rows each one stands for, where copies were merged; or how many cases. */
  repeats?: Float64Array;
  /** Whether `frequencyWeights` made the rows. Equal rows are then no copies, and `repeats` count cases. */
  areCases?: true;
}

/** All that tells two rows apart, but for the target. */
export function rowKeys({ columns, response, groups, time }: Sample): Float64Array[] {
  const keys = [...columns.map(({ values }) => values), response.offset, response.weights, time, groups?.values];
  return keys.filter((key) => key instanceof Float64Array);
}

/** How many of the caller's rows the sample stands for. */
export function callerRows({ response, repeats }: Sample): number {
  return repeats ? Math.max(Math.round(sumOf(repeats)), 1) : response.y.length;
}

/** These rows, in this order. Their weights are left as they are. */
export async function pickSample(sample: Sample, rows: Int32Array, pace: Pace): Promise<Sample> {
  const { response, groups, time, origin, repeats } = sample;
  const columns: Column[] = [];
  for (const column of sample.columns) {
    if (pace.due()) await pace.breathe();
    columns.push(pickColumn(column, rows));
  }
  return {
    columns,
    response: pickResponse(response, rows),
    groups: groups && pickColumn(groups, rows),
    time: time && pick(time, rows),
    origin: origin ? rows.map((row) => origin[row]) : rows,
    repeats: repeats && pick(repeats, rows),
    areCases: sample.areCases,
  };
}

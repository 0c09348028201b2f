import { allRows } from "../arrays.js";
import { badOption, DpamError, quote } from "../errors.js";
import type { FamilyChoice } from "../families/family.js";
import type { Pace } from "../pace.js";
import type { Diagnostics } from "../types.js";
import {
  type Column,
  conflict,
  dropReason,
  inferType,
  isCategorical,
  looksNumeric,
  mask,
  pick,
  pickColumn,
  pickNumbers,
  readColumn,
} from "./columns.js";
import { type Constraints, constrain, constrained } from "./constraints.js";
import { type Response, type ResponseOptions, readResponse } from "./response.js";
import { RESPONSE_ROLES } from "./roles.js";
import type { Sample } from "./sample.js";
import { seasonValues } from "./seasons.js";
import { type Data, missingColumn, roleColumn, type Table, toTable } from "./table.js";
import { rareClassWarnings } from "./target.js";
import { breakTies } from "./ties.js";
import { refuse, toCodes } from "./values.js";

export interface DatasetOptions extends ResponseOptions, Constraints {
  features?: readonly string[];
  exclude?: readonly string[];
  interactions?: readonly (readonly string[])[];
  groups?: string | ArrayLike<unknown>;
  time?: string | ArrayLike<unknown>;
  basis?: string;
}

/** The training rows, typed and checked. Plain data, so that a worker can be sent it. */
export interface Dataset extends Sample {
  droppedRows: number;
  droppedColumns: Diagnostics["droppedColumns"];
  warnings: string[];
  /** Whether copies of a row have been looked for, and merged. */
  isMerged?: true;
  /** Whether wild rows have been left out. */
  isTrimmed?: true;
}

/** Rows to score a model on, coded like the training rows. */
export interface HeldOut {
  columns: Map<string, Float64Array>;
  response: Response;
}

/** The options that say something of a feature's effects, each with the columns that it names. */
function shapedColumns(options: DatasetOptions): [option: string, names: string[]][] {
  return [["interactions", options.interactions?.flat() ?? []], ...constrained(options)];
}

/** The columns that may become features, in order. */
export function featureNames(table: Table, options: DatasetOptions): string[] {
  const { features, exclude = [], categorical = [], numeric = [] } = options;
  const all = table.names();
  const present = new Set(all);
  const shaped = shapedColumns(options);
  for (const name of [
    ...(features ?? []),
    ...exclude,
    ...categorical,
    ...numeric,
    ...shaped.flatMap(([, names]) => names),
  ]) {
    if (!present.has(name)) throw missingColumn(name, all);
  }
  const both = categorical.find((name) => numeric.includes(name));
  if (both !== undefined) throw conflict(both, "categorical", "numeric");

  const barred = new Map<unknown, string>(exclude.map((name) => [name, "exclude"]));
  for (const role of RESPONSE_ROLES.toReversed()) barred.set(options[role], role);
  for (const role of ["frequencyWeights", "exposure", "groups", "time"] as const) {
    if (options[role] === options.target && typeof options.target === "string")
      throw conflict(options.target, role, "target");
  }
  if (!features?.includes(options.groups as string)) barred.set(options.groups, "groups");
  for (const [option, names] of shaped) {
    for (const name of names) {
      if (barred.has(name)) throw conflict(name, option, barred.get(name) as string);
      if (features && !features.includes(name)) {
        throw badOption(`Column ${quote(name)} is in "${option}" but not in "features".`);
      }
    }
  }
  if (!features) return all.filter((name) => !barred.has(name));
  if (features.includes(options.target as string)) throw conflict(options.target as string, "features", "target");
  return [...new Set(features)].filter((name) => !exclude.includes(name));
}

const WHY = { empty: "it has no values", constant: "it is constant", identifier: "it looks like an identifier" };

/** The first case of each of the caller's rows. A value that only one row has is its own, however many cases that row has. */
function firstCases({ origin, areCases }: Sample): Int32Array | undefined {
  if (!areCases || !origin) return undefined;
  const seen = new Set<number>();
  return allRows(origin.length).filter((i) => !seen.has(origin[i]) && seen.add(origin[i]));
}

export function dropUseless(dataset: Dataset, isRequested: (name: string) => boolean): void {
  const firsts = firstCases(dataset);
  dataset.columns = dataset.columns.filter((column) => {
    const { name } = column;
    const reason = dropReason(firsts ? pickColumn(column, firsts) : column, isRequested(name));
    if (!reason) return true;
    dataset.droppedColumns.push({ name, reason });
    const why = reason === "constant" && column.breaks ? "none of its breaks parts its values" : WHY[reason];
    dataset.warnings.push(`Left out column ${quote(name)}: ${why}.`);
    return false;
  });
}

/** The column of option `groups` or `time`, which needs a value in every row. */
function readRole(
  table: Table,
  role: "groups" | "time",
  options: DatasetOptions,
  rows: Int32Array | null,
): Column | undefined {
  const given = options[role];
  if (given === undefined) return undefined;
  const [raw, name] = roleColumn(table, role, given);
  const column = readColumn(name, raw, rows, role === "groups" ? "categorical" : "numeric");
  refuse(column.values, rows, name, Number.isNaN, `option "${role}" needs a value in every row`);
  return column;
}

/** What is known beforehand: from a larger table of which the rows are a sample, or from a model that is refitted. */
export interface Known {
  /** The family and the classes. */
  response: FamilyChoice;
  droppedRows?: number;
  /** Gives a column what is known of it, such as the levels and the range of all rows. */
  conform(column: Column): Column;
}

export function droppedWarning(rows: number): string {
  return `Left out ${rows} ${rows === 1 ? "row" : "rows"} without a target.`;
}

/** Reads the rows and columns as they come. */
export async function readDataset(
  table: Table,
  names: string[],
  options: DatasetOptions,
  pace: Pace,
  known?: Known,
): Promise<Dataset> {
  const { response, rows, repeats, dropped: unlabelled } = readResponse(table, options, known?.response);
  const dropped = known?.droppedRows ?? unlabelled;
  const dataset: Dataset = {
    columns: [],
    response,
    groups: readRole(table, "groups", options, rows),
    time: readRole(table, "time", options, rows)?.values,
    origin: rows ?? undefined,
    repeats,
    ...(options.frequencyWeights !== undefined && { areCases: true }),
    droppedRows: dropped,
    droppedColumns: [],
    warnings: [],
  };
  if (dropped > 0) dataset.warnings.push(droppedWarning(dropped));
  dataset.warnings.push(...rareClassWarnings(response));
  for (const name of names) {
    if (pace.due()) await pace.breathe();
    const as = (["categorical", "numeric"] as const).find((option) => options[option]?.includes(name));
    const raw = table.column(name);
    // Times may be written as text, whether or not the column serves as a feature too.
    const isText = name === options.time && !as && isCategorical({ type: inferType(raw, name) });
    const read = constrain(readColumn(name, raw, rows, isText ? "numeric" : as), options);
    const column = known?.conform(read) ?? read;
    if (!as && looksNumeric(column)) {
      dataset.warnings.push(
        `Column ${quote(name)} holds numbers as text, which count as categories. Name it in "numeric", or in "categorical".`,
      );
    }
    if (name === options.time && !isCategorical(column) && !column.breaks && !column.special) column.isTime = true;
    dataset.columns.push(column);
  }
  dropUseless(dataset, requested(options));
  await breakTies(dataset.columns, response.y, pace);
  return dataset;
}

/** Whether an option names a column, which is then never taken for an identifier. */
export function requested(options: DatasetOptions): (name: string) => boolean {
  const { features, categorical, numeric, time } = options;
  const lists = [features, categorical, numeric, ...shapedColumns(options).map(([, names]) => names)];
  const names = new Set<unknown>([time, ...lists.flatMap((list) => list ?? [])]);
  return (name) => names.has(name);
}

/** The rows of the `validation` option. */
export function readHeldOut(data: Data, dataset: Dataset, options: ResponseOptions): HeldOut {
  for (const role of RESPONSE_ROLES) {
    if (options[role] !== undefined && typeof options[role] !== "string") {
      throw badOption(`With "validation", option "${role}" must be a column's name, not an array.`);
    }
  }
  try {
    const table = toTable(data);
    const { response, rows } = readResponse(table, options, dataset.response);
    const asGiven = dataset.columns.toSorted((a, b) => (a.place ?? 0) - (b.place ?? 0));
    const columns = asGiven.map((column): [string, Float64Array] => {
      const { name, season } = column;
      const raw = table.column(season?.source ?? name);
      if (season) return [name, seasonValues(season.cycle, pickNumbers(raw, season.source, rows))];
      if (!isCategorical(column)) return [name, pickNumbers(raw, name, rows)];
      const codes = new Map(column.levels.map((level, code) => [level, code]));
      const values = toCodes(mask(raw, rows), name, (level) => codes.get(level) ?? -1);
      return [name, pick(values, rows)];
    });
    const { floor, ceiling } = dataset.response;
    return { columns: new Map(columns), response: { ...response, floor, ceiling } };
  } catch (error) {
    throw error instanceof DpamError ? new DpamError(error.code, `In option "validation": ${error.message}`) : error;
  }
}

// What a pool and its workers say to each other, and how a call of `fit` or `refit` becomes a message.
import type { RefitOptions } from "../api/refit.js";
import { featureNames } from "../data/dataset.js";
import { ROLES } from "../data/roles.js";
import { type Data, isColumn, toTable } from "../data/table.js";
import { DpamError, type ErrorCode } from "../errors.js";
import type { Model } from "../model/model.js";
import type { Pace } from "../pace.js";
import { refittable } from "../problem/check.js";
import type { FitOptions, Progress } from "../training/options.js";
import type { ModelFile } from "../types.js";
import { type PackedColumn, type PackedTable, packColumn, packTable, unpackColumn, unpackTable } from "./columns.js";

/** A call whose options have been checked. With a `model`, it is a refit. */
export type Call = { data: Data } & ({ options: FitOptions; model?: never } | { options: RefitOptions; model: Model });

export interface Job {
  table: PackedTable;
  validation: PackedTable | undefined;
  /** The roles that were given as arrays. */
  arrays: [role: string, column: PackedColumn][];
  /** The other options that are plain data. */
  options: Partial<FitOptions>;
  model: ModelFile | undefined;
  reportsProgress: boolean;
}

export type Request = { kind: "start"; job: Job } | { kind: "abort" };

/** Every job ends with one reply that is not "progress". */
export type Reply =
  | { kind: "progress"; progress: Progress }
  | { kind: "done"; file: ModelFile }
  | { kind: "refused"; code: ErrorCode; message: string }
  | { kind: "aborted" };

/** Adds the buffers that may be handed over to `transfer`. */
export async function packJob(call: Call, transfer: ArrayBuffer[], pace: Pace): Promise<Job> {
  const { onProgress, signal: _, validation, ...options } = call.options;
  const model = "model" in call ? refittable(call.model as Model) : undefined;
  const table = toTable(call.data);
  if (table.rows === 0) throw new DpamError("BAD_DATA", "The data have no rows.");
  const features = model
    ? model.features.map(({ name }) => name).filter((name) => !options.exclude?.includes(name))
    : featureNames(table, options as FitOptions);
  const saved = model ? [model.target, model.offset, model.exposure, ...Object.values(model.problem.roles)] : [];
  const wanted = new Set([...features, ...saved, ...ROLES.map((role) => options[role])]);
  const arrays: Job["arrays"] = [];
  for (const role of ROLES) {
    const given = options[role];
    if (!isColumn(given)) continue;
    arrays.push([role, packColumn(given, transfer)]);
    delete options[role];
  }
  const packed = await packTable(call.data, table, wanted, transfer, pace);
  try {
    const heldOut = validation && (await packTable(validation, toTable(validation), wanted, transfer, pace));
    return { table: packed, validation: heldOut, arrays, options, model, reportsProgress: onProgress !== undefined };
  } catch (error) {
    throw error instanceof DpamError ? new DpamError(error.code, `In option "validation": ${error.message}`) : error;
  }
}

export function unpackJob({ table, validation, arrays, options }: Job): { data: Data; options: FitOptions } {
  const roles = Object.fromEntries(arrays.map(([role, column]) => [role, unpackColumn(column)]));
  return {
    data: unpackTable(table),
    options: { ...options, ...roles, validation: validation && unpackTable(validation) } as FitOptions,
  };
}

import { RULES, takeOptions, whole } from "../api/options.js";
import { ROLES, type Role } from "../data/roles.js";
import { DpamError, quote } from "../errors.js";
import type { FitOptions, Progress } from "../training/options.js";

export interface LargeProgress extends Progress {
  /** The pass that is under way or has just ended, counted from 1, and the rows that it has read. */
  pass: number;
  rows: number;
}

/** They set the paper's solvers, which read every row thousands of times. */
const OF_SOLVERS = ["tau", "alpha", "scans", "delta"] as const;

/** See docs/large.md. */
export interface LargeOptions extends Omit<FitOptions, Role | (typeof OF_SOLVERS)[number] | "solver" | "onProgress"> {
  target: string;
  weights?: string;
  frequencyWeights?: undefined;
  offset?: string;
  exposure?: string;
  groups?: string;
  time?: string;
  solver?: "auto";
  /** The rows to tune on and to hold in memory. */
  sampleRows?: number;
  onProgress?: (progress: LargeProgress) => void;
}

/** Tuning uses about this many at most, and a larger sample saves few passes. */
export const SAMPLE_ROWS = 200_000;
/** Fewer rows say nothing of the others. */
const LEAST_SAMPLE = 10;

export const LARGE_RULES = { ...RULES, sampleRows: whole(LEAST_SAMPLE) };

export function takeLargeOptions(options: LargeOptions): LargeOptions {
  const given = takeOptions(options as FitOptions, LARGE_RULES, ["target"]);
  const refuse = (name: string, why: string): never => {
    throw new DpamError("BAD_OPTION", `Option ${quote(name)} ${why}.`);
  };
  for (const role of ROLES) {
    if (typeof (given[role] ?? "") !== "string")
      refuse(role, "must be a column's name when the rows are streamed, not an array");
  }
  if (given.frequencyWeights !== undefined)
    refuse("frequencyWeights", 'does not apply when the rows are streamed. As "weights" they give the same loss');
  const why = "the paper's solvers need every row in memory";
  if ((given.solver ?? "auto") !== "auto") refuse("solver", `must be "auto" when the rows are streamed: ${why}`);
  for (const name of OF_SOLVERS)
    if (given[name] !== undefined) refuse(name, `does not apply when the rows are streamed: ${why}`);
  return given as LargeOptions;
}

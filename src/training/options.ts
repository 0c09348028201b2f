// The options of a fit. src/api/options.ts holds the rules that check them.
import type { Constraints } from "../data/constraints.js";
import type { Data } from "../data/table.js";
import type { FamilyName } from "../types.js";

export const SOLVERS = [
  "auto",
  "as-bdt",
  "cp",
  "admm",
  "ama",
  "cc",
  "condat-vu",
  "stochastic-cp",
  "stochastic-ama-sag",
  "stochastic-ama-saga",
  "stochastic-cc",
  "hybrid",
] as const;

export type SolverName = (typeof SOLVERS)[number];

export type Effort = "low" | "normal" | "high";

export interface Progress {
  stage: "preparing" | "tuning" | "fitting";
  /** An estimate from 0 to 1 that never falls. */
  fraction: number;
  seconds: number;
  /** While fitting: the last finished cycle. */
  cycle?: number;
  epochs?: number;
  objective?: number;
  gap?: number;
}

/** See docs/api.md for the defaults. */
export interface FitOptions extends Constraints {
  target: string | ArrayLike<unknown>;
  weights?: string | ArrayLike<number>;
  frequencyWeights?: string | ArrayLike<number>;
  offset?: string | ArrayLike<number>;
  /** For a family with a log link. The target is then a total, and the model is of its rate for each unit of this. */
  exposure?: string | ArrayLike<number>;
  features?: readonly string[];
  exclude?: readonly string[];
  /** Columns to read as categories, whatever they hold. */
  categorical?: readonly string[];
  /** Columns to read as numbers: booleans, decimal text and ISO dates are converted. */
  numeric?: readonly string[];
  family?: FamilyName;
  /** For the Tweedie family: the variance grows as the mean to this power. */
  power?: number;
  /** For the quantile family: the share of targets that should lie below their predictions. */
  quantile?: number;
  /** How hard the search works: "low" for throughput, "normal" for a small model, "high" for the lowest loss. */
  effort?: Effort;
  order?: number;
  /** The most components of two or more features that tuning keeps. */
  maxInteractions?: number;
  /** Curves without spikes, at some cost in loss. */
  smooth?: boolean;
  interactions?: readonly (readonly string[])[];
  basis?: "linear" | "constant" | "auto";
  knots?: number | readonly number[];
  scale?: "quantile" | "range" | "standard" | "none";
  extrapolate?: "clamp" | "linear";
  rho?: number | readonly number[];
  lambda?: number | readonly number[];
  folds?: number;
  /** Rows that share a value stay on one side of every fold. The column is no feature unless `features` names it. */
  groups?: string | ArrayLike<unknown>;
  /** Each fold is scored on rows later than those that it trains on. */
  time?: string | ArrayLike<unknown>;
  validation?: Data;
  /** Moves what an interaction holds of lower-order effects into those. No prediction changes. */
  purify?: boolean;
  /** Keeps what `model.band` needs. */
  bands?: boolean;
  solver?: SolverName;
  tau?: number;
  alpha?: number;
  scans?: number;
  delta?: number;
  tolerance?: number;
  maxCycles?: number;
  backend?: "wasm" | "ts";
  threads?: number;
  seed?: number | string;
  onProgress?: (progress: Progress) => void;
  signal?: AbortSignal;
}

// What `fitLarge` asks of a table that it cannot hold: three kinds of pass, each of which returns only a sample or sums.
// Sums add across chunks and shards. They run over the rows that count, which are those with a target, and with a
// weight and an exposure above 0. w is a row's weight as it stands, or 1. An exposure is a part of w and of the offset,
// as src/families/exposure.ts says.
import type { Constraints } from "../data/constraints.js";
import { DpamError } from "../errors.js";
import type { Balance } from "../training/balance.js";
import type { Axis, Cycle, FamilyName, Feature, Label, Notation } from "../types.js";

export interface Source {
  /** The first pass. All that a source remembers about one fit belongs in the survey that it returns. */
  survey(request: SurveyRequest, watch: Watch): Promise<Survey>;
}

export interface Watch {
  /** Stops the pass, which then throws the signal's reason. */
  signal: AbortSignal | undefined;
  /** May be told how many rows the pass has read so far. */
  onRows(rows: number): void;
}

/** The columns that are not features. */
export interface Roles {
  target: string;
  weights?: string;
  offset?: string;
  exposure?: string;
}

export interface SurveyRequest extends Roles {
  /** Given the names of all the table's columns, returns those to sample and summarise. The roles are among them. */
  select(names: string[]): string[];
  /** As the options of `fit`. */
  categorical: readonly string[];
  numeric: readonly string[];
  special?: Constraints["special"];
  sampleRows: number;
  /** A 32-bit whole number. The same seed should draw the same sample. */
  seed: number;
  /** For a source that does its sums in this process. */
  backend?: "wasm" | "ts";
}

/** A category with more levels than this is not counted. */
export const MOST_LEVELS = 200_000;
/** Enough distinct targets to tell whether they are classes. */
export const MOST_LABELS = 101;

export interface Summary {
  type: Feature["type"];
  /** Rows without a value. */
  missing: number;
  /** For numbers and dates, which are milliseconds since 1970. Special codes lie outside. */
  min: number;
  max: number;
  /** The rows at each special code, in rising order of the codes. */
  codeCounts?: number[];
  /** Where those two stand, if the source can tell, such as `row 7 of "a.csv"`. */
  places?: { min: string; max: string };
  /** For categories and booleans, the rows at each level, named as by `toLevel`. Absent past MOST_LEVELS. */
  levels?: Map<string, number>;
}

export interface Survey {
  /** The rows that count. */
  rows: number;
  /** The rows without a target. */
  droppedRows: number;
  /** The selected columns of about `sampleRows` rows drawn uniformly, or of all rows if there are no more than that. */
  sample: Record<string, ArrayLike<unknown>>;
  /** One for each selected column. A negative or missing weight or exposure, and a number that is not finite, are errors. */
  summaries: Map<string, Summary>;
  /** The target's distinct values, or any MOST_LABELS of them. */
  labels: Label[];
  /** How the source's files write their values. */
  notation?: Notation;
  /** The second pass. `intercepts` has one number for each link. */
  measure(frame: Frame, intercepts: number[], watch: Watch): Promise<Measures>;
  /** Each later pass. */
  scan(frame: Frame, request: ScanRequest, watch: Watch): Promise<Scan>;
}

/** What the passes after the survey have in common. Only `smoothing` may differ from one to the next. */
export interface Frame extends Roles {
  family: FamilyName;
  /** Tweedie's power; and a quantile's level, and the width that its loss is smoothed over, in the units of y. */
  power?: number;
  quantile?: number;
  smoothing?: number;
  /** Where present, y is (target − offset − shift)/unit, and the offset has no other part. */
  standard?: { shift: number; unit: number };
  /**
   * With two classes there is one link, and y is 1 at the second class; [0, 1] means that y is the target itself.
   * A multinomial model has a link for each class, whose y is 1 at that class. Other families have null and one link.
   */
  classes: Label[] | null;
  /** The levels of each category, which `from` and `to` of its axes refer to. */
  levels: Map<string, string[]>;
  /** Features that are a date column's place in a cycle: see `CYCLES`. On an axis of levels, level i is the value i. */
  seasons: Map<string, { source: string; cycle: Cycle }>;
  /** Every row has a place on every axis, unless the table has changed since the survey. */
  axes: Axis[];
  /** Each block's axes, as indices. Linear ones come last. Its nodes are in row-major order, as in a model's table. */
  grids: number[][];
}

export interface Measures {
  rows: number;
  /** Σ w. */
  weight: number;
  /** As in `Scan`, for links that are the given intercepts plus the offset. */
  loss: number;
  /** Σ w·(the part of the loss that depends on y alone, such as Poisson's log y!). `loss` and `duals` leave it out. */
  constant: number;
  /** Σ w·offset and Σ w·y·offset, or 0. */
  offset: number;
  targetOffset: number;
  /**
   * [grid][cell·3ᵈ + slot], for a grid with d linear axes. A cell has the number of its first node. The slot has a
   * digit in base 3 for each linear axis, which picks (1 − t)², t(1 − t) or t² of the row's position t in the cell,
   * and it holds Σ w·(the product of those).
   */
  moments: Float64Array[];
  /** [link]: the sums of w·y. */
  targets: NodeSums[];
}

/** The sums of one number a row. */
export interface NodeSums {
  total: number;
  /** [grid][node]: each row's number times its interpolation weight on that node. */
  nodes: Float64Array[];
}

/** η = offset + intercept + Σ tables. */
export interface Link {
  intercept: number;
  /** [grid][node], or null for a block that is zero. */
  tables: (Float64Array | null)[];
}

export interface ScanRequest {
  links: Link[];
  /** The values of s for `duals`, from 0 to 1. */
  scales: number[];
  /** Whether `curvatures` are wanted. They never are for a gaussian loss. */
  curvatures: boolean;
  /** Whether `balance` is wanted. It never is without a log link. */
  balance?: boolean;
}

export interface Scan {
  rows: number;
  /** Σ w·loss(y, η), as the `loss` kernel has it. */
  loss: number;
  /** [link]: the sums of w·r, where r = −∂loss/∂η. */
  residuals: NodeSums[];
  /** [link]: the sums of w·∂²loss/∂η². Empty unless asked for. */
  curvatures: NodeSums[];
  /** For each scale s, with θ = s·r: Σ w·(min over η of (loss(y, η) + θ·η) − θ·offset). See the `dualLoss` kernel. */
  duals: number[];
  /** If asked for: the sums of y and of e^η, under the weights as they stand, without the exposure's part. */
  balance?: Balance;
}

/** `fitLarge` compares the passes' row counts. A source checks what else it can, such as a checksum of the values. */
export function sourceChanged(how: string): DpamError {
  return new DpamError(
    "SOURCE_CHANGED",
    `The source changed between two passes: ${how}. Every pass must see the same rows, so fit a copy that stays as it is.`,
  );
}

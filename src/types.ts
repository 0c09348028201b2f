export type FamilyName = "gaussian" | "binomial" | "poisson" | "multinomial" | "gamma" | "tweedie" | "quantile";
export type Label = string | number | boolean;
export type Direction = "increasing" | "decreasing";

/** Two labels or more. Programs written for two classes can take it as a pair. */
export interface Classes extends Array<Label> {
  0: Label;
  1: Label;
  // biome-ignore lint/suspicious/noExplicitAny: no other type is both a pair's 2 and any number.
  length: any;
}

/** A column of numbers. Dates are milliseconds since 1970, UTC. */
export interface NumericFeature {
  name: string;
  type: "number" | "date";
  /** Bins of unequal width, from the least training value to the greatest. A bin includes its lower edge. */
  edges: number[];
  /** The share of the training rows in each bin. */
  shares: number[];
  /** The share of the training rows with no value. */
  missing: number;
  /** Every value that the training rows hold, if they hold at most 32. Each then has a bin of its own. */
  values?: number[];
  /** Whether every training value is a whole number. */
  whole?: true;
  /** Codes that are no quantities, in rising order, and the share of the training rows at each. No bin counts them. */
  special?: { codes: number[]; shares: number[] };
  /** Rising. Every effect of the column is constant from each break up to the next. */
  breaks?: number[];
  /** The shares of the exposure or weight: of each bin, then of each special code, then of the rows with no value. */
  weighted?: number[];
}

/** A column of categories. Booleans have the levels "true" and "false". */
export interface CategoryFeature {
  name: string;
  type: "category" | "boolean";
  /** Most frequent first. */
  levels: string[];
  /** The share of the training rows at each level. */
  shares: number[];
  missing: number;
  /** The shares of the exposure or weight: of each level, then of the rows with no value. */
  weighted?: number[];
}

export type Feature = NumericFeature | CategoryFeature;

/**
 * In UTC: the hour from 0 up to 24, the weekday from 0 (Monday) to 6, the day of the month from 0 (the first) to 30, or
 * the days into a year of 365.2425.
 */
export type Cycle = "hour" | "weekday" | "month" | "year";

/** A feature that is computed from the date column `source`. As a category, its level i is the cycle's value i. */
export type Season = Feature & { source: string; cycle: Cycle };

/**
 * A node at each knot, then one for each special code, then one for missing values if `missing`. Between knots a table
 * is linear or constant.
 */
export interface KnotAxis {
  feature: string;
  kind: "linear" | "constant";
  knots: number[];
  missing: boolean;
  /** The feature's special codes, if it has any. */
  special?: number[];
  /** Whether the end cells' lines go on beyond the knots, even in a model that clamps its other axes. */
  extrapolate?: true;
}

/**
 * A node for each of the feature's levels `from` ≤ i < `to`, then one that all its other levels share if `other`,
 * then one for missing values if `missing`.
 */
export interface LevelAxis {
  feature: string;
  kind: "levels";
  from: number;
  to: number;
  other: boolean;
  missing: boolean;
}

export type Axis = KnotAxis | LevelAxis;

/** A function of a few features, given by its values on a grid of nodes. */
export interface Grid<A = Axis> {
  axes: A[];
  /** Row-major: the last axis varies fastest. */
  values: number[];
  /** The value for a row that has no node on some axis: an unseen level, or a gap where training had none. */
  average: number;
  /**
   * Marks what purifying moved: a lower-order effect holds this table, and an interaction its negative. Such a table
   * may have fewer axes than its component has features. They cancel, so a prediction leaves them out.
   */
  moved?: true;
  /** Only in a saved model. If present, `values` are whole multiples of it, differenced along every axis. */
  step?: number;
}

/** One curve or surface of the model: the sum of its tables. */
export interface Component<A = Axis> {
  /** Names of features or seasons. */
  features: string[];
  /** In a multinomial model, the class whose link it adds to. */
  class?: Label;
  /** Root mean square over the training rows, on the link scale. */
  norm: number;
  /** norm² over the sum of all components' norm². */
  share: number;
  /** Its mean over the training rows, where an edit has moved that from 0. */
  mean?: number;
  tables: Grid<A>[];
  /** For two or three features, which cells hold training rows. Read it with `hasData`. */
  support?: string;
  /** For a curve of a number: the training rows from each knot of its first table up to the next, or beyond the last. */
  rows?: number[];
  /** With `bands`: the standard error of the component's value. */
  error?: Grid<A>;
}

export interface Importance {
  /** A column. Its seasons count towards it. */
  feature: string;
  /** The mean absolute contribution on the training rows, on the link scale. */
  value: number;
}

/** How held-out targets fell around their predictions. */
export interface Intervals {
  /** Rising. */
  predictions: number[];
  /** Rising, from 0 to 1. */
  probabilities: number[];
  /** For each of `predictions`, the target's quantiles at `probabilities`. */
  targets: number[][];
  /**
   * In a model of a rate. Predictions and targets are then scaled to expected counts, and this is the variance of such a
   * target over its mean.
   */
  dispersion?: number;
  /** For a forecast: at these rising values of a feature, the bounds lie `factors` times as far from the prediction. */
  horizon?: { feature: string; times: number[]; factors: number[] };
}

/** A change that was made to a fitted model. The model's tables already hold it. */
export type Edit = (
  | { drop: string[] }
  | {
      feature: string;
      from?: number;
      to?: number;
      at?: number;
      level?: string;
      set: "flat" | "line" | Direction | number;
    }
) & {
  /** In a multinomial model, the only class that it changes. */
  class?: Label;
  note?: string;
  /** What was added to the intercept to keep a predicted total. */
  shift?: number;
};

/** Rows with like probabilities: their mean, how often the class came, and how many they are. */
export interface CalibrationBin {
  predicted: number;
  observed: number;
  rows: number;
}

/** A loss beside that of the best constant model on the same rows. Lower is better. */
export interface Score {
  metric: "rmse" | "log-loss" | "poisson-deviance" | "gamma-deviance" | "tweedie-deviance" | "pinball";
  score: number;
  baseline: number;
  /** For a mean of numbers. */
  r2?: number;
  /** For two classes. */
  auc?: number;
  /** For classes. */
  accuracy?: number;
  /** For two classes, of the second. For more, of each row's likeliest class. */
  calibration?: CalibrationBin[];
}

export interface Validation extends Score {
  method: "holdout" | "cross-validation" | "given";
  folds: number;
  /** How many rows were scored. */
  rows: number;
}

/** One pair of penalties that tuning tried. Points with the same `stage` lie on one curve. */
export interface TuningPoint {
  stage: string;
  rho: number;
  lambda: number;
  score: number;
  components: number;
  chosen: boolean;
}

/** The state after one backfitting cycle. `gap` is present where it was computed. */
export interface TracePoint {
  cycle: number;
  /** Scans of the data, each block counted by its share of the coefficients. */
  epochs: number;
  objective: number;
  gap?: number;
}

export interface Diagnostics {
  /**
   * "converged" only when `gap` ≤ `tolerance`. "stalled": the solver could make no more progress. "edited": the model has
   * `edits`, and the other fields describe the fit before them.
   */
  status: "converged" | "max-cycles" | "stalled" | "edited";
  objective: number;
  /** (objective − dual value) / objective: a bound on the relative distance to the optimum. */
  gap: number;
  tolerance: number;
  cycles: number;
  rho: number | number[];
  lambda: number | number[];
  /** For the quantile family: the width, in the target's units, over which the loss's corner is rounded. */
  smoothing?: number;
  /**
   * What a tuned fit added to the optimum's intercept. With a log link it makes the training rows' predicted total the
   * actual one. For a quantile it gives held-out rows the right share below. `objective` and `gap` are those before it.
   */
  shift?: number;
  /** In a tuned forecast: whether the time column's effect goes on past the data, or keeps its last value. */
  trend?: { feature: string; continues: boolean };
  solver: string;
  backend: "wasm" | "ts";
  /** Training rows used. */
  rows: number;
  /** From `fitLarge`: how many times it read the rows. */
  passes?: number;
  /** Rows left out for want of a target. */
  droppedRows: number;
  /** Columns left out, and why. */
  droppedColumns: { name: string; reason: "constant" | "empty" | "identifier" }[];
  /** Non-zero coefficients. */
  coefficients: number;
  /** Updates that were undone because they raised the objective. */
  recoveries: number;
  training: Score;
  /** Absent when nothing was held out, as when both penalties are given. */
  validation?: Validation;
  tuning: TuningPoint[];
  trace: TracePoint[];
  warnings: string[];
}

/** How the training file wrote its values, as far as a shorter file of the same kind might not show it. */
export interface Notation {
  /** `decimal` and `dateOrder` hold for files with this delimiter. Absent for JSON, Parquet and xlsx. */
  delimiter?: string;
  decimal?: "point" | "comma";
  dateOrder?: "dmy" | "mdy" | "ymd";
  missing?: string[];
}

/** The columns of one feature's basis on an axis. */
export interface SavedBasis {
  /** An index into the file's `axes`. */
  axis: number;
  hinges: boolean;
  steps: boolean;
  waves: number | null;
  scale: "quantile" | "range" | "standard" | "none" | { centre: number; spread: number };
  weighting: "paper" | "curve" | "surface" | "noise";
  hasTails: boolean;
  cone?: {
    direction: number;
    isAnchored: boolean;
    hasMargin: boolean;
    curves: "none" | "runs" | "hinges" | "smooth" | "arcs";
  };
  isCyclic?: true;
  /** On a cycle with no row at its start. */
  hasGap?: true;
  /** On the time column of a forecast: its end cells are slivers that hold no jump. */
  isTrend?: true;
  isInInteraction?: boolean;
  /** In the column's units. The lines and waves are flat beyond them. */
  fences?: [number, number];
  /** How many cells the fit gave the axis, where a refit has changed that. */
  cells?: number;
}

/** One term of the objective, whether or not it is zero in the model. */
export interface SavedBlock {
  /** Indices into the problem's `bases`. The block is their tensor product. */
  bases: number[];
  /** In a multinomial model, the class whose link it adds to. */
  class?: Label;
  /** What tuning learned: factors on ρ for some groups of columns and for the rest, and one on λ. */
  factors?: { groups: Record<number, number>; rest: number; lambda: number };
}

/** How far a fit's training rows flattered it, as its held-out rows showed. */
export interface Optimism {
  /** The size of the held-out errors over that of the training errors. */
  ratio: number;
  /** A quantile's `diagnostics.shift`. */
  shift?: number;
}

/** What a model is the solution of. Only `refit` reads it. */
export interface SavedProblem {
  /** Each is a column's name, or true if it was given as an array. The file itself has the target and the offset. */
  roles: Partial<Record<"weights" | "frequencyWeights" | "groups" | "time", string | true>>;
  /** In the target's units, as the options of these names. */
  rho: number | number[];
  lambda: number | number[];
  /** Which of the two tuning chose. Those suit `rows` rows. */
  tuned: ("rho" | "lambda")[];
  rows: number;
  /** On `rows` rows. Only a model with intervals has it. */
  optimism?: Optimism;
  /** Whether copies of a row are merged, and a few wild rows left out. */
  cleans: boolean;
  purify: boolean;
  smooth: boolean;
  bases: SavedBasis[];
  blocks: SavedBlock[];
}

/** The saved form of a model. Tables name their axes by index. Each version only adds to the one before. */
export interface ModelFile {
  format: "dpam";
  version: 1 | 2 | 3;
  family: FamilyName;
  /** For the Tweedie family. */
  power?: number;
  /** For the quantile family. */
  quantile?: number;
  /** For the quantile family: a prediction is its link, but never below the one or above the other. */
  floor?: number;
  ceiling?: number;
  /** The target's column name; null when it was given as an array. */
  target: string | null;
  /** For a binomial model: the label of 0, then the label whose probability is predicted. For a multinomial one: all. */
  classes: Classes | null;
  /** The offset's column name; true when it was given as an array; null without one. */
  offset: string | true | null;
  /** With a log link: the exposure's column name, or true when it was given as an array. The model is then of a rate. */
  exposure?: string | true;
  extrapolate: "clamp" | "linear";
  /** 0 in a multinomial model. */
  intercept: number;
  /** In a multinomial model, one for each class. */
  intercepts?: number[];
  features: Feature[];
  seasons?: Season[];
  monotone?: Record<string, Direction>;
  notation?: Notation;
  axes: Axis[];
  components: Component<number>[];
  importance?: Importance[];
  intervals?: Intervals;
  /** Oldest first. */
  edits?: Edit[];
  problem?: SavedProblem;
  diagnostics: Diagnostics;
}

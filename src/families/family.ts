// What the rest of the package knows of a loss. Each has a file here, and nothing outside asks which one it is.
import type { Classes, FamilyName, Label, Score } from "../types.js";

/** A family with its parameters. A saved model and a `Response` both are one. */
export interface FamilyChoice {
  family: FamilyName;
  classes?: readonly Label[] | null;
  power?: number;
  quantile?: number;
  /** For a tuned quantile: the ends of the target's range, where many rows tie at them. No prediction lies beyond. */
  floor?: number;
  ceiling?: number;
  /** Fixes the width of a smoothed loss, which otherwise follows the residuals. */
  smoothing?: number;
  /** Whether the fit chooses a penalty. It then has more say in that width too. */
  isTuned?: boolean;
}

/** What is predicted, on the rows that count: those with a target and a weight above 0. Plain data. */
export interface Response extends FamilyChoice {
  classes: Classes | null;
  /** For classes, the index of each row's. */
  y: Float64Array;
  /** With mean 1; null when all are equal. */
  weights: Float64Array | null;
  offset: Float64Array | null;
  /** If the target is a total. `weights` and `offset` already hold its part: see exposure.ts. */
  exposure?: Float64Array;
}

export interface Domain {
  /** Numbers; two classes or proportions; or any number of classes. */
  kind: "numbers" | "binary" | "classes";
  /** Why a number cannot be a target, if it cannot. */
  objection?(y: number): string | undefined;
  /** Whether some training row must be above 0. */
  needsPositive?: boolean;
}

/** The part of a family that predicting and scoring need. It is apart so that `dpam/predict` stays small. */
export interface Scoring {
  link: "identity" | "logit" | "log" | "softmax";
  /** How many links a row has. */
  links: number;
  metric: Score["metric"];
  /** With a log link: the variance grows as the mean to this power. */
  variancePower?: number;
  /** The options that this family takes, with their defaults filled in. */
  settings?: Pick<FamilyChoice, "power" | "quantile" | "floor" | "ceiling">;
  /** The prediction at a link. A softmax link is first normalized to the log of its probability. */
  mean(link: number): number;
  /** One row's share of the score. For softmax, `link` is the normalized link of the row's own class. */
  rowScore(y: number, link: number): number;
  /** From the mean of the rows' shares to the score. */
  score(mean: number): number;
}

/** A link y = shift + unit·y′ that lets the solver work on a target y′ of about size 1. */
export interface Scaling {
  /** The size of the target, from its differences from the best constant. */
  size(differences: Float64Array, weights: Float64Array | null): number;
  /** The loss scales as this power of the unit. */
  degree: number;
  /** A target further out than this many units counts as being there. */
  reach?: number;
}

/** The rows' gradients at the best constant model. */
export interface Gradients {
  /** Their standard deviation. */
  spread: number;
  /** The size of the terms that they are differences of, which sets their rounding error. */
  size: number;
}

/** Means over the rows, at a point whose residuals do not quite sum to 0. */
export interface Imbalance {
  /** Of the residuals, and of the target, for each link. */
  excess: number[];
  means: number[];
  objective: number;
  offset: number;
  /** Of the target times the offset. */
  targetOffset: number;
}

/** A possible residual a = slope·y + a constant for each link. See counterweights.ts. */
export interface Counterweight {
  /** The t at which (1 − t)·r + t·a sums to 0. */
  share: number;
  slope: number;
  /** A lower bound on the dual function at a. */
  dual: number;
}

export interface Family extends Scoring {
  /** Its kernels are `${name}Loss` and `${name}Dual`. */
  name: FamilyName;
  domain: Domain;
  /** The kernels' last two arguments. */
  parameters: [number, number];
  /** Whether the loss's second derivative is 1 everywhere. */
  isQuadratic?: boolean;
  /** A bound on the second derivative, which the paper's solvers need. */
  curvatureBound?: number;
  scaling?: Scaling;
  /** The part of a row's loss that depends on y alone, which the kernels leave out. */
  constant?(y: number): number;
  /** The intercepts of the best model without features. */
  start(response: Response): number[];
  /** From the mean and the standard deviation of the target. */
  gradients(mean: number, deviation: number): Gradients;
  /** An objective under this is a perfect fit, so the gap is relative to no less. `size` is that of the gradients. */
  perfect(size: number): number;
  /** What makes a dual point of residuals that are known only by their sums. */
  counterweight(found: Imbalance): Counterweight;
  /** For a loss with a rounded corner: the width of the rounding. */
  smoothing?: number;
  /** The family with the smoothing that suits this mean second derivative on so many rows, if it is another. */
  adapt?(curvature: number, rows: number): Family | undefined;
  /**
   * For a loss whose fit leans towards its training rows: what to add to the link so that it suits held-out rows, from
   * their targets less their links. The shift is moved by `margin` standard deviations of one row.
   */
  recentre?(errors: Float64Array, weights: Float64Array | null, margin: number): number;
  /** For a loss that outliers can make up nearly all of: the most that the other rows' mean is likely to be. */
  usualLoss?: number;
}

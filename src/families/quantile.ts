// The pinball loss at level τ, with its corner rounded over a width s. With u = y − η and p = 1/(1 + e^(u/s)):
// loss = τ·u + s·log(1 + e^(−u/s)),  residual = τ − p,  curvature = p·(1 − p)/s,
// dual(θ) = θ·y − s·(m·log m + (1 − m)·log(1 − m)),  where m = τ − θ lies in [0, 1].
// It lies above the pinball loss by at most s·log 2. Scores use the pinball loss itself.
import { clamp } from "../arrays.js";
import { constantResidual } from "./counterweights.js";
import type { Family, FamilyChoice, Scoring } from "./family.js";
import { identity } from "./shared.js";

const DEFAULT_QUANTILE = 0.5;

/** Widths, for a target of size 1. The least is reached where many rows tie at the quantile, or there is no noise. */
const LEAST_WIDTH = 1 / 1024;
const FIRST_WIDTH = 1 / 8;
const MOST_WIDTH = 16;
/**
 * The width should take in this many times m^(−1/5) of the m = n·τ·(1 − τ) rows that decide a quantile. That is the
 * rate of a kernel density estimate: a wider one biases the quantile, and a narrower one is noisier and slower to fit.
 */
const COVERAGE = 1;
/** On few rows, no more than this share of them. */
const MOST_COVERED = 0.4;
/**
 * A tuned fit has many coefficients and passes through as many rows, which then crowd the corner and narrow it further.
 * So its corner takes in more, by this many times τ·(1 − τ): most at the median, where width costs the least bias.
 */
const TUNED_EXCESS = 2;
/** For the same reason its least width rises towards the median, where it is this. Ties would only make it fit noise. */
const TUNED_LEAST_WIDTH = 1 / 64;
/** The width is a power of two, and stays while it is right to within this factor. Over √2, so that it settles. */
const LEEWAY = 1.6;
/** How far a row lies beyond the fit changes no quantile, but a fill value such as 1e30 would round all other losses away. */
const REACH = 1e9;

export function quantileScoring({ quantile: level = DEFAULT_QUANTILE, floor, ceiling }: FamilyChoice): Scoring {
  const isOpen = floor === undefined && ceiling === undefined;
  const mean = isOpen ? identity : (link: number): number => clamp(link, floor ?? -Infinity, ceiling ?? Infinity);
  const pinball = (error: number): number => error * (error < 0 ? level - 1 : level);
  return {
    link: "identity",
    links: 1,
    metric: "pinball",
    settings: { quantile: level, ...(floor !== undefined && { floor }), ...(ceiling !== undefined && { ceiling }) },
    mean,
    rowScore: (y, link) => pinball(y - mean(link)),
    score: identity,
  };
}

/** The least value with a share `level` of the weight at or below it. */
function weightedQuantile(values: Float64Array, weights: Float64Array | null, level: number): number {
  const sorted = values.toSorted();
  if (!weights) return sorted[Math.ceil(level * sorted.length) - 1];
  const weightUpTo = (bound: number): number => {
    let sum = 0;
    for (let i = 0; i < values.length; i++) sum += values[i] <= bound ? weights[i] : 0;
    return sum;
  };
  const wanted = level * weightUpTo(Infinity);
  let [low, high] = [0, sorted.length - 1];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (weightUpTo(sorted[middle]) >= wanted) high = middle;
    else low = middle + 1;
  }
  return sorted[low];
}

/** The median of the distances above 0, which neither outliers nor ties move. */
function typicalDistance(differences: Float64Array, weights: Float64Array | null): number {
  const apart = differences.filter((difference) => difference !== 0).map(Math.abs);
  // A constant target gets a unit so small that the rounded corner does not move its prediction.
  if (apart.length === 0) return 1e-100;
  return weightedQuantile(apart, weights?.filter((_, i) => differences[i] !== 0) ?? null, 0.5);
}

export function quantile(choice: FamilyChoice, smoothing = choice.smoothing ?? FIRST_WIDTH): Family {
  const { quantile: level = DEFAULT_QUANTILE } = choice;
  const variance = level * (1 - level);
  const widening = choice.isTuned ? 1 + TUNED_EXCESS * variance : 1;
  const least = Math.max(LEAST_WIDTH, choice.isTuned ? TUNED_LEAST_WIDTH * (4 * variance) ** 2 : 0);
  return {
    ...quantileScoring(choice),
    name: "quantile",
    domain: { kind: "numbers" },
    parameters: [level, smoothing],
    scaling: { size: typicalDistance, degree: 1, reach: REACH },
    start: ({ y, weights, offset }) => [
      weightedQuantile(offset ? y.map((value, i) => value - offset[i]) : y, weights, level),
    ],
    gradients: (_, deviation) => ({ spread: deviation > 0 ? Math.sqrt(variance) : 0, size: 1 }),
    // The rounded corner has a loss of its own.
    perfect: () => 0,
    // A residual lies between the level and that less 1.
    counterweight: (found) => constantResidual(found, Math.min(level, 1 - level)),
    smoothing,
    adapt(curvature, rows) {
      // The mean curvature is the density of the residuals at 0, so this compares the rows within the width.
      const wanted = widening * Math.min(COVERAGE * (rows * variance) ** -0.2, MOST_COVERED);
      const shortfall = (wanted * variance) / (curvature * smoothing);
      if (choice.smoothing || (shortfall < LEEWAY && shortfall > 1 / LEEWAY)) return undefined;
      const width = smoothing * (shortfall > 1 ? 2 : 0.5);
      return width >= least && width <= MOST_WIDTH ? quantile(choice, width) : undefined;
    },
    recentre: (errors, weights, margin) =>
      weightedQuantile(errors, weights, level + clamp(margin * Math.sqrt(variance), -variance, variance)),
    // Normal noise has a loss of about 25·τ·(1 − τ)·s. Ties make the width small, but not the loss.
    usualLoss: variance * Math.max(64 * smoothing, 1),
  };
}

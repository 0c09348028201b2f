import { clamp } from "../arrays.js";
import type { Intervals } from "../types.js";

/** Interpolates between the values at rising `points`, and holds the first and the last beyond them. */
export function interpolate(points: number[], values: number[], x: number): number {
  const k = points.findIndex((point) => point > x);
  if (k <= 0) return values.at(k) as number;
  return values[k - 1] + ((x - points[k - 1]) / (points[k] - points[k - 1])) * (values[k] - values[k - 1]);
}

/** A bound at `factor` times its distance from the prediction. Under a log link, a lower bound moves by ratios, so it stays above 0. */
export function widened(bound: number, predicted: number, factor: number, isLog: boolean): number {
  return isLog && bound < predicted
    ? predicted * (bound / predicted) ** factor
    : predicted + factor * (bound - predicted);
}

/** How many times wider a forecast's bounds are at a time. Past the last saved time, the last slope goes on. */
export function horizonFactor({ times, factors }: NonNullable<Intervals["horizon"]>, time: number): number {
  const last = times.length - 1;
  const slope = (factors[last] - factors[last - 1]) / (times[last] - times[last - 1]);
  return interpolate(times, factors, time) + (time > times[last] ? slope * (time - times[last]) : 0);
}

/**
 * The target's quantile as a function of the prediction. Beyond the saved predictions it moves with the prediction: by their
 * ratio under a log link, and otherwise by their difference.
 */
export function targetQuantile(saved: Intervals, probability: number, isLog: boolean): (predicted: number) => number {
  const { predictions, probabilities, targets } = saved;
  const quantiles = targets.map((row) => interpolate(probabilities, row, probability));
  return (value) => {
    const near = clamp(value, predictions[0], predictions[predictions.length - 1]);
    const found = interpolate(predictions, quantiles, near);
    return isLog ? found && found * (value / near) : found + (value - near);
  };
}

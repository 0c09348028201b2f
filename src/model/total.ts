// The quantiles of a total, at any exposure. They are saved for targets that are scaled to expected counts.
import { clamp } from "../arrays.js";
import { countLink } from "../families/exposure.js";
import type { Intervals } from "../types.js";
import { targetQuantile, widened } from "./interval.js";
import { normalWidth } from "./normal.js";

/**
 * A total's quantile, from its prediction and its row. Beyond the saved predictions its spread goes as the root of the
 * expected count. Above them it nears a normal distribution, and the skew moves each quantile by a constant, as in the
 * expansion of Cornish and Fisher.
 */
export function totalQuantile(
  saved: Intervals,
  probability: number,
  exposures: Float64Array,
  power: number,
): (predicted: number, row: number) => number {
  const { predictions, dispersion = 0 } = saved;
  const within = targetQuantile(saved, probability, true);
  const z = Math.sign(probability - 0.5) * normalWidth(Math.abs(2 * probability - 1));
  const normal = (count: number): number => count + z * Math.sqrt(dispersion * count);
  const atCount = (count: number): number => {
    const near = clamp(count, predictions[0], predictions[predictions.length - 1]);
    if (count <= near) return widened(within(count), count, Math.sqrt(near / count), true);
    // A quantile of 0 is cut off there, and does not show how far below 0 the normal one may lie.
    const last = within(near) || Math.min(normal(near), 0);
    return Math.max(last + normal(count) - normal(near), 0);
  };
  return (predicted, row) => {
    if (predicted === 0) return 0;
    const count = Math.exp(countLink(Math.log(predicted), exposures[row], power));
    return (predicted / count) * atCount(count);
  };
}

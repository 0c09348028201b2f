// Prediction intervals from held-out rows. Their errors are divided by the mean error of rows with a like
// prediction, which few rows suffice to estimate. The quantiles of these ratios, which need many rows, then come from
// a wider window of predictions.
import { allRows, clamp } from "../arrays.js";
import { interpolate } from "../model/interval.js";
import type { Intervals } from "../types.js";

const TAILS = [0, 0.001, 0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.15, 0.25];
const PROBABILITIES = [...TAILS, 0.5, ...TAILS.map((p) => 1 - p).reverse()];
/** The rows are cut by their prediction into this many bins times the root of their count, up to a limit. */
const BINS_PER_ROOT = 0.22;
const MOST_BINS = 20;
/** Quantiles come from at least this many rows, if there are so many: 25 then lie beyond each end of a 90% interval. */
const WINDOW = 500;

/** The p-quantile at rank p·(n + 1), where a new row is as likely as stated to fall below it. */
function quantile(sorted: Float64Array, p: number): number {
  const rank = clamp(p * (sorted.length + 1) - 1, 0, sorted.length - 1);
  const below = Math.floor(rank);
  return sorted[below] + (rank - below) * (sorted[Math.ceil(rank)] - sorted[below]);
}

/**
 * Under a log link, `isLog`, no target is below 0, and many may be just 0. With `areCounts`, their variance grows as
 * their mean.
 */
export function fitIntervals(y: Float64Array, predicted: Float64Array, isLog: boolean, areCounts = false): Intervals {
  const rows = y.length;
  const order = allRows(rows).sort((a, b) => predicted[a] - predicted[b]);
  const count = clamp(Math.floor(BINS_PER_ROOT * Math.sqrt(rows)), 1, MOST_BINS);
  // A bin's edge never parts rows with the same prediction.
  const edges = [0];
  for (let i = 1; i < rows; i++) {
    const isDue = i - edges[edges.length - 1] >= rows / count && rows - i >= rows / count / 2;
    if (isDue && predicted[order[i]] > predicted[order[i - 1]]) edges.push(i);
  }
  const bins = edges.map((from, k) => order.subarray(from, edges[k + 1]));
  const predictions = bins.map((bin) => predicted[bin[bin.length >> 1]]);
  const sizes = bins.map((bin) => bin.reduce((sum, i) => sum + Math.abs(y[i] - predicted[i]) / bin.length, 0));
  const ratios = new Float64Array(rows).map((_, at) => {
    const i = order[at];
    // This undoes what `targetQuantile` does beyond the outer bins.
    const near = clamp(predicted[i], predictions[0], predictions[bins.length - 1]);
    const growth = isLog ? predicted[i] / near : 1;
    const size = interpolate(predictions, sizes, near) * (areCounts ? Math.sqrt(growth) : growth);
    return size > 0 ? (y[i] - predicted[i]) / size : 0;
  });

  const targets = bins.map((bin, k) => {
    const width = Math.min(Math.max(bin.length, WINDOW), rows);
    const from = clamp(edges[k] + ((bin.length - width) >> 1), 0, rows - width);
    const sorted = ratios.slice(from, from + width).sort();
    const zeros = isLog ? bin.filter((i) => y[i] === 0).length / bin.length : -1;
    return PROBABILITIES.map((p) => {
      const target = predictions[k] + sizes[k] * quantile(sorted, p) + 0;
      return p < zeros || (isLog && target < 0) ? 0 : target;
    });
  });
  const intervals = { predictions, probabilities: [...PROBABILITIES], targets };
  if (!areCounts) return intervals;
  // Pearson's estimate, from the rows that are most like those beyond the last bin.
  const top = order.subarray(-Math.max(bins[bins.length - 1].length, WINDOW));
  const dispersion = top.reduce((sum, i) => sum + (y[i] - predicted[i]) ** 2 / predicted[i] / top.length, 0);
  return { ...intervals, dispersion };
}

// How well predictions match their targets.

import { allRows, sumOf } from "../arrays.js";
import type { Scoring } from "../families/family.js";
import { rowScores } from "../families/outcomes.js";
import { likeliest } from "./link.js";

/** Those of the measures that apply to a model's family. */
export interface Evaluation {
  /** The rows that were scored, or with `frequencyWeights` the cases that they stand for. */
  rows: number;
  rmse?: number;
  mae?: number;
  r2?: number;
  logLoss?: number;
  auc?: number;
  accuracy?: number;
  deviance?: number;
  pinball?: number;
  /** The predicted total over the actual one. */
  balance?: number;
}

/** Rows to score. Without weights, all count the same. */
export interface Cases {
  /** Numbers, or the indices of classes. */
  y: Float64Array;
  weights?: Float64Array | null;
  /** The weights of the family's own loss, where an exposure makes them differ. */
  lossWeights?: Float64Array | null;
  /** How many cases the rows stand for, if that is not their number. */
  rows?: number;
}

function meanOf({ y, weights }: Cases, term: (row: number) => number): number {
  const total = weights ? sumOf(weights) : y.length;
  let sum = 0;
  for (let i = 0; i < y.length; i++) sum += weights ? (weights[i] / total) * term(i) : term(i) / total;
  return sum;
}

function errors(cases: Cases, predicted: Float64Array): Partial<Evaluation> {
  const { y } = cases;
  const mae = meanOf(cases, (i) => Math.abs(y[i] - predicted[i]));
  const centre = y[0] + meanOf(cases, (i) => y[i] - y[0]);
  // In units of the mean error, no square overflows.
  const rootMean = (at: (row: number) => number): number =>
    (mae || 1) * Math.sqrt(meanOf(cases, (i) => ((y[i] - at(i)) / (mae || 1)) ** 2));
  const [rmse, spread] = [rootMean((i) => predicted[i]), rootMean(() => centre)];
  return { rmse, mae, ...(spread > 0 && { r2: 1 - (rmse / spread) ** 2 }) };
}

/** The links of one class's rows in rising order, and for each k the share of its weight that the first k have. */
function ranked({ y, weights }: Cases, link: Float64Array, wanted: number): [Float64Array, (k: number) => number] {
  const links = link.filter((_, i) => y[i] === wanted).sort();
  if (!weights) return [links, (k) => k / links.length];
  const rows = allRows(y.length).filter((i) => y[i] === wanted);
  const sums = new Float64Array(rows.length + 1);
  for (const [k, i] of rows.sort((a, b) => link[a] - link[b]).entries()) sums[k + 1] = sums[k] + weights[i];
  return [links, (k) => sums[k] / sums[rows.length]];
}

/** The chance that a row of the second class outranks one of the first. A tie counts half. */
function areaUnderCurve(cases: Cases, link: Float64Array): Partial<Evaluation> {
  const [[low, lowShare], [high, highShare]] = [0, 1].map((wanted) => ranked(cases, link, wanted));
  let [below, upTo, auc] = [0, 0, 0];
  for (let k = 0; k < high.length; k++) {
    while (low[below] < high[k]) below++;
    while (low[upTo] <= high[k]) upTo++;
    auc += ((highShare(k + 1) - highShare(k)) * (lowShare(below) + lowShare(upTo))) / 2;
  }
  return low.length && high.length ? { auc } : {};
}

/** The family's loss, and the measures beside it. `link` holds all rows of one link, then of the next. */
export function measure(scoring: Scoring, cases: Cases, link: Float64Array): Evaluation {
  const { metric, links } = scoring;
  const { y, weights, lossWeights = weights, rows = y.length } = cases;
  const scores = rowScores(scoring, y, link);
  const loss = meanOf({ y, weights: lossWeights }, (i) => scores[i]);
  if (metric !== "log-loss") {
    const own = metric === "rmse" ? {} : { [metric === "pinball" ? metric : "deviance"]: loss };
    return { rows, ...errors(cases, link.map(scoring.mean)), ...own };
  }
  // Proportions have no class to get right.
  if (!y.every(Number.isInteger)) return { rows, logLoss: loss };
  const hits = y.map((wanted, i) => (wanted === likeliest(link, i, y.length) ? (weights?.[i] ?? 1) : 0));
  const accuracy = sumOf(hits) / (weights ? sumOf(weights) : y.length);
  return { rows, logLoss: loss, ...(links === 1 && areaUnderCurve(cases, link)), accuracy };
}

/** The predicted total over the actual one. Many classes have no total, and an actual one of 0 gives no ratio. */
export function balanceOf({ links, mean }: Scoring, cases: Cases, link: Float64Array): Pick<Evaluation, "balance"> {
  const balance = links > 1 ? NaN : meanOf(cases, (i) => mean(link[i])) / meanOf(cases, (i) => cases.y[i]);
  return Number.isFinite(balance) ? { balance } : {};
}

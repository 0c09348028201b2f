// The few values that a gap parts from all the others, and the rows whose weights are such values.
import { sumBy, sumOf } from "../arrays.js";
import type { Response } from "../families/family.js";

/** At most this many rows stand out together, and at most this share of all. More are the shape of the data. */
const MOST = 100;
const MOST_SHARE = 0.02;
/** This many of the next largest values show how heavy the tail is. */
const TAIL = 20;
/** A gap this many times the tail's usual one comes by chance in one table of 200 if the tail is a power, and far less if it is lighter. */
const UNUSUAL = 6;
/** As ratios: a smaller gap never stands out, and a wider one always does. */
const NARROWEST = 4;
const WIDEST = 64;
const MOST_DOMINANT = 10;

export const mostOf = (rows: number): number => Math.min(MOST, Math.ceil(MOST_SHARE * rows));

/** The indices of the largest values, largest first. */
export function largest(values: Float64Array, count: number): number[] {
  const top: number[] = [];
  for (let i = 0, least = -Infinity; i < values.length; i++) {
    if (!(values[i] > least)) continue;
    let at = Math.min(top.length, count - 1);
    for (; at > 0 && values[top[at - 1]] < values[i]; at--) top[at] = top[at - 1];
    top[at] = i;
    if (top.length === count) least = values[top[count - 1]];
  }
  return top;
}

/**
 * The few values that a gap parts from all the others, if together they are at least `share` of those. In a tail that
 * falls like a power, k·log(x_k/x_(k+1)) is exponential with the same mean at every rank k (Rényi), and Hill's estimator
 * gives that mean. So a heavy tail needs a wide gap.
 */
export function standouts(values: Float64Array, share: number): number[] {
  const most = mostOf(values.length);
  const top = largest(values, Math.min(most + TAIL, values.length >> 1));
  const total = sumOf(values);
  for (let k = Math.min(most, top.length - 3); k > 0; k--) {
    const ratio = values[top[k - 1]] / values[top[k]];
    if (!(ratio > NARROWEST)) continue;
    const tail = top.slice(k, k + TAIL).map((row) => Math.log(values[row]));
    const usual = sumBy(tail.slice(1), (next, j) => (k + j + 1) * (tail[j] - next)) / (tail.length - 1);
    const own = sumBy(top.slice(0, k), (row) => values[row]);
    if ((ratio > WIDEST || k * Math.log(ratio) > UNUSUAL * usual) && own > share * (total - own))
      return top.slice(0, k);
  }
  return [];
}

/** Each weight over the geometric mean of its class, since the weights of whole classes may differ at will. */
function withinClasses(weights: Float64Array, { y, classes }: Response): Float64Array {
  if (!classes) return weights;
  const [logs, counts] = [classes.map(() => 0), classes.map(() => 0)];
  y.forEach((label, i) => {
    logs[Math.round(label)] += Math.log(weights[i]);
    counts[Math.round(label)]++;
  });
  return weights.map((weight, i) => weight / Math.exp(logs[Math.round(y[i])] / counts[Math.round(y[i])]));
}

/** The rows that stand out from the rest by their weight and together outweigh it, if they are too few to share among folds. */
export function dominantRows(response: Response): number[] {
  const { weights } = response;
  const rows = weights ? standouts(withinClasses(weights, response), 1) : [];
  return rows.length > MOST_DOMINANT ? [] : rows;
}

// A family that would suit the target better than that of a tuned fit.
import { numberColumn } from "../../data/columns.js";
import type { Response } from "../../families/family.js";
import { averages } from "../../families/shared.js";
import type { Context } from "../context.js";
import { percent } from "../percent.js";

/** A bound holds a pile with this share of the rows, and this many times the rows of any value between the bounds. */
const PILE = 0.05;
const PILE_RATIO = 3;
/** Predictions of counts are plainly wrong if this share of them lies this far below 0. */
const NEGATIVE_SHARE = 0.01;
const NEGATIVE = -0.1;
/** Counts lie against 0 with this share of zeros and this skewness. Poisson's do up to a mean of 4. */
const ZEROS = 0.02;
const SKEWNESS = 0.5;
/** Counts are overdispersed at this many times Poisson's variance, if the excess is this many standard errors. */
const DISPERSION = 2;
const EVIDENCE = 5;
/** Above this power of the mean, a variance is nearer Tweedie's default than Poisson's. Its estimate gets this leeway. */
const POWER = 1.25;
const LEEWAY = 1.2;

function pileWarning(y: Float64Array): string | undefined {
  const { min: low, max: high } = numberColumn("", "number", y);
  let [atLow, atHigh] = [0, 0];
  for (let i = 0; i < y.length; i++) {
    if (y[i] === low) atLow++;
    else if (y[i] === high) atHigh++;
  }
  const pile = Math.min(atLow, atHigh);
  if (pile < Math.max(PILE * y.length, PILE_RATIO) || atLow + atHigh === y.length) return undefined;
  const inner = y.filter((value) => value > low && value < high);
  inner.sort();
  const run = Math.floor(pile / PILE_RATIO);
  if (inner.some((value, i) => value === inner[i + run])) return undefined;
  const scale = low === 0 && high === 1 ? "As" : "Scaled to run from 0 to 1, as";
  return `The target piles up at both its bounds, ${low} and ${high}, which hold ${percent(1 - inner.length / y.length)} of the rows. ${scale} proportions with option "family" set to "binomial", it may fit much better.`;
}

/** Weighted sums over some rows: of 1, of the prediction μ and its square, and of (y − μ)². */
interface Sums {
  weight: number;
  mean: number;
  square: number;
  error: number;
}

/** Over the rows that are predicted above `from`, and up to `to`. */
function sumsOver({ y, weights }: Response, predicted: Float64Array, from = -Infinity, to = Infinity): Sums {
  let [weight, mean, square, error] = [0, 0, 0, 0];
  for (let i = 0; i < y.length; i++) {
    const own = predicted[i];
    if (own <= from || own > to) continue;
    const w = weights ? weights[i] : 1;
    weight += w;
    mean += w * own;
    square += w * own * own;
    error += w * (y[i] - own) * (y[i] - own);
  }
  return { weight, mean, square, error };
}

/** The share of the weight at 0, and the skewness. */
function shapeOf(response: Response): { zeros: number; skewness: number } {
  const { y, weights } = response;
  const mean = averages(response).target;
  let [total, zeros, second, third] = [0, 0, 0, 0];
  for (let i = 0; i < y.length; i++) {
    const w = weights ? weights[i] : 1;
    const distance = y[i] - mean;
    total += w;
    if (y[i] === 0) zeros += w;
    second += w * distance * distance;
    third += w * distance * distance * distance;
  }
  return { zeros: zeros / total, skewness: third / total / (second / total) ** 1.5 };
}

/** For counts that are fitted by least squares only because no family was asked for. */
function countWarning(response: Response, predicted: Float64Array): string | undefined {
  const all = sumsOver(response, predicted);
  const negative = sumsOver(response, predicted, -Infinity, NEGATIVE).weight / all.weight;
  const { zeros, skewness } = shapeOf(response);
  if (negative < NEGATIVE_SHARE && !(zeros >= ZEROS && skewness > SKEWNESS)) return undefined;
  const sign =
    negative < NEGATIVE_SHARE
      ? `with ${percent(zeros)} zeros and a long tail, so intervals may reach below 0`
      : `yet ${percent(negative)} of the rows are predicted below 0`;
  const other = all.error > DISPERSION * all.mean ? ' or "tweedie"' : "";
  return `The target looks like a count, ${sign}. With option "family" set to "poisson"${other}, it may fit better.`;
}

/**
 * For Poisson counts. Tuning measures the noise, so a variance that is a multiple of the mean does no harm. One that grows
 * faster lets the large counts steer the fit. So the rows above the mean are compared with those below it.
 */
function dispersionWarning(response: Response, predicted: Float64Array): string | undefined {
  const all = sumsOver(response, predicted);
  const dispersion = all.error / all.mean;
  // For a Poisson count, (y − μ)² has the variance μ + 2μ².
  const chance = Math.sqrt(all.mean + 2 * all.square) / all.mean;
  if (!(dispersion > Math.max(DISPERSION, 1 + EVIDENCE * chance))) return undefined;
  const middle = all.mean / all.weight;
  const [low, high] = [sumsOver(response, predicted, -Infinity, middle), sumsOver(response, predicted, middle)].map(
    ({ weight, mean, error }) => error / weight / (mean / weight) ** POWER,
  );
  if (LEEWAY * high < low) return undefined;
  return `The counts vary ${Number(dispersion.toPrecision(2))} times as much as Poisson's would. With option "family" set to "tweedie", they may fit better.`;
}

function areCounts(y: Float64Array): boolean {
  for (let i = 0; i < y.length; i++) if (y[i] < 0 || y[i] !== Math.floor(y[i])) return false;
  return true;
}

/** From links in the solver's units. */
function predictions({ dataset, standard }: Context, link: Float64Array, isLog: boolean): Float64Array {
  const [{ offset }, { shift, unit }] = [dataset.response, standard];
  const found = new Float64Array(link.length);
  for (let i = 0; i < link.length; i++)
    found[i] = isLog ? Math.exp(link[i]) : shift + unit * link[i] + (offset ? offset[i] : 0);
  return found;
}

export function familyHint(context: Context, link: Float64Array): string | undefined {
  const { response } = context.dataset;
  const { family, rho, lambda } = context.options;
  const isPoisson = family === "poisson";
  if (response.classes || (rho !== undefined && lambda !== undefined) || (family && !isPoisson)) return undefined;
  const piled = isPoisson ? undefined : pileWarning(response.y);
  if (piled || !areCounts(response.y)) return piled;
  return (isPoisson ? dispersionWarning : countWarning)(response, predictions(context, link, isPoisson));
}

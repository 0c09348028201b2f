// A family that would suit the target better than that of a tuned fit.
import { numberColumn } from "../../data/columns.js";
import type { Response } from "../../families/family.js";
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
  const inner = y.filter((value) => value > low && value < high);
  const atLow = y.reduce((count, value) => count + Number(value === low), 0);
  const pile = Math.min(atLow, y.length - inner.length - atLow);
  if (pile < Math.max(PILE * y.length, PILE_RATIO) || inner.length === 0) return undefined;
  inner.sort();
  const run = Math.floor(pile / PILE_RATIO);
  if (inner.some((value, i) => value === inner[i + run])) return undefined;
  const scale = low === 0 && high === 1 ? "As" : "Scaled to run from 0 to 1, as";
  return `The target piles up at both its bounds, ${low} and ${high}, which hold ${percent(1 - inner.length / y.length)} of the rows. ${scale} proportions with option "family" set to "binomial", it may fit much better.`;
}

/** Weighted means over the rows, of a function of the row. */
function meanOver({ y, weights }: Response, term: (row: number) => number): number {
  let [sum, total] = [0, 0];
  for (let i = 0; i < y.length; i++) {
    sum += (weights ? weights[i] : 1) * term(i);
    total += weights ? weights[i] : 1;
  }
  return sum / total;
}

/** For counts that are fitted by least squares only because no family was asked for. */
function countWarning(response: Response, predicted: Float64Array): string | undefined {
  const { y } = response;
  const mean = meanOver(response, (i) => y[i]);
  const [second, third] = [2, 3].map((power) => meanOver(response, (i) => (y[i] - mean) ** power));
  const [negative, zeros] = [(i: number) => predicted[i] < NEGATIVE, (i: number) => y[i] === 0].map((test) =>
    meanOver(response, (i) => Number(test(i))),
  );
  if (negative < NEGATIVE_SHARE && !(zeros >= ZEROS && third > SKEWNESS * second ** 1.5)) return undefined;
  const sign =
    negative < NEGATIVE_SHARE
      ? `with ${percent(zeros)} zeros and a long tail, so intervals may reach below 0`
      : `yet ${percent(negative)} of the rows are predicted below 0`;
  const isWide = meanOver(response, (i) => (y[i] - predicted[i]) ** 2) > DISPERSION * mean;
  return `The target looks like a count, ${sign}. With option "family" set to "poisson"${isWide ? ' or "tweedie"' : ""}, it may fit better.`;
}

/**
 * For Poisson counts. Tuning measures the noise, so a variance that is a multiple of the mean does no harm. One that grows
 * faster lets the large counts steer the fit. So the rows above the mean are compared with those below it.
 */
function dispersionWarning(response: Response, predicted: Float64Array): string | undefined {
  const { y } = response;
  const middle = meanOver(response, (i) => y[i]);
  const [low, high] = [false, true].map((isHigh) => {
    const over = (term: (row: number) => number): number =>
      meanOver(response, (i) => (predicted[i] > middle === isHigh ? term(i) : 0));
    const total = over((i) => predicted[i]);
    return { mean: total / over(() => 1), dispersion: over((i) => (y[i] - predicted[i]) ** 2) / total };
  });
  const dispersion = meanOver(response, (i) => (y[i] - predicted[i]) ** 2) / middle;
  const error = Math.sqrt(meanOver(response, (i) => predicted[i] + 2 * predicted[i] ** 2) / y.length) / middle;
  if (!(dispersion > Math.max(DISPERSION, 1 + EVIDENCE * error))) return undefined;
  if (LEEWAY * high.dispersion < low.dispersion * (high.mean / low.mean) ** (POWER - 1)) return undefined;
  return `The counts vary ${Number(dispersion.toPrecision(2))} times as much as Poisson's would. With option "family" set to "tweedie", they may fit better.`;
}

/** `link` is in the solver's units. */
export function familyHint({ dataset, standard, options }: Context, link: Float64Array): string | undefined {
  const { response } = dataset;
  const { y, offset, classes } = response;
  const { family, rho, lambda } = options;
  if (classes || (rho !== undefined && lambda !== undefined) || (family && family !== "poisson")) return undefined;
  const piled = family ? undefined : pileWarning(y);
  if (piled || !y.every((value) => value >= 0 && Number.isInteger(value))) return piled;
  if (family) return dispersionWarning(response, link.map(Math.exp));
  return countWarning(
    response,
    link.map((own, i) => standard.shift + standard.unit * own + (offset?.[i] ?? 0)),
  );
}

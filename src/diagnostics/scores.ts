// What a model says of its own accuracy: its loss, the measures beside it, and its prediction intervals.
import { sumBy } from "../arrays.js";
import { caseWeights, countLink, variancePower } from "../families/exposure.js";
import type { Scoring } from "../families/family.js";
import { familyOf } from "../families/index.js";
import { calibrationBins } from "../model/calibration.js";
import { widened } from "../model/interval.js";
import { likeliest, toResponse } from "../model/link.js";
import { measure } from "../model/scores.js";
import { constantLink, type Scored, toScore, totalScore, totalWeight } from "../training/score.js";
import type { CalibrationBin, Intervals, Score } from "../types.js";
import type { Context } from "./context.js";
import { fitIntervals } from "./intervals.js";

/** Rows that all count the same. */
interface Pool {
  y: Float64Array;
  link: Float64Array;
}

/** Measures that need a sort look at no more rows than this. An AUC is then right to about 0.003. */
const MOST_ROWS = 20_000;
/** Weighted rows are repeated, this many times on average. */
const REPEATS = 4;

export async function lossOf({ standard, pace }: Context, { response, link }: Scored): Promise<Score> {
  const family = familyOf(response);
  const score = (at: Float64Array): number =>
    toScore(totalScore(response, at) / totalWeight(response), response, standard.unit);
  const own = score(link);
  if (pace.due()) await pace.breathe();
  const baseline = score(constantLink(response, family.start(standard.response)));
  return { metric: family.metric, score: own, baseline };
}

const rowsOf = (parts: Scored[]): number => sumBy(parts, ({ response }) => response.y.length);

/** The rows under the caller's own weights. An exposure weighs their losses, but makes no row more of a case. */
function asCases(parts: Scored[]): Scored[] {
  if (!parts[0].response.exposure) return parts;
  const all = parts.map(({ response }) => caseWeights(response));
  const areEqual = all.every((own) => !own || own.every((weight) => Math.abs(weight / (all[0]?.[0] ?? 1) - 1) < 1e-9));
  return parts.map(({ response, link }, k) => ({ response: { ...response, weights: areEqual ? null : all[k] }, link }));
}

/** Totals and their links on the scale of `countLink`, where rows of any exposure are alike. */
function asCounts({ response, link }: Scored): Scored {
  const { y, exposure } = response;
  if (!exposure) return { response, link };
  const power = variancePower(response);
  const counts = link.map((own, i) => countLink(own, exposure[i], power));
  return { response: { ...response, y: y.map((total, i) => total * Math.exp(counts[i] - link[i])) }, link: counts };
}

/** An interval is for a new row of any weight, so each case counts once towards it. */
function unweighted({ response, link }: Scored): Scored {
  return { response: { ...response, weights: null, exposure: undefined }, link };
}

/** Takes the rows at even steps of their running weight. */
function pool(given: Scored[], links: number): Pool {
  const parts = asCases(given);
  const rows = rowsOf(parts);
  const size = Math.min(parts[0].response.weights ? REPEATS * rows : rows, MOST_ROWS);
  const step = sumBy(parts, ({ response }) => totalWeight(response)) / size;
  const pooled = { y: new Float64Array(size), link: new Float64Array(links * size) };
  let taken = 0;
  let reached = 0;
  for (const { response, link } of parts) {
    const { y, weights } = response;
    for (let i = 0; i < y.length; i++) {
      for (reached += weights ? weights[i] : 1; (taken + 0.5) * step < reached; taken++) {
        pooled.y[taken] = y[i];
        for (let k = 0; k < links; k++) pooled.link[k * size + taken] = link[k * y.length + i];
      }
    }
  }
  return pooled;
}

/** `rows` is how many the pool stands for. */
function calibrate({ y, link }: Pool, scoring: Scoring, rows: number): CalibrationBin[] {
  const size = y.length;
  const all = toResponse(link, scoring);
  if (scoring.link === "logit") return calibrationBins(all, y, rows);
  const chosen = y.map((_, i) => likeliest(link, i, size));
  const hits = y.map((index, i) => Number(index === chosen[i]));
  return calibrationBins(
    chosen.map((k, i) => all[k * size + i]),
    hits,
    rows,
  );
}

/** A loss with R², or with the AUC, the accuracy and the calibration, on the same rows. */
export function withMeasures<S extends Score>(loss: S, parts: Scored[]): S {
  const { metric, score, baseline } = loss;
  const finite = (r2 = NaN): S => (Number.isFinite(r2) ? { ...loss, r2 } : loss);
  if (metric === "rmse") return finite(1 - (score / baseline) ** 2);
  if (metric === "pinball") return loss;
  const scoring = familyOf(parts[0].response);
  const pooled = pool(parts, scoring.links);
  if (metric !== "log-loss") return finite(measure(scoring, pooled, pooled.link).r2);
  // The solver's running sums part equal links by their rounding errors, which would break the AUC's ties.
  const { auc, accuracy } = measure(scoring, pooled, pooled.link.map(Math.fround));
  const calibration = calibrate(pooled, scoring, rowsOf(parts));
  return { ...loss, ...(auc !== undefined && { auc }), ...(accuracy !== undefined && { accuracy }), calibration };
}

/**
 * For a numeric target. With an identity link they leave out any offset, as the solver's rows do. Rows that were not
 * held out need a `widening` of their errors.
 */
export function intervalsOf({ standard }: Context, parts: Scored[], widening = 1): Intervals | undefined {
  const { response, shift, unit } = standard;
  if (response.classes) return undefined;
  const scoring = familyOf(response);
  const isLog = scoring.link === "log";
  const { y, link } = pool(parts.map(asCounts).map(unweighted), 1);
  const predicted = toResponse(link, scoring);
  const inUnits = (values: Float64Array): Float64Array => values.map((value) => shift + unit * value);
  const of = (targets: Float64Array): Intervals =>
    fitIntervals(inUnits(targets), inUnits(predicted), isLog, response.exposure !== undefined);
  const own = of(y);
  if (widening === 1) return own;
  const wide = of(y.map((value, i) => widened(value, predicted[i], widening, isLog)));
  // Where a bin's errors all have one sign, as at a bound of the target, larger errors would move its interval off them.
  const outer = (value: number, wider: number, p: number): number =>
    p === 0.5 ? value : (p < 0.5 ? Math.min : Math.max)(value, wider);
  const targets = own.targets.map((bin, k) =>
    bin.map((value, q) => outer(value, wide.targets[k][q], own.probabilities[q])),
  );
  return { ...wide, targets };
}

/** The mean size of the errors: their absolute values, their pinball losses, or their absolute deviance residuals. */
function errorSize(parts: Scored[]): number {
  const { rowScore, scaling } = familyOf(parts[0].response);
  const isSquare = scaling?.degree !== 1;
  const { y, link } = pool(parts.map(unweighted), 1);
  let sum = 0;
  for (let i = 0; i < y.length; i++) {
    const score = Math.abs(rowScore(y[i], link[i]));
    sum += isSquare ? Math.sqrt(score) : score;
  }
  return sum / y.length;
}

/** For a numeric target: how many times larger the held-out errors are than those of the training rows. At least 1. */
export function errorRatio(heldOut: Scored[], training: Scored[]): number | undefined {
  const [outside, inside] = [errorSize(heldOut), errorSize(training)];
  const ratio = outside > inside ? outside / inside : 1;
  return Number.isFinite(ratio) ? ratio : undefined;
}

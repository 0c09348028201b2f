// What several losses have in common.
import { clamp } from "../arrays.js";
import type { Gradients, Response } from "./family.js";

export const identity = (x: number): number => x;

/** Each term of a mean is scaled down by this first, so that no sum overflows. */
const SHRINK = 2 ** -40;

/** The weighted means of the target and of the offset. */
export function averages({ y, weights, offset }: Response): { target: number; offset: number } {
  let total = 0;
  let average = 0;
  let shift = 0;
  for (let i = 0; i < y.length; i++) {
    const share = (weights ? weights[i] : 1) * SHRINK;
    total += share;
    average += share * (y[i] - y[0]);
    if (offset) shift += share * offset[i];
  }
  return { target: y[0] + average / total, offset: shift / total };
}

/** A fold can lack a class, or any count. Its intercept then starts far out, at this mean, but is finite. */
export const LEAST_MEAN = 1e-12;

/** For a canonical link: Newton's steps from `guess` to the intercept that is best beside an offset. */
export function fitIntercept(
  { y, weights, offset }: Response,
  guess: number,
  mean: (link: number) => number,
  variance: (mean: number) => number,
): number {
  let intercept = guess;
  for (let round = 0; offset && round < 200; round++) {
    let residual = 0;
    let curvature = 1e-300;
    for (let i = 0; i < y.length; i++) {
      const fitted = mean(intercept + offset[i]);
      residual += (weights ? weights[i] : 1) * (y[i] - fitted);
      curvature += (weights ? weights[i] : 1) * variance(fitted);
    }
    intercept += clamp(residual / curvature, -1, 1);
    if (Math.abs(residual) < 1e-10 * curvature) break;
  }
  return intercept;
}

/** For a log link and a variance of mean^power: the best intercept, log(Σ w·y·e^((1−p)o) / Σ w·e^((2−p)o)). */
export function powerIntercept({ y, weights, offset }: Response, power: number): number {
  let above = 0;
  let below = 0;
  for (let i = 0; i < y.length; i++) {
    const weight = weights ? weights[i] : 1;
    above += weight * y[i] * (offset ? Math.exp((1 - power) * offset[i]) : 1);
    below += weight * (offset ? Math.exp((2 - power) * offset[i]) : 1);
  }
  return Math.log(above / below || LEAST_MEAN);
}

/** With a canonical link, a row's gradient is its target less its mean. */
export function canonicalGradients(mean: number, deviation: number): Gradients {
  return { spread: deviation, size: deviation + Math.abs(mean) };
}

/** Squares and products of amounts beyond these would overflow or vanish. */
export function amountObjection(y: number): string | undefined {
  return y > 1e100 || (y > 0 && y < 1e-100) ? "an amount must lie between 1e-100 and 1e100" : undefined;
}

// A tuned fit with a log link is in balance: on its training rows, the predicted total is the actual one. An optimum has
// Σ w·(y − μ)·μ^(1 − p) = 0, which says so only for p = 1. For a higher power, a fit that follows a few large amounts
// predicts too little in all. So the intercept is moved by log(Σ v·y / Σ v·μ), where v are the caller's own weights.
import { caseWeights } from "../families/exposure.js";
import type { FamilyChoice, Response } from "../families/family.js";
import { outcomeOf } from "../families/outcomes.js";
import { poisson } from "../families/poisson.js";
import type { Pointer } from "../kernels/pointer.js";
import type { Workspace } from "../kernels/workspace.js";
import { lossOf, type Targets } from "../rows/loss.js";
import type { Rows } from "../rows/rows.js";
import type { FitOptions } from "./options.js";

/** Σ v·y and Σ v·μ. */
export interface Balance {
  actual: number;
  predicted: number;
}

/** With both penalties given, a model is just the optimum. */
export function isBalanced(family: FamilyChoice, { rho, lambda }: Pick<FitOptions, "rho" | "lambda"> = {}): boolean {
  return outcomeOf(family).link === "log" && (rho === undefined || lambda === undefined);
}

/** At the links `eta`, under the weights of `targets`. */
export function balanceAt(ws: Workspace, targets: Targets, eta: Pointer): Balance {
  const { count, y, w } = targets;
  const [r, means] = ["residual", "curvature"].map((name) => ws.scratch(name, count));
  // The curvature of Poisson's loss is the mean.
  lossOf(ws, poisson(), targets).evaluate(eta, r, means);
  const { dot, sum } = ws.kernels;
  return { actual: w ? dot(count, w, y) : sum(count, y), predicted: sum(count, means) };
}

/** A fold may have no amount above 0, and then has no balance. */
export function shiftFor({ actual, predicted }: Balance): number {
  const shift = Math.log(actual / predicted);
  return Number.isFinite(shift) ? shift : 0;
}

/** Gives the shift that balances the rows at their links of the moment. `response` is theirs. */
export function balancer({ ws, count, y, w, eta }: Rows, response: Response): () => number {
  const weights = caseWeights(response);
  const targets = { count, y, w: weights && weights !== response.weights ? ws.store(weights) : w };
  return () => shiftFor(balanceAt(ws, targets, eta));
}

/**
 * What a shift s of the link adds to the mean loss, from the mean residual and curvature before it. The loss is
 * A/(p − 1) + B/(2 − p), the residual A − B and the curvature (p − 1)·A + (2 − p)·B, as in tweedie.ts. The shift multiplies
 * A by e^((1 − p)·s), and B by e^((2 − p)·s).
 */
export function lossOfShift(shift: number, power: number, residual: number, curvature: number): number {
  const grown = (rate: number): number => (rate === 0 ? shift : Math.expm1(rate * shift) / rate);
  const [falling, rising] = [curvature + (2 - power) * residual, curvature - (power - 1) * residual];
  return rising * grown(2 - power) - falling * grown(1 - power);
}

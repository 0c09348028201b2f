import { sumOf } from "../arrays.js";
import { continued } from "../basis/trend.js";
import type { HeldOut } from "../data/dataset.js";
import type { Response } from "../data/response.js";
import type { FamilyChoice } from "../families/family.js";
import { outcomeOf, rowScores } from "../families/outcomes.js";
import { evaluator } from "../model/evaluate.js";
import { split } from "../model/link.js";
import type { Axis } from "../types.js";
import type { Piece, Solution } from "./solution.js";

/** Rows in the solver's units, and a fit's links at them: all rows of the first link, then of the next. */
export interface Scored {
  response: Response;
  link: Float64Array;
  /** In a forecast: how long after the fit's last row each one lies. */
  ahead?: Float64Array;
}

/** The weighted sum of the rows' scores, in the solver's units. `link` holds all rows of one link, then of the next. */
export function totalScore(response: Response, link: Float64Array): number {
  const { y, weights } = response;
  const scoring = outcomeOf(response);
  const { rowScore } = scoring;
  // On a long table an array of the scores would cost more than their sum.
  const scores = scoring.links > 1 ? rowScores(scoring, y, link) : null;
  let sum = 0;
  for (let i = 0; i < y.length; i++) sum += (weights ? weights[i] : 1) * (scores ? scores[i] : rowScore(y[i], link[i]));
  return sum;
}

export function totalWeight({ y, weights }: Response): number {
  return weights ? sumOf(weights) : y.length;
}

/** From a mean of row scores to the score in the target's units. */
export function toScore(mean: number, family: FamilyChoice, unit: number): number {
  return Math.min(unit * outcomeOf(family).score(mean), Number.MAX_VALUE);
}

export function constantLink({ y, offset }: Response, intercepts: readonly number[]): Float64Array {
  if (offset) return offset.map((value) => value + intercepts[0]);
  const link = new Float64Array(intercepts.length * y.length);
  for (const [k, intercept] of intercepts.entries()) link.fill(intercept, k * y.length, (k + 1) * y.length);
  return link;
}

export function tableOf(
  { axes, values, average }: Piece,
  trend?: string,
): { axes: Axis[]; values: Float64Array; average: number } {
  return { axes: axes.map(({ axis }) => continued(axis, trend)), values, average };
}

/** All rows of the first link, then of the next. `trend` names a feature that goes on past its knots in any case. */
export function linkOf(
  { intercepts, pieces }: Solution,
  { columns, response }: HeldOut,
  extrapolate: boolean,
  trend?: string,
): Float64Array {
  const link = constantLink(response, intercepts);
  const tables = intercepts.map((_, k) =>
    pieces.filter((piece) => piece.link === k).map((piece) => tableOf(piece, trend)),
  );
  evaluator(tables, extrapolate)(columns, split(link, intercepts.length));
  return link;
}

// What an exposure e means. The target y is a total, the model is of its rate μ, and a row's loss is e·loss(y/e, μ).
// Where the variance is the mean to the power p, that is e^(p − 1)·loss(y, e·μ), but for a term without μ. So the
// solvers see only the total, with log e added to its offset and its weight multiplied by e^(p − 1).
import { badOption } from "../errors.js";
import type { FamilyChoice, Response } from "./family.js";
import { outcomeOf } from "./outcomes.js";

export const BAD_EXPOSURE = "an exposure cannot be negative or missing";
export const UNEXPOSED = "a row whose target is not 0 needs an exposure above 0";

/** The family's p. Only a family with a log link has one, and can take an exposure. */
export function variancePower({ family = "gaussian", power }: Partial<FamilyChoice>): number {
  const found = outcomeOf({ family, power }).variancePower;
  if (found !== undefined) return found;
  throw badOption(
    'Option "exposure" needs a log link: fit with option "family" set to "poisson", "gamma" or "tweedie".',
  );
}

/** The weights of the rows' losses, from the caller's. Either may be null, for equal weights. */
export function lossWeights(weights: Float64Array | null, exposure: Float64Array, power: number): Float64Array | null {
  return power === 1 ? weights : exposure.map((size, i) => (weights ? weights[i] : 1) * size ** (power - 1));
}

/** The way back: how much each row counts in a total, up to a common factor. */
export function caseWeights(response: Response): Float64Array | null {
  const { weights, exposure } = response;
  return exposure ? lossWeights(weights, exposure, 2 - variancePower(response)) : weights;
}

export function exposedOffset(offset: Float64Array | null, exposure: Float64Array): Float64Array {
  return exposure.map((size, i) => (offset ? offset[i] : 0) + Math.log(size));
}

/**
 * The log of s = e·μ^(2 − p), from that of the predicted total e·μ. The total times s/(e·μ) has the mean s and the variance
 * φ·s, and its whole distribution depends on s alone. So s is the expected count, in a sense that suits every power.
 */
export function countLink(link: number, exposure: number, power: number): number {
  return (power - 1) * Math.log(exposure) + (2 - power) * link;
}

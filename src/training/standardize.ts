import type { HeldOut } from "../data/dataset.js";
import type { Gradients, Response } from "../families/family.js";
import { familyOf } from "../families/index.js";
import { averages } from "../families/shared.js";

/** The response as the solver sees it. Where its family allows, it is shifted and scaled to about size 1. */
export interface Standardized extends Gradients {
  response: Response;
  /** y = shift + unit·(standardized y), less any offset. `unit` is a power of two, so the scaling is exact. */
  shift: number;
  unit: number;
  /** The caller's ρ and λ are the solver's times this. The objective is the solver's times both units. */
  penaltyUnit: number;
}

/** y − offset − shift, over the unit, and no further from 0 than `reach`. */
function rescale(response: Response, shift: number, unit: number, reach = Infinity): Response {
  const { y, offset } = response;
  const scaled = new Float64Array(y.length);
  for (let i = 0; i < y.length; i++) {
    scaled[i] = Math.max(-reach, Math.min((y[i] - shift - (offset ? offset[i] : 0)) / unit, reach));
  }
  const [floor, ceiling] = [response.floor, response.ceiling].map((end) =>
    end === undefined ? end : (end - shift) / unit,
  );
  return { ...response, y: scaled, offset: null, floor, ceiling };
}

export function standardize(given: Response): Standardized {
  const { scaling, start, gradients } = familyOf(given);
  let [response, shift, unit] = [given, 0, 1];
  if (scaling) {
    [shift] = start(given);
    const size = scaling.size(rescale(given, shift, 1).y, given.weights);
    unit = size > 1e-300 ? 2 ** Math.round(Math.log2(size)) : 1;
    response = rescale(given, shift, unit, scaling.reach);
  }
  const { y, weights } = response;
  const mean = averages(response).target;
  let squares = 0;
  for (let i = 0; i < y.length; i++) squares += (weights ? weights[i] : 1) * (y[i] - mean) ** 2;
  const penaltyUnit = unit ** ((scaling?.degree ?? 1) - 1);
  return { response, shift, unit, penaltyUnit, ...gradients(mean, Math.sqrt(squares / y.length)) };
}

/** Held-out rows in the units that the training response was given. */
export function restandardize(heldOut: HeldOut, { shift, unit }: Standardized): HeldOut {
  const { response } = heldOut;
  const { scaling } = familyOf(response);
  return scaling ? { ...heldOut, response: rescale(response, shift, unit, scaling.reach) } : heldOut;
}

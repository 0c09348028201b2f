// Half the gamma deviance, with a log link. With t = y·e^−η:
// loss = t + η − 1 − log y,  residual = t − 1,  curvature = t,
// dual(θ) = θ·(1 + log y) − (1 + θ)·log(1 + θ),  where θ ≥ −1.
import { powerResidual } from "./counterweights.js";
import type { Family, Scoring } from "./family.js";
import { amountObjection, identity, powerIntercept } from "./shared.js";

export function gammaScoring(): Scoring {
  return {
    link: "log",
    links: 1,
    metric: "gamma-deviance",
    variancePower: 2,
    mean: Math.exp,
    rowScore: (y, link) => 2 * (Math.expm1(Math.log(y) - link) - (Math.log(y) - link)),
    score: identity,
  };
}

export function gamma(): Family {
  return {
    ...gammaScoring(),
    name: "gamma",
    domain: {
      kind: "numbers",
      objection: (y) => (y > 0 ? amountObjection(y) : 'a gamma target must be above 0 (family "tweedie" allows 0)'),
    },
    parameters: [0, 0],
    constant: (y) => -1 - Math.log(y),
    start: (response) => [powerIntercept(response, 2)],
    gradients: (mean, deviation) => ({ spread: deviation / mean, size: 1 }),
    // The loss is a difference of terms of the size of log y, so it is known to about 1e-14.
    perfect: () => 1e-9,
    counterweight: (found) => powerResidual(found, 2),
  };
}

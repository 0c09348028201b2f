// loss = (y − η)²/2,  residual = y − η,  curvature = 1,  dual(θ) = θ·(y − θ/2).
import { largestOf } from "../arrays.js";
import { constantResidual } from "./counterweights.js";
import type { Family, Scoring } from "./family.js";
import { averages, canonicalGradients, identity } from "./shared.js";

export function gaussianScoring(): Scoring {
  return {
    link: "identity",
    links: 1,
    metric: "rmse",
    mean: identity,
    rowScore: (y, link) => (y - link) * (y - link),
    score: Math.sqrt,
  };
}

export function gaussian(): Family {
  return {
    ...gaussianScoring(),
    name: "gaussian",
    domain: { kind: "numbers" },
    parameters: [0, 0],
    isQuadratic: true,
    curvatureBound: 1,
    // The unit is the largest difference, so that no square overflows.
    scaling: { size: largestOf, degree: 2 },
    start(response) {
      const { target, offset } = averages(response);
      return [target - offset];
    },
    gradients: canonicalGradients,
    perfect: (size) => 1e-12 * size * size,
    counterweight: constantResidual,
  };
}

// With μ = e^η:  loss = μ − y·η + log y!,  residual = y − μ,  curvature = μ,
// dual(θ) = m − m·log m + log y!,  where m = y − θ ≥ 0.
import { powerResidual } from "./counterweights.js";
import type { Family, Scoring } from "./family.js";
import { averages, canonicalGradients, fitIntercept, identity, LEAST_MEAN } from "./shared.js";

function objection(y: number): string | undefined {
  if (y < 0) return "a count cannot be negative";
  return y > Number.MAX_SAFE_INTEGER ? "that is too large for a count" : undefined;
}

export function poissonScoring(): Scoring {
  return {
    link: "log",
    links: 1,
    metric: "poisson-deviance",
    variancePower: 1,
    mean: Math.exp,
    rowScore: (y, link) => 2 * (Math.exp(link) - y + (y > 0 ? y * (Math.log(y) - link) : 0)),
    score: identity,
  };
}

/** log Γ(y + 1) by Stirling's series, after stepping up to where that is exact to rounding. */
function logFactorial(y: number): number {
  let x = y + 1;
  let product = 1;
  for (; x < 20; x++) product *= x;
  const z = 1 / (x * x);
  const series = (1 / 12 - z * (1 / 360 - z * (1 / 1260 - z / 1680))) / x;
  return (x - 0.5) * Math.log(x) - x + Math.log(2 * Math.PI) / 2 + series - Math.log(product);
}

export function poisson(): Family {
  return {
    ...poissonScoring(),
    name: "poisson",
    domain: { kind: "numbers", objection, needsPositive: true },
    parameters: [0, 0],
    constant: logFactorial,
    start(response) {
      const { target, offset } = averages(response);
      return [fitIntercept(response, Math.log(Math.max(LEAST_MEAN, target)) - offset, Math.exp, identity)];
    },
    gradients: canonicalGradients,
    // Even an exact fit of a count above 0 has a loss, which grows only as the log of the count.
    perfect: () => 0,
    counterweight: (found) => powerResidual(found, 1),
  };
}

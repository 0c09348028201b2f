// Half the Tweedie deviance for a power p between 1 and 2, with a log link. With A = y·e^((1−p)η) and B = e^((2−p)η):
// loss = A/(p − 1) + B/(2 − p) − y^(2−p)/((p − 1)(2 − p)),  residual = A − B,  curvature = (p − 1)·A + (2 − p)·B,
// dual(θ) = loss(η) + θ·η at the η whose residual is θ, which Newton's method finds. Where y = 0, θ ≤ 0.
import { powerResidual } from "./counterweights.js";
import type { Family, FamilyChoice, Scoring } from "./family.js";
import { amountObjection, identity, powerIntercept } from "./shared.js";

const DEFAULT_POWER = 1.5;

export function tweedieScoring({ power = DEFAULT_POWER }: FamilyChoice): Scoring {
  const [a, b] = [power - 1, 2 - power];
  return {
    link: "log",
    links: 1,
    metric: "tweedie-deviance",
    settings: { power },
    variancePower: power,
    mean: Math.exp,
    rowScore(y, link) {
      if (y === 0) return (2 * Math.exp(b * link)) / b;
      // In this form a close fit loses nothing to cancellation.
      const error = link - Math.log(y);
      return 2 * y ** b * (Math.expm1(-a * error) / a + Math.expm1(b * error) / b);
    },
    score: identity,
  };
}

export function tweedie(choice: FamilyChoice): Family {
  const { power = DEFAULT_POWER } = choice;
  const divisor = (power - 1) * (2 - power);
  return {
    ...tweedieScoring(choice),
    name: "tweedie",
    domain: {
      kind: "numbers",
      objection: (y) => (y < 0 ? "a Tweedie target cannot be negative" : amountObjection(y)),
      needsPositive: true,
    },
    parameters: [power, 0],
    constant: (y) => -(y ** (2 - power)) / divisor,
    start: (response) => [powerIntercept(response, power)],
    gradients: (mean, deviation) => ({ spread: deviation * mean ** (1 - power), size: mean ** (2 - power) }),
    // The loss is a difference of terms of size `size`/`divisor`.
    perfect: (size) => (1e-9 * size) / divisor,
    counterweight: (found) => powerResidual(found, power),
  };
}

// With p = 1/(1 + e^−η):  loss = log(1 + e^η) − y·η,  residual = y − p,  curvature = p·(1 − p),
// dual(θ) = −m·log m − (1 − m)·log(1 − m),  where m = y − θ lies in [0, 1].
import { clamp } from "../arrays.js";
import { residualAt } from "./counterweights.js";
import type { Family, Scoring } from "./family.js";
import { averages, canonicalGradients, fitIntercept, identity, LEAST_MEAN } from "./shared.js";

const logistic = (link: number): number => 1 / (1 + Math.exp(-link));

export function binomialScoring(): Scoring {
  return {
    link: "logit",
    links: 1,
    metric: "log-loss",
    mean: logistic,
    rowScore: (y, link) => Math.max(link, 0) - y * link + Math.log1p(Math.exp(-Math.abs(link))),
    score: identity,
  };
}

export function binomial(): Family {
  return {
    ...binomialScoring(),
    name: "binomial",
    domain: {
      kind: "binary",
      objection: (y) => (y < 0 || y > 1 ? "a binomial target has two values, or proportions from 0 to 1" : undefined),
    },
    parameters: [0, 0],
    curvatureBound: 1 / 4,
    start(response) {
      const { target, offset } = averages(response);
      const share = clamp(target, LEAST_MEAN, 1 - LEAST_MEAN);
      return [fitIntercept(response, Math.log(share / (1 - share)) - offset, logistic, (p) => p * (1 - p))];
    },
    gradients: canonicalGradients,
    perfect: () => 1e-12,
    // At a probability of 0 or 1 the dual value is 0, but for the offset.
    counterweight: (found) => residualAt(found, Number(found.excess[0] > 0), 0),
  };
}

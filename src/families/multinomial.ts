// One softmax model with a link η_k for each class. With p_k = e^η_k / Σ e^η_j, and y_k = 1 for the row's class:
// loss = −Σ y_k·log p_k,  residual_k = y_k − p_k,  curvature = diag(p) − p·pᵀ,
// dual(θ) = −Σ m_k·log m_k,  where m = y − θ is a vector of probabilities.
import { sumOf } from "../arrays.js";
import type { Family, FamilyChoice, Scoring } from "./family.js";
import { identity, LEAST_MEAN } from "./shared.js";

export function multinomialScoring({ classes }: FamilyChoice): Scoring {
  return {
    link: "softmax",
    links: classes?.length ?? 0,
    metric: "log-loss",
    mean: Math.exp,
    rowScore: (_, link) => -link,
    score: identity,
  };
}

export function multinomial(choice: FamilyChoice): Family {
  const scoring = multinomialScoring(choice);
  const { links } = scoring;
  return {
    ...scoring,
    name: "multinomial",
    domain: { kind: "classes" },
    parameters: [links, 0],
    // Along one class's link, which is all that a block moves.
    curvatureBound: 1 / 4,
    start({ y, weights }) {
      const sums = new Array<number>(links).fill(0);
      for (let i = 0; i < y.length; i++) sums[y[i]] += weights ? weights[i] : 1;
      const total = sumOf(sums);
      return sums.map((sum) => Math.log(sum / total || LEAST_MEAN));
    },
    // As if the classes were of one size.
    gradients: () => ({ spread: Math.sqrt(links - 1) / links, size: 1 }),
    perfect: () => 1e-12,
    counterweight({ excess, means }) {
      // a = y − m, for the probabilities m nearest to the classes' shares that do it. Its dual value is m's entropy.
      const odds = Math.max(...excess.map((own, k) => -own / means[k]), 0);
      return { share: odds / (1 + odds), slope: 1, dual: 0 };
    },
  };
}

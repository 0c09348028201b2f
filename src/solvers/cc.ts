// Concave conjugate: a proximal gradient step on a quadratic bound of the norm.
//   k = 1/(1 + λ/√(‖Xβ‖ₙ² + δ)),  the paper's 1/(1 − 2λu)
//   β ← S(β − τXᵀ(Xβ − k·r)/n, τkΓ)
// It descends for τ‖X‖² < 2n. The paper gives it no reset.
import type { Algorithm, State } from "./algorithm.js";

/** k. A fixed δ moves the optimum, so without one δ only holds the norm above a floor, and the floor fades. */
export function responseScale(state: State): number {
  const { lambda } = state.problem;
  if (lambda === 0) return 1;
  const squares = state.squares(state.beta);
  const floor = lambda / (1 + state.age) ** 2;
  const norm = state.delta === undefined ? Math.max(Math.sqrt(squares), floor) : Math.sqrt(squares + state.delta);
  return 1 / (1 + lambda / norm);
}

export const cc: Algorithm = {
  isStochastic: false,
  alpha: 0,
  accelerates: false,
  reach: () => 1.8,
  scan(state) {
    state.descend(state.beta, responseScale(state));
    return false;
  },
};

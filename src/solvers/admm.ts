// Linearized ADMM, with y = u + r:
//   z = T(αXβ + y, λ√n)/(1 + α)
//   β ← S(β − τXᵀ(y − r + α(Xβ − z))/n, τΓ)
//   y ← y + α(Xβ − z)
// Its β are those of Chambolle–Pock. The reset applies when z = 0.
import type { Algorithm, State } from "./algorithm.js";
import { cp } from "./cp.js";

/** The updates of β and y, for z = factor·X·work. */
export function linearizedStep(state: State, factor: number): boolean {
  const { alpha, beta, dual: y, work } = state;
  state.combine(1, y, -alpha * factor, work, y);
  state.combine(1, y, alpha, beta, work);
  state.descend(work);
  state.combine(1, y, alpha, beta, y);
  return factor === 0;
}

export const admm: Algorithm = {
  ...cp,
  scan(state) {
    const { alpha, beta, dual: y, work } = state;
    state.combine(alpha, beta, 1, y, work);
    return linearizedStep(state, state.shrinkage(work) / (1 + alpha));
  },
};

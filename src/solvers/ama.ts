// Linearized AMA, with y = u + r:
//   z = T(y, λ√n)
//   β ← S(β − τXᵀ(y − r + α(Xβ − z))/n, τΓ)
//   y ← y + α(Xβ − z)
// It converges for α < 2 and ατ‖X‖² ≤ 4n/3. The reset applies when z = 0.
import { linearizedStep } from "./admm.js";
import type { Algorithm } from "./algorithm.js";

export const ama: Algorithm = {
  isStochastic: false,
  alpha: 0.5,
  accelerates: true,
  reach: (alpha) => 1 / alpha,
  scan(state) {
    state.combine(1, state.dual, 0, state.dual, state.work);
    return linearizedStep(state, state.shrinkage(state.work));
  },
};

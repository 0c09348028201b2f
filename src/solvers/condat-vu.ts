// Condat–Vũ, from u = 0:
//   β⁺ = S(β − τXᵀ(u + Xβ − r)/n, τΓ)
//   u ← the projection of u + αX(2β⁺ − β) on the ball of radius λ√n
// It converges for (α + ½)τ‖X‖² < n. The paper gives it no reset.
import type { Algorithm } from "./algorithm.js";

export const condatVu: Algorithm = {
  isStochastic: false,
  alpha: 0.25,
  accelerates: false,
  reach: (alpha) => 1 / (alpha + 0.5),
  scan(state) {
    const { alpha, beta, previous, dual: u, work } = state;
    state.combine(1, u, 1, beta, work);
    state.descend(work);
    state.combine(2, beta, -1, previous, work);
    state.combine(1, u, alpha, work, work);
    state.combine(1 - state.shrinkage(work), work, 0, work, u);
    return false;
  },
};

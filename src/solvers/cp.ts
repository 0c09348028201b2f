// Chambolle–Pock, with y = v + r:
//   p = y + αX(2β − β₋)
//   y ← p − α/(1 + α)·T(p, λ√n)
//   β ← S(β − τXᵀ(y − r)/n, τΓ)
// It converges for ατ‖X‖² ≤ n. The reset applies when ‖p‖ₙ ≤ λ.
import type { Algorithm } from "./algorithm.js";

export const cp: Algorithm = {
  isStochastic: false,
  alpha: 0.8,
  accelerates: true,
  reach: (alpha) => 1 / alpha,
  scan(state) {
    const { alpha, beta, previous, dual: y, work: p } = state;
    state.combine(2, beta, -1, previous, p);
    state.combine(1, y, alpha, p, p);
    const shrinkage = state.shrinkage(p);
    state.combine(1 - (alpha / (1 + alpha)) * shrinkage, p, 0, p, y);
    state.descend(y);
    return shrinkage === 0;
  },
};

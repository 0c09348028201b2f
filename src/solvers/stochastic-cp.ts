// Stochastic Chambolle–Pock with SAGA. With y = v + r and w = Xᵀv/n, for a random row x = X_i:
//   p = y_i + αxᵀ(2β − β₋)
//   y_i ← c·p,  where c = 1 if p² + ‖y‖²₋ᵢ ≤ nλ², and otherwise solves (1 + α − αλ√n/√(c²p² + ‖y‖²₋ᵢ))·c = 1
//   β ← S(β − τ(w + x·Δy_i), τΓ)
//   w ← w + x·Δy_i/n
// The reset applies when ‖y‖ₙ ≤ λ. A proximal step on y stays on its side of that bound, so this is the batch test.
import { SCAN } from "../kernels/solver-interface.js";
import type { Algorithm } from "./algorithm.js";
import { sample } from "./sample.js";

export const stochasticCp: Algorithm = {
  isStochastic: true,
  alpha: 1,
  accelerates: true,
  reach: (alpha) => 1.5 / alpha,
  scan: (state) => sample(state, SCAN.cp),
};

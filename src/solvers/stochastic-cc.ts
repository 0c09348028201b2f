// Concave conjugate with SAGA. A scan fixes k as in cc.ts, and sets y = Xβ and w = Xᵀ(y − k·r)/n. Then, for a random
// row x = X_i:
//   y_i ← xᵀβ
//   β ← S(β − τ(w + x·Δy_i), τkΓ)
//   w ← w + x·Δy_i/n
import { SCAN } from "../kernels/solver-interface.js";
import type { Algorithm } from "./algorithm.js";
import { responseScale } from "./cc.js";
import { sample } from "./sample.js";

export const stochasticCc: Algorithm = {
  isStochastic: true,
  alpha: 0,
  accelerates: false,
  reach: () => 1,
  async scan(state) {
    state.problem.rows().multiply(state.beta);
    state.combine(1, state.beta, 0, state.beta, state.dual);
    await sample(state, SCAN.cc, responseScale(state));
    return false;
  },
};

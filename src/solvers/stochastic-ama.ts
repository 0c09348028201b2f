// Stochastic linearized AMA. With y = u + r, w = Xᵀu/n and z = T(y, λ√n), for a random row x = X_i:
//   y_i ← y_i + α(xᵀβ − z_i)
//   g = w + x·Δy_i/n + αx(xᵀβ − z_i)  for SAG, with the new z;  SAGA has x·Δy_i for x·Δy_i/n
//   β ← S(β − τg, τΓ)
//   w ← w + x·Δy_i/n
// The reset applies when z = 0.
import { SCAN } from "../kernels/solver-interface.js";
import type { Algorithm } from "./algorithm.js";
import { sample } from "./sample.js";

export const stochasticAmaSag: Algorithm = {
  isStochastic: true,
  alpha: 0.7,
  accelerates: true,
  reach: (alpha) => 1.5 / alpha,
  scan: (state) => sample(state, SCAN.amaSag),
};

export const stochasticAmaSaga: Algorithm = {
  ...stochasticAmaSag,
  reach: (alpha) => 0.75 / alpha,
  scan: (state) => sample(state, SCAN.amaSaga),
};

import { exp, log } from "./elementary";
import { addProduct, loadApart, storeApart, subProduct, total } from "./lanes";

const GAUSSIAN = 0;
const BINOMIAL = 1;

/** The rows' weights, for two rows or for an odd last one. */
function weightsAt(w: usize, i: usize, apart: usize): v128 {
  return w ? loadApart(w + i, apart) : f64x2.splat(1);
}

/** An odd last row fills both lanes, and counts once. */
function counted(x: v128, apart: usize): v128 {
  return apart ? x : f64x2.replace_lane(x, 1, 0);
}

export function loss(n: i32, family: i32, y: usize, w: usize, eta: usize, r: usize, h: usize): f64 {
  const end = usize(n) << 3;
  const zero = f64x2.splat(0);
  const one = f64x2.splat(1);
  let sum = zero;
  for (let i: usize = 0; i < end; i += 16) {
    const apart: usize = i + 16 <= end ? 8 : 0;
    const target = loadApart(y + i, apart);
    const link = loadApart(eta + i, apart);
    const weight = weightsAt(w, i, apart);
    let residual = f64x2.sub(target, link);
    let curvature = one;
    let value = f64x2.mul(f64x2.splat(0.5), f64x2.mul(residual, residual));
    if (family === BINOMIAL) {
      // With e = exp(−|η|), nothing overflows and the smaller probability keeps its precision.
      const e = exp(f64x2.neg(f64x2.abs(link)));
      const plus = f64x2.add(one, e);
      const larger = f64x2.div(one, plus);
      const smaller = f64x2.mul(e, larger);
      const positive = f64x2.gt(link, zero);
      residual = v128.bitselect(f64x2.add(f64x2.sub(target, one), smaller), f64x2.sub(target, smaller), positive);
      curvature = f64x2.mul(smaller, larger);
      const log1p = addProduct(log(plus), f64x2.sub(e, f64x2.sub(plus, one)), larger);
      value = f64x2.add(subProduct(v128.and(link, positive), target, link), log1p);
    } else if (family !== GAUSSIAN) {
      curvature = exp(link);
      residual = f64x2.sub(target, curvature);
      value = subProduct(curvature, target, link);
    }
    sum = f64x2.add(sum, counted(f64x2.mul(weight, value), apart));
    if (r) storeApart(r + i, apart, f64x2.mul(weight, residual));
    if (h) storeApart(h + i, apart, f64x2.mul(weight, curvature));
  }
  return total(sum);
}

/** x·log x, continued to 0 at 0. */
function xLogX(x: v128): v128 {
  return f64x2.mul(x, log(f64x2.pmax(x, f64x2.splat(1e-300))));
}

export function dualLoss(n: i32, family: i32, y: usize, w: usize, r: usize, scale: f64): f64 {
  const end = usize(n) << 3;
  const one = f64x2.splat(1);
  let sum = f64x2.splat(0);
  let least = one;
  for (let i: usize = 0; i < end; i += 16) {
    const apart: usize = i + 16 <= end ? 8 : 0;
    const target = loadApart(y + i, apart);
    const weight = weightsAt(w, i, apart);
    const theta = f64x2.div(f64x2.mul(f64x2.splat(scale), loadApart(r + i, apart)), weight);
    const mean = f64x2.sub(target, theta);
    let value = f64x2.mul(theta, subProduct(target, f64x2.splat(0.5), theta));
    if (family === BINOMIAL) {
      const rest = f64x2.add(f64x2.sub(one, target), theta);
      least = f64x2.pmin(least, f64x2.pmin(mean, rest));
      value = f64x2.neg(f64x2.add(xLogX(mean), xLogX(rest)));
    } else if (family !== GAUSSIAN) {
      least = f64x2.pmin(least, mean);
      value = f64x2.sub(mean, xLogX(mean));
    }
    sum = f64x2.add(sum, counted(f64x2.mul(weight, value), apart));
  }
  return v128.any_true(f64x2.lt(least, f64x2.splat(-1e-14))) ? -Infinity : total(sum);
}

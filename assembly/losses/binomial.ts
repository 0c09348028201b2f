import { loadApart, subProduct, total } from "../lanes";
import { apartAt, lesserOdds, ODDS, put, RUN, tally, thetaAt, unlessNegative, weightsAt, xLogX } from "./pairs";

export function binomialLoss(n: i32, y: usize, w: usize, eta: usize, r: usize, h: usize): f64 {
  const end = usize(n) << 3;
  const one = f64x2.splat(1);
  let sum = f64x2.splat(0);
  for (let from: usize = 0; from < end; from += RUN) {
    const stop = min(from + RUN, end);
    sum = f64x2.add(sum, lesserOdds(from, stop, 1, eta, 0, w));
    for (let i = from; i < stop; i += 16) {
      const apart = apartAt(i, end);
      const weight = weightsAt(w, i, apart);
      const target = loadApart(y + i, apart);
      const link = loadApart(eta + i, apart);
      const e = loadApart(ODDS + i - from, apart);
      const larger = f64x2.div(one, f64x2.add(one, e));
      const smaller = f64x2.mul(e, larger);
      const positive = f64x2.gt(link, f64x2.splat(0));
      const residual = v128.bitselect(f64x2.add(f64x2.sub(target, one), smaller), f64x2.sub(target, smaller), positive);
      sum = tally(sum, weight, subProduct(v128.and(link, positive), target, link), apart);
      put(r, i, apart, weight, residual);
      put(h, i, apart, weight, f64x2.mul(smaller, larger));
    }
  }
  return total(sum);
}

export function binomialDual(n: i32, y: usize, w: usize, r: usize, scale: f64): f64 {
  const end = usize(n) << 3;
  let sum = f64x2.splat(0);
  let least = sum;
  for (let i: usize = 0; i < end; i += 16) {
    const apart = apartAt(i, end);
    const weight = weightsAt(w, i, apart);
    const theta = thetaAt(r + i, apart, scale, weight);
    const target = loadApart(y + i, apart);
    const mean = f64x2.sub(target, theta);
    const rest = f64x2.add(f64x2.sub(f64x2.splat(1), target), theta);
    least = f64x2.pmin(least, f64x2.pmin(mean, rest));
    sum = tally(sum, weight, f64x2.neg(f64x2.add(xLogX(mean), xLogX(rest))), apart);
  }
  return unlessNegative(least, total(sum));
}

import { addProduct, loadApart, subProduct, total } from "../lanes";
import { apartAt, lesserOdds, ODDS, put, RUN, tally, thetaAt, unlessNegative, weightsAt, xLogX } from "./pairs";

export function quantileLoss(n: i32, y: usize, w: usize, eta: usize, r: usize, h: usize, level: f64, width: f64): f64 {
  const end = usize(n) << 3;
  const one = f64x2.splat(1);
  const tau = f64x2.splat(level);
  const s = f64x2.splat(width);
  const sharpness = f64x2.splat(1 / width);
  let sum = f64x2.splat(0);
  for (let from: usize = 0; from < end; from += RUN) {
    const stop = min(from + RUN, end);
    sum = addProduct(sum, s, lesserOdds(from, stop, 1 / width, y, eta, w));
    for (let i = from; i < stop; i += 16) {
      const apart = apartAt(i, end);
      const weight = weightsAt(w, i, apart);
      const u = f64x2.sub(loadApart(y + i, apart), loadApart(eta + i, apart));
      const e = loadApart(ODDS + i - from, apart);
      const larger = f64x2.div(one, f64x2.add(one, e));
      const smaller = f64x2.mul(e, larger);
      const isUnder = f64x2.lt(u, f64x2.splat(0));
      const slope = f64x2.sub(tau, v128.and(one, isUnder));
      sum = tally(sum, weight, f64x2.mul(slope, u), apart);
      put(r, i, apart, weight, f64x2.add(slope, v128.bitselect(smaller, f64x2.neg(smaller), isUnder)));
      put(h, i, apart, weight, f64x2.mul(sharpness, f64x2.mul(smaller, larger)));
    }
  }
  return total(sum);
}

export function quantileDual(n: i32, y: usize, w: usize, r: usize, scale: f64, level: f64, width: f64): f64 {
  const end = usize(n) << 3;
  let sum = f64x2.splat(0);
  let least = sum;
  for (let i: usize = 0; i < end; i += 16) {
    const apart = apartAt(i, end);
    const weight = weightsAt(w, i, apart);
    const theta = thetaAt(r + i, apart, scale, weight);
    const under = f64x2.sub(f64x2.splat(level), theta);
    const over = f64x2.add(f64x2.splat(1 - level), theta);
    least = f64x2.pmin(least, f64x2.pmin(under, over));
    const linear = f64x2.mul(theta, loadApart(y + i, apart));
    sum = tally(sum, weight, subProduct(linear, f64x2.splat(width), f64x2.add(xLogX(under), xLogX(over))), apart);
  }
  return unlessNegative(least, total(sum));
}

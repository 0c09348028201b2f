// The loss kernels take two rows at a time, from byte `i` on. An odd last row fills both lanes, and counts once.
import { exp, log } from "../elementary";
import { addProduct, loadApart } from "../lanes";

/** How far the second row lies from the first. */
export function apartAt(i: usize, end: usize): usize {
  return i + 16 <= end ? 8 : 0;
}

export function weightsAt(w: usize, i: usize, apart: usize): v128 {
  return w ? loadApart(w + i, apart) : f64x2.splat(1);
}

/** sum + weight·value. */
export function tally(sum: v128, weight: v128, value: v128, apart: usize): v128 {
  const x = f64x2.mul(weight, value);
  return f64x2.add(sum, apart ? x : f64x2.replace_lane(x, 1, 0));
}

/** Writes weight·value to an optional array. */
export function put(out: usize, i: usize, apart: usize, weight: v128, value: v128): void {
  if (!out) return;
  if (apart) v128.store(out + i, f64x2.mul(weight, value));
  else v128.store_lane<f64>(out + i, f64x2.mul(weight, value), 0);
}

/** θ = scale·r/w. */
export function thetaAt(at: usize, apart: usize, scale: f64, weight: v128): v128 {
  return f64x2.div(f64x2.mul(f64x2.splat(scale), loadApart(at, apart)), weight);
}

/** x·log x, continued to 0 at 0. */
export function xLogX(x: v128): v128 {
  return f64x2.mul(x, log(f64x2.pmax(x, f64x2.splat(1e-300))));
}

/** A dual value, unless the least of what must not be negative is so by more than rounding. */
export function unlessNegative(least: v128, value: f64): f64 {
  return v128.any_true(f64x2.lt(least, f64x2.splat(-1e-14))) ? -Infinity : value;
}

/** Bytes of rows that share a logarithm. Each of a lane's 128 factors is at most 2, so their product cannot overflow. */
export const RUN: usize = 2048;
/** exp(−|x|) for a run of rows. With it nothing overflows, and the smaller of two probabilities keeps its precision. */
export const ODDS = memory.data(i32(RUN), 16);

/** log(1 + e). */
function log1p(e: v128): v128 {
  const one = f64x2.splat(1);
  const plus = f64x2.add(one, e);
  return f64x2.add(log(plus), f64x2.div(f64x2.sub(e, f64x2.sub(plus, one)), plus));
}

/**
 * Fills `ODDS` for the rows from byte `from` up to `end`, with x = sharpness·(a − b), and returns Σ w·log(1 + odds).
 * b and w are optional. Without weights that is the logarithm of one product, which is kept as its excess over 1.
 */
export function lesserOdds(from: usize, end: usize, sharpness: f64, a: usize, b: usize, w: usize): v128 {
  const factor = f64x2.splat(-sharpness);
  let excess = f64x2.splat(0);
  let sum = excess;
  for (let i = from; i < end; i += 16) {
    const x = b ? f64x2.sub(v128.load(a + i), v128.load(b + i)) : v128.load(a + i);
    v128.store(i - from, inline.always(exp(f64x2.mul(f64x2.abs(x), factor))), ODDS);
  }
  // An odd last row has no partner.
  if (end & 8) store<f64>(end - from, 0, ODDS);
  for (let i = from; i < end; i += 16) {
    const e = v128.load(i - from, ODDS);
    if (w) sum = addProduct(sum, loadApart(w + i, apartAt(i, end)), log1p(e));
    else excess = addProduct(f64x2.add(excess, e), excess, e);
  }
  return w ? sum : log1p(excess);
}

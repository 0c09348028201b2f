// exp and log of two doubles at once, to a few units in the last place.
import { addProduct, subProduct } from "./lanes";

// ln 2 in two parts: the first has few enough bits that its product with an exponent is exact.
const LN2_HIGH: f64 = 2977044471.0 / 4294967296.0;
const LN2_LOW: f64 = 1.9082149292705877e-10;
/** Adding 2⁵² leaves a small whole number in a double's low bits. */
const WHOLE: f64 = 4503599627370496.0;

function line(a: f64, b: f64, x: v128): v128 {
  return addProduct(f64x2.splat(a), f64x2.splat(b), x);
}

/** Saturates beyond ±700. */
export function exp(value: v128): v128 {
  const x = f64x2.pmin(f64x2.pmax(value, f64x2.splat(-700)), f64x2.splat(700));
  const k = f64x2.nearest(f64x2.mul(x, f64x2.splat(Math.LOG2E)));
  const r = subProduct(subProduct(x, k, f64x2.splat(LN2_HIGH)), k, f64x2.splat(LN2_LOW));
  // The Taylor series to r¹³, grouped in pairs so that the multiplications overlap.
  const r2 = f64x2.mul(r, r);
  const r4 = f64x2.mul(r2, r2);
  const a = addProduct(line(1, 1, r), line(1.0 / 2, 1.0 / 6, r), r2);
  const b = addProduct(line(1.0 / 24, 1.0 / 120, r), line(1.0 / 720, 1.0 / 5040, r), r2);
  const c = addProduct(line(1.0 / 40320, 1.0 / 362880, r), line(1.0 / 3628800, 1.0 / 39916800, r), r2);
  const d = line(1.0 / 479001600, 1.0 / 6227020800, r);
  const series = addProduct(a, addProduct(b, addProduct(c, d, r4), r4), r4);
  return f64x2.mul(series, i64x2.shl(f64x2.add(k, f64x2.splat(WHOLE + 1023)), 52));
}

/** For positive, normal values. */
export function log(x: v128): v128 {
  // x = 2ᵏ·m with m in [√½, √2), and log m = 2·atanh s for s = (m − 1)/(m + 1).
  const biased = i64x2.shr_u(f64x2.mul(x, f64x2.splat(Math.SQRT2)), 52);
  const k = f64x2.sub(v128.or(biased, f64x2.splat(WHOLE)), f64x2.splat(WHOLE + 1023));
  const m = i64x2.sub(x, i64x2.shl(i64x2.sub(biased, i64x2.splat(1023)), 52));
  const s = f64x2.div(f64x2.sub(m, f64x2.splat(1)), f64x2.add(m, f64x2.splat(1)));
  const z = f64x2.mul(s, s);
  const z2 = f64x2.mul(z, z);
  const z4 = f64x2.mul(z2, z2);
  const a = addProduct(line(2, 2.0 / 3, z), line(2.0 / 5, 2.0 / 7, z), z2);
  const b = addProduct(line(2.0 / 9, 2.0 / 11, z), line(2.0 / 13, 2.0 / 15, z), z2);
  const series = addProduct(a, addProduct(b, line(2.0 / 17, 2.0 / 19, z), z4), z4);
  return addProduct(f64x2.mul(s, series), k, f64x2.splat(Math.LN2));
}

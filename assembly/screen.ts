import { addProduct, subProduct, total } from "./lanes";

function larger(x: v128): f64 {
  return max(f64x2.extract_lane(x, 0), f64x2.extract_lane(x, 1));
}

export function screenColumns(n: i32, c: usize, weights: usize, scales: usize, signs: usize, t: f64, out: usize): f64 {
  const end = usize(n) << 3;
  const zero = f64x2.splat(0);
  const t2 = f64x2.splat(t);
  let entry = zero;
  let largest = zero;
  let squares = zero;
  for (let i: usize = 0; i < end; i += 16) {
    // The second lane of an odd tail holds zeros, which count for nothing.
    const isPair = i + 16 <= end;
    const given = isPair ? v128.load(c + i) : v128.load_zero<f64>(c + i);
    const weight = isPair ? v128.load(weights + i) : v128.load_zero<f64>(weights + i);
    const scale = isPair ? v128.load(scales + i) : v128.load_zero<f64>(scales + i);
    let gradient = f64x2.abs(given);
    if (signs) gradient = v128.andnot(gradient, f64x2.lt(f64x2.mul(given, v128.load(signs + i)), zero));
    entry = f64x2.pmax(entry, f64x2.div(gradient, weight));
    largest = f64x2.pmax(largest, f64x2.mul(gradient, scale));
    const excess = f64x2.mul(f64x2.pmax(zero, subProduct(gradient, t2, weight)), scale);
    squares = addProduct(squares, excess, excess);
  }
  v128.store(out, f64x2(larger(entry), larger(largest)));
  return total(squares);
}

export function total(x: v128): f64 {
  return f64x2.extract_lane(x, 0) + f64x2.extract_lane(x, 1);
}

/** a + b·c. Fused multiply-add would need relaxed SIMD. */
export function addProduct(a: v128, b: v128, c: v128): v128 {
  return f64x2.add(a, f64x2.mul(b, c));
}

export function subProduct(a: v128, b: v128, c: v128): v128 {
  return f64x2.sub(a, f64x2.mul(b, c));
}

export function lerp(from: v128, to: v128, t: v128): v128 {
  return f64x2.add(from, f64x2.mul(t, f64x2.sub(to, from)));
}

export function firstLanes(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 0, 2);
}

export function secondLanes(a: v128, b: v128): v128 {
  return v128.shuffle<f64>(a, b, 1, 3);
}

/** Two values that lie `apart` bytes from each other. With 0, an odd tail fills both lanes. */
export function loadApart(at: usize, apart: usize): v128 {
  return v128.load_lane<f64>(at + apart, v128.load_zero<f64>(at), 1);
}

export function storeApart(at: usize, apart: usize, x: v128): void {
  v128.store_lane<f64>(at + apart, x, 1);
  v128.store_lane<f64>(at, x, 0);
}

/** One double in both lanes. */
export function splat(at: usize): v128 {
  return v128.load_splat<f64>(at);
}

export function accumulate(at: usize, x: v128): void {
  v128.store(at, f64x2.add(v128.load(at), x));
}

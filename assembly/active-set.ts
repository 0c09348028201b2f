// A Cholesky factor L, packed by rows, that gains and loses rows as the lasso's active set changes.
import { subProduct } from "./lanes";
import { dot } from "./vector";

function row(factor: usize, i: i32): usize {
  return factor + ((usize(i) * usize(i + 1)) << 2);
}

function forward(k: i32, factor: usize, x: usize): void {
  for (let i = 0; i < k; i++) {
    const at = usize(i) << 3;
    const entries = row(factor, i);
    store<f64>(x + at, (load<f64>(x + at) - dot(i, entries, x)) / load<f64>(entries + at));
  }
}

export function choleskySolve(k: i32, factor: usize, x: usize): void {
  forward(k, factor, x);
  for (let i = k - 1; i >= 0; i--) {
    const end = usize(i) << 3;
    const entries = row(factor, i);
    const value = load<f64>(x + end) / load<f64>(entries + end);
    store<f64>(x + end, value);
    const value2 = f64x2.splat(value);
    let j: usize = 0;
    for (; j + 16 <= end; j += 16) v128.store(x + j, subProduct(v128.load(x + j), value2, v128.load(entries + j)));
    if (j < end) store<f64>(x + j, load<f64>(x + j) - value * load<f64>(entries + j));
  }
}

export function choleskyAppend(k: i32, factor: usize, floor: f64): void {
  const entries = row(factor, k);
  const last = entries + (usize(k) << 3);
  forward(k, factor, entries);
  store<f64>(last, sqrt(max(load<f64>(last) - dot(k, entries, entries), floor)));
}

export function choleskyRemove(k: i32, factor: usize, index: i32, rotations: usize): void {
  const start = usize(index) << 3;
  for (let i = index; i < k - 1; i++) {
    const from = row(factor, i + 1);
    const to = row(factor, i);
    const end = usize(i) << 3;
    memory.copy(to, from, start);
    let carried = load<f64>(from + start);
    for (let j = start; j < end; j += 8) {
      // A rotation is kept as (c, −s, s, c): one multiply-add gives the new entry and the one carried on.
      const at = rotations + (j << 2);
      const pair = f64x2.add(
        f64x2.mul(f64x2.splat(carried), v128.load(at)),
        f64x2.mul(v128.load_splat<f64>(from + j, 8), v128.load(at, 16)),
      );
      v128.store_lane<f64>(to + j, pair, 0);
      carried = f64x2.extract_lane(pair, 1);
    }
    const diagonal = load<f64>(from + end, 8);
    const length = sqrt(carried * carried + diagonal * diagonal);
    v128.store(rotations + (end << 2), f64x2(carried / length, -diagonal / length));
    v128.store(rotations + (end << 2), f64x2(diagonal / length, carried / length), 16);
    store<f64>(to + end, length);
  }
}

export function worstViolator(n: i32, c: usize, q: usize, rho: f64, weights: usize, scales: usize, least: f64): i32 {
  const end = usize(n) << 3;
  const rho2 = f64x2.splat(rho);
  let best = f64x2.splat(least);
  let found = -1;
  let i: usize = 0;
  for (; i + 16 <= end; i += 16) {
    const size = f64x2.abs(f64x2.sub(v128.load(c + i), v128.load(q + i)));
    const excess = f64x2.mul(subProduct(size, rho2, v128.load(weights + i)), v128.load(scales + i));
    if (v128.any_true(f64x2.gt(excess, best))) {
      const one = f64x2.extract_lane(excess, 0);
      const two = f64x2.extract_lane(excess, 1);
      found = i32(i >> 3) + i32(two > one);
      best = f64x2.splat(max(one, two));
    }
  }
  if (i < end) {
    const excess = (abs(load<f64>(c + i) - load<f64>(q + i)) - rho * load<f64>(weights + i)) * load<f64>(scales + i);
    if (excess > f64x2.extract_lane(best, 0)) found = n - 1;
  }
  return found;
}

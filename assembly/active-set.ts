// A Cholesky factor L, packed by rows, that gains and loses rows as the lasso's active set changes.
import { addProduct, firstLanes, loadApart, secondLanes, storeApart, subProduct } from "./lanes";
import { dot } from "./vector";

function row(factor: usize, i: i32): usize {
  return factor + ((usize(i) * usize(i + 1)) << 2);
}

/** The solves take four rows of L at a time, so that x is read or written once for the four. */
function forward(k: i32, factor: usize, x: usize): void {
  let i = 0;
  for (; i + 4 <= k; i += 4) {
    const end = usize(i) << 3;
    const a = row(factor, i);
    const b = a + end + 8;
    const c = b + end + 16;
    const d = c + end + 24;
    let sumA = f64x2.splat(0);
    let sumB = sumA;
    let sumC = sumA;
    let sumD = sumA;
    for (let j: usize = 0; j < end; j += 16) {
      const known = v128.load(x + j);
      sumA = addProduct(sumA, known, v128.load(a + j));
      sumB = addProduct(sumB, known, v128.load(b + j));
      sumC = addProduct(sumC, known, v128.load(c + j));
      sumD = addProduct(sumD, known, v128.load(d + j));
    }
    const ab = f64x2.sub(v128.load(x + end), f64x2.add(firstLanes(sumA, sumB), secondLanes(sumA, sumB)));
    const cd = f64x2.sub(v128.load(x + end, 16), f64x2.add(firstLanes(sumC, sumD), secondLanes(sumC, sumD)));
    const xa = f64x2.extract_lane(ab, 0) / load<f64>(a + end);
    const xb = (f64x2.extract_lane(ab, 1) - xa * load<f64>(b + end)) / load<f64>(b + end, 8);
    const xc =
      (f64x2.extract_lane(cd, 0) - xa * load<f64>(c + end) - xb * load<f64>(c + end, 8)) / load<f64>(c + end, 16);
    const rest = f64x2.extract_lane(cd, 1) - xa * load<f64>(d + end) - xb * load<f64>(d + end, 8);
    v128.store(x + end, f64x2(xa, xb));
    v128.store(x + end, f64x2(xc, (rest - xc * load<f64>(d + end, 16)) / load<f64>(d + end, 24)), 16);
  }
  for (; i < k; i++) {
    const at = usize(i) << 3;
    const entries = row(factor, i);
    store<f64>(x + at, (load<f64>(x + at) - dot(i, entries, x)) / load<f64>(entries + at));
  }
}

/** Solves for x[i], and takes it out of the entries from `from` up to it. */
function backward(i: i32, from: i32, factor: usize, x: usize): f64 {
  const end = usize(i) << 3;
  const entries = row(factor, i);
  const value = load<f64>(x + end) / load<f64>(entries + end);
  store<f64>(x + end, value);
  for (let j = usize(from) << 3; j < end; j += 8) store<f64>(x + j, load<f64>(x + j) - value * load<f64>(entries + j));
  return value;
}

export function choleskySolve(k: i32, factor: usize, x: usize): void {
  forward(k, factor, x);
  let i = k;
  while (i & 3) backward(--i, 0, factor, x);
  for (i -= 4; i >= 0; i -= 4) {
    const xd = f64x2.splat(backward(i + 3, i, factor, x));
    const xc = f64x2.splat(backward(i + 2, i, factor, x));
    const xb = f64x2.splat(backward(i + 1, i, factor, x));
    const xa = f64x2.splat(backward(i, i, factor, x));
    const end = usize(i) << 3;
    const a = row(factor, i);
    const b = a + end + 8;
    const c = b + end + 16;
    const d = c + end + 24;
    for (let j: usize = 0; j < end; j += 16) {
      const upper = subProduct(subProduct(v128.load(x + j), xd, v128.load(d + j)), xc, v128.load(c + j));
      v128.store(x + j, subProduct(subProduct(upper, xb, v128.load(b + j)), xa, v128.load(a + j)));
    }
  }
}

export function choleskyAppend(k: i32, factor: usize, floor: f64): void {
  const entries = row(factor, k);
  const last = entries + (usize(k) << 3);
  forward(k, factor, entries);
  store<f64>(last, sqrt(max(load<f64>(last) - dot(k, entries, entries), floor)));
}

/**
 * Moves row i + 1 up to row i from byte `start` on, through the rotations so far, and ends it with a new rotation.
 * A rotation is kept as (cosine, sine).
 */
function rotateRow(factor: usize, i: i32, start: usize, carry: f64, rotations: usize): void {
  const from = row(factor, i + 1);
  const to = row(factor, i);
  const end = usize(i) << 3;
  let carried = carry;
  for (let j = start; j < end; j += 8) {
    const cosine = load<f64>(rotations + (j << 1));
    const sine = load<f64>(rotations + (j << 1), 8);
    const next = load<f64>(from + j, 8);
    store<f64>(to + j, carried * cosine + next * sine);
    carried = next * cosine - carried * sine;
  }
  const diagonal = load<f64>(from + end, 8);
  const length = sqrt(carried * carried + diagonal * diagonal);
  v128.store(rotations + (end << 1), f64x2(carried / length, diagonal / length));
  store<f64>(to + end, length);
}

export function choleskyRemove(k: i32, factor: usize, index: i32, rotations: usize): void {
  const start = usize(index) << 3;
  for (let i = index; i < k - 1; i++) memory.copy(row(factor, i), row(factor, i + 1), start);
  let i = index;
  // Along a row each entry waits for the one before, so four rows go side by side.
  for (; i + 4 < k; i += 4) {
    const end = usize(i) << 3;
    const a = row(factor, i);
    const b = a + end + 8;
    const c = b + end + 16;
    const d = c + end + 24;
    let upper = loadApart(b + start, end + 16);
    let lower = loadApart(d + start, end + 32);
    for (let j = start; j < end; j += 8) {
      const cosine = v128.load_splat<f64>(rotations + (j << 1));
      const sine = v128.load_splat<f64>(rotations + (j << 1), 8);
      const nextUpper = loadApart(b + j + 8, end + 16);
      const nextLower = loadApart(d + j + 8, end + 32);
      storeApart(a + j, end + 8, addProduct(f64x2.mul(upper, cosine), nextUpper, sine));
      storeApart(c + j, end + 24, addProduct(f64x2.mul(lower, cosine), nextLower, sine));
      upper = subProduct(f64x2.mul(nextUpper, cosine), upper, sine);
      lower = subProduct(f64x2.mul(nextLower, cosine), lower, sine);
    }
    rotateRow(factor, i, end, f64x2.extract_lane(upper, 0), rotations);
    rotateRow(factor, i + 1, end, f64x2.extract_lane(upper, 1), rotations);
    rotateRow(factor, i + 2, end, f64x2.extract_lane(lower, 0), rotations);
    rotateRow(factor, i + 3, end, f64x2.extract_lane(lower, 1), rotations);
  }
  for (; i < k - 1; i++) rotateRow(factor, i, start, load<f64>(row(factor, i + 1) + start), rotations);
}

/** (|c − q| − rho·weight)·scale for the two columns from byte i on, or −∞ where the optional signs bar a column. */
function excess(i: usize, c: usize, q: usize, rho: v128, weights: usize, scales: usize, signs: usize): v128 {
  const gradient = f64x2.sub(v128.load(c + i), v128.load(q + i));
  const found = f64x2.mul(subProduct(f64x2.abs(gradient), rho, v128.load(weights + i)), v128.load(scales + i));
  if (!signs) return found;
  const isBarred = f64x2.lt(f64x2.mul(gradient, v128.load(signs + i)), f64x2.splat(0));
  return v128.bitselect(f64x2.splat(-Infinity), found, isBarred);
}

/** The byte at which the eight columns with the largest excess start. Nothing here branches on the values. */
function worstGroup(end: usize, c: usize, q: usize, rho: v128, weights: usize, scales: usize, signs: usize): usize {
  let best = f64x2.splat(-Infinity);
  let found = i64x2.splat(0);
  const none = best;
  for (let i: usize = 0; i < end; i += 64) {
    let most = f64x2.pmax(none, inline.always(excess(i, c, q, rho, weights, scales, signs)));
    most = f64x2.pmax(most, inline.always(excess(i + 16, c, q, rho, weights, scales, signs)));
    most = f64x2.pmax(most, inline.always(excess(i + 32, c, q, rho, weights, scales, signs)));
    most = f64x2.pmax(most, inline.always(excess(i + 48, c, q, rho, weights, scales, signs)));
    // Places only rise, so the larger is the later.
    found = i32x4.max_u(found, v128.and(i32x4.splat(i32(i)), f64x2.gt(most, best)));
    best = f64x2.pmax(best, most);
  }
  const one = f64x2.extract_lane(best, 0);
  const two = f64x2.extract_lane(best, 1);
  const first = usize(i32x4.extract_lane(found, 0));
  const second = usize(i32x4.extract_lane(found, 2));
  return one === two ? min(first, second) : one > two ? first : second;
}

export function worstViolator(
  n: i32,
  c: usize,
  q: usize,
  rho: f64,
  weights: usize,
  scales: usize,
  signs: usize,
  least: f64,
): i32 {
  const end = usize(n) << 3;
  const whole = end & ~63;
  const rho2 = f64x2.splat(rho);
  const group = signs
    ? worstGroup(whole, c, q, rho2, weights, scales, signs)
    : inline.always(worstGroup(whole, c, q, rho2, weights, scales, 0));
  let best = least;
  let found = -1;
  // That group, and then the columns past the last whole one.
  for (let i = group; i < end; i = i === group + 56 ? whole : i + 8) {
    const value = f64x2.extract_lane(inline.always(excess(i, c, q, rho2, weights, scales, signs)), 0);
    found = select<i32>(i32(i >> 3), found, value > best);
    best = select<f64>(value, best, value > best);
  }
  return found;
}

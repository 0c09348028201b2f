// The loops that bring a column's rows into a fit. None of them rounds differently from its twin.
import { loadApart, storeApart } from "./lanes";

export function pickCells(n: i32, rows: usize, cells: usize, out: usize): void {
  for (let i: usize = 0; i < usize(n); i++) {
    store<u16>(out + (i << 1), load<u16>(cells + (load<usize>(rows + (i << 2)) << 1)));
  }
}

export function pickValues(n: i32, rows: usize, values: usize, out: usize): void {
  for (let i: usize = 0; i < usize(n); i++) {
    store<u64>(out + (i << 3), load<u64>(values + (load<usize>(rows + (i << 2)) << 3)));
  }
}

export function widenExtent(n: i32, x: usize, extent: usize): void {
  const end = usize(n) << 3;
  let low = v128.load_splat<f64>(extent);
  let high = v128.load_splat<f64>(extent, 8);
  let missing = i64x2.splat(0);
  for (let i: usize = 0; i < end; i += 16) {
    const isPair = i + 16 <= end;
    const value = isPair ? v128.load(x + i) : v128.load_splat<f64>(x + i);
    const isMissing = f64x2.ne(value, value);
    low = f64x2.pmin(low, value);
    high = f64x2.pmax(high, value);
    missing = i64x2.sub(missing, isPair ? isMissing : i64x2.replace_lane(isMissing, 1, 0));
  }
  store<f64>(extent, min(f64x2.extract_lane(low, 0), f64x2.extract_lane(low, 1)));
  store<f64>(extent, max(f64x2.extract_lane(high, 0), f64x2.extract_lane(high, 1)), 8);
  store<f64>(extent, load<f64>(extent, 16) + f64(i64x2.extract_lane(missing, 0) + i64x2.extract_lane(missing, 1)), 16);
}

/** Two doubles at two addresses. */
function loadBoth(first: usize, second: usize): v128 {
  return v128.load_lane<f64>(second, v128.load_zero<f64>(first), 1);
}

/** For a run of rows, the byte at which each one's knot starts. The search for it never branches on the values. */
const RUN: usize = 256;
const FOUND = memory.data(i32(RUN) * 8, 16);

/** All rows take a step of the bisection before any takes the next, so that no load waits for the one before. */
function bisect(end: usize, x: usize, count: i32, knots: usize): void {
  memory.fill(FOUND, 0, RUN << 3);
  for (let left = usize(count); left > 1; left -= left >> 1) {
    const half = (left >> 1) << 3;
    const halves = i64x2.splat(half);
    for (let i: usize = 0; i < end; i += 16) {
      const middle = loadBoth(knots + half + load<usize>(i, FOUND), knots + half + load<usize>(i, FOUND + 8));
      v128.store(i, i64x2.add(v128.load(i, FOUND), v128.and(halves, f64x2.le(middle, v128.load(x + i)))), FOUND);
    }
  }
}

export function locate(n: i32, x: usize, count: i32, knots: usize, missing: i32, cells: usize, positions: usize): void {
  const all = usize(n) << 3;
  const zero = f64x2.splat(0);
  const one = f64x2.splat(1);
  for (let start: usize = 0; start < all; start += RUN << 3) {
    const end = min(RUN << 3, all - start);
    bisect(end, x + start, count, knots);
    for (let i: usize = 0; i < end; i += 16) {
      const apart: usize = i + 16 <= end ? 8 : 0;
      const value = loadApart(x + start + i, apart);
      const first = load<usize>(i, FOUND);
      const second = load<usize>(i + apart, FOUND);
      const isMissing = f64x2.ne(value, value);
      const cell = cells + ((start + i) >> 2);
      store<u16>(cell + (apart >> 2), select<i32>(missing, i32(second >> 3), i32x4.extract_lane(isMissing, 2)));
      store<u16>(cell, select<i32>(missing, i32(first >> 3), i32x4.extract_lane(isMissing, 0)));
      if (!positions) continue;
      const from = loadBoth(knots + first, knots + second);
      const to = loadBoth(knots + first + 8, knots + second + 8);
      // With 1 first, the minimum also turns NaN into 1.
      const position = f64x2.pmin(one, f64x2.div(f64x2.sub(value, from), f64x2.sub(to, from)));
      storeApart(positions + start + i, apart, f64x2.pmax(zero, position));
    }
  }
}

export function countRows(n: i32, cells: usize, positions: usize, repeats: usize, counts: usize): void {
  for (let i: usize = 0; i < usize(n); i++) {
    const isAtEnd = positions ? usize(load<f64>(positions + (i << 3)) === 1) : 0;
    const at = counts + ((usize(load<u16>(cells + (i << 1))) + isAtEnd) << 3);
    store<f64>(at, load<f64>(at) + (repeats ? load<f64>(repeats + (i << 3)) : 1.0));
  }
}

// Ranking the values of a column: by even buckets, and by a radix sort.
import { addProduct } from "./lanes";

/** The bytes of two values' 32-bit entries, in lanes 0 and 2. NaN has entry 0. */
function entriesOf(values: v128, low: v128, density: v128): v128 {
  const place = f64x2.pmax(f64x2.splat(0), addProduct(f64x2.splat(1), f64x2.sub(values, low), density));
  // Adding 2⁵² leaves a whole number in a double's low bits.
  return i32x4.shl(f64x2.add(f64x2.floor(place), f64x2.splat(4503599627370496.0)), 2);
}

function count(at: usize): void {
  store<i32>(at, load<i32>(at) + 1);
}

export function countBuckets(n: i32, x: usize, low: f64, density: f64, counts: usize): void {
  const end = usize(n) << 3;
  const low2 = f64x2.splat(low);
  const density2 = f64x2.splat(density);
  for (let i: usize = 0; i < end; i += 16) {
    const entries = entriesOf(v128.load(x + i), low2, density2);
    count(counts + i32x4.extract_lane(entries, 0));
    if (i + 8 < end) count(counts + i32x4.extract_lane(entries, 2));
  }
}

export function keepBuckets(n: i32, x: usize, low: f64, density: f64, wanted: usize): i32 {
  const end = usize(n) << 3;
  const low2 = f64x2.splat(low);
  const density2 = f64x2.splat(density);
  let to = x;
  for (let i: usize = 0; i < end; i += 16) {
    const values = v128.load(x + i);
    const entries = entriesOf(values, low2, density2);
    v128.store_lane<f64>(to, values, 0);
    to += load<usize>(wanted + i32x4.extract_lane(entries, 0)) << 3;
    if (i + 8 === end) break;
    v128.store_lane<f64>(to, values, 1);
    to += load<usize>(wanted + i32x4.extract_lane(entries, 2)) << 3;
  }
  return i32((to - x) >> 3);
}

/** For each of a key's eight bytes, a 32-bit count of each of its values. */
const COUNTS = memory.data(8 * 1024, 16);

/** Flips the bits of a negative double but for its sign, so that it sorts as a signed integer. It is its own inverse. */
function flip(bits: i64): i64 {
  return bits ^ ((bits >> 63) >>> 1);
}

export function sortValues(n: i32, x: usize, spare: usize): void {
  const end = usize(n) << 3;
  memory.fill(COUNTS, 0, 8 * 1024);
  for (let i: usize = 0; i < end; i += 8) {
    let key = flip(load<i64>(x + i)) ^ i64.MIN_VALUE;
    store<i64>(x + i, key);
    for (let counts = COUNTS; counts < COUNTS + 8 * 1024; counts += 1024, key >>>= 8) {
      count(counts + ((usize(key) & 255) << 2));
    }
  }
  let from = x;
  let to = spare;
  for (let byte: usize = 0; byte < 8; byte++) {
    const counts = COUNTS + (byte << 10);
    // Whole and rounded numbers have bytes that never differ.
    if (load<i32>(counts + (usize(load<u8>(from + byte)) << 2)) === n) continue;
    for (let at = counts, start = to; at < counts + 1024; at += 4) {
      const size = load<usize>(at) << 3;
      store<usize>(at, start);
      start += size;
    }
    for (let at = from; at < from + end; at += 8) {
      const next = counts + (usize(load<u8>(at + byte)) << 2);
      const place = load<usize>(next);
      store<i64>(place, load<i64>(at));
      store<usize>(next, place + 8);
    }
    const free = from;
    from = to;
    to = free;
  }
  for (let i: usize = 0; i < end; i += 8) store<i64>(x + i, flip(load<i64>(from + i) ^ i64.MIN_VALUE));
}

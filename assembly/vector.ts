import { addProduct, loadApart, splat, total } from "./lanes";

export function sum(n: i32, x: usize): f64 {
  const end = usize(n) << 3;
  let a = f64x2.splat(0);
  let b = a;
  let i: usize = 0;
  for (; i + 32 <= end; i += 32) {
    a = f64x2.add(a, v128.load(x + i));
    b = f64x2.add(b, v128.load(x + i, 16));
  }
  let result = total(f64x2.add(a, b));
  for (; i < end; i += 8) result += load<f64>(x + i);
  return result;
}

export function dot(n: i32, x: usize, y: usize): f64 {
  const end = usize(n) << 3;
  let a = f64x2.splat(0);
  let b = a;
  let c = a;
  let d = a;
  let i: usize = 0;
  for (; i + 64 <= end; i += 64) {
    a = addProduct(a, v128.load(x + i), v128.load(y + i));
    b = addProduct(b, v128.load(x + i, 16), v128.load(y + i, 16));
    c = addProduct(c, v128.load(x + i, 32), v128.load(y + i, 32));
    d = addProduct(d, v128.load(x + i, 48), v128.load(y + i, 48));
  }
  for (; i + 16 <= end; i += 16) a = addProduct(a, v128.load(x + i), v128.load(y + i));
  const result = total(f64x2.add(f64x2.add(a, b), f64x2.add(c, d)));
  return i < end ? result + load<f64>(x + i) * load<f64>(y + i) : result;
}

export function weightedDot(n: i32, w: usize, x: usize, y: usize): f64 {
  const end = usize(n) << 3;
  let a = f64x2.splat(0);
  let i: usize = 0;
  for (; i + 16 <= end; i += 16) a = addProduct(a, v128.load(w + i), f64x2.mul(v128.load(x + i), v128.load(y + i)));
  return total(a) + (i < end ? load<f64>(w + i) * load<f64>(x + i) * load<f64>(y + i) : 0);
}

export function absoluteDot(n: i32, w: usize, x: usize): f64 {
  const end = usize(n) << 3;
  let a = f64x2.splat(0);
  let i: usize = 0;
  for (; i + 16 <= end; i += 16) a = addProduct(a, v128.load(w + i), f64x2.abs(v128.load(x + i)));
  return total(a) + (i < end ? load<f64>(w + i) * abs(load<f64>(x + i)) : 0);
}

export function combine(n: i32, a: f64, x: usize, b: f64, y: usize, shift: f64, out: usize): void {
  const end = usize(n) << 3;
  const a2 = f64x2.splat(a);
  const b2 = f64x2.splat(b);
  const shift2 = f64x2.splat(shift);
  let i: usize = 0;
  for (; i + 16 <= end; i += 16) {
    v128.store(out + i, addProduct(addProduct(shift2, a2, v128.load(x + i)), b2, v128.load(y + i)));
  }
  if (i < end) store<f64>(out + i, shift + a * load<f64>(x + i) + b * load<f64>(y + i));
}

export function addQuotient(n: i32, a: f64, x: usize, y: usize, out: usize): void {
  const end = usize(n) << 3;
  const a2 = f64x2.splat(a);
  let i: usize = 0;
  for (; i + 16 <= end; i += 16) {
    v128.store(out + i, addProduct(v128.load(out + i), a2, f64x2.div(v128.load(x + i), v128.load(y + i))));
  }
  if (i < end) store<f64>(out + i, load<f64>(out + i) + a * (load<f64>(x + i) / load<f64>(y + i)));
}

export function extrapolate(n: i32, momentum: f64, x: usize, previous: usize): void {
  const end = usize(n) << 3;
  const momentum2 = f64x2.splat(momentum);
  let i: usize = 0;
  for (; i + 16 <= end; i += 16) {
    const now = v128.load(x + i);
    v128.store(x + i, addProduct(now, momentum2, f64x2.sub(now, v128.load(previous + i))));
    v128.store(previous + i, now);
  }
  if (i < end) {
    const now = load<f64>(x + i);
    store<f64>(x + i, now + momentum * (now - load<f64>(previous + i)));
    store<f64>(previous + i, now);
  }
}

/** Past this many bytes the engine's own routines pay for their call. */
const LONG: usize = 4096;

export function fill(n: i32, value: f64, out: usize): void {
  const end = usize(n) << 3;
  if (end > LONG && reinterpret<u64>(value) === 0) {
    memory.fill(out, 0, end);
    return;
  }
  const value2 = f64x2.splat(value);
  let i: usize = 0;
  for (; i + 16 <= end; i += 16) v128.store(out + i, value2);
  if (i < end) store<f64>(out + i, value);
}

export function copy(n: i32, x: usize, out: usize): void {
  const end = usize(n) << 3;
  if (end > LONG || out - x < end) {
    memory.copy(out, x, end);
    return;
  }
  let i: usize = 0;
  for (; i + 16 <= end; i += 16) v128.store(out + i, v128.load(x + i));
  if (i < end) store<u64>(out + i, load<u64>(x + i));
}

export function addStrided(n: i32, a: f64, x: usize, stride: i32, out: usize): void {
  const end = usize(n) << 3;
  const gap = usize(stride) << 3;
  const a2 = f64x2.splat(a);
  let i: usize = 0;
  for (; i + 16 <= end; i += 16, x += 2 * gap) {
    v128.store(out + i, addProduct(v128.load(out + i), a2, loadApart(x, gap)));
  }
  if (i < end) store<f64>(out + i, load<f64>(out + i) + a * load<f64>(x));
}

export function mixColumns(n: i32, count: i32, entries: usize, beta: usize, out: usize): void {
  const end = usize(n) << 3;
  const last = entries + (usize(count) << 3);
  let i: usize = 0;
  // Eight sums stay in registers while the columns go by.
  for (; i + 64 <= end; i += 64) {
    let a = f64x2.splat(0);
    let b = a;
    let c = a;
    let d = a;
    for (let entry = entries; entry < last; entry += 8) {
      const factor = splat(beta + (load<usize>(entry) << 3));
      const at = load<usize>(entry, 4) + i;
      a = addProduct(a, factor, v128.load(at));
      b = addProduct(b, factor, v128.load(at, 16));
      c = addProduct(c, factor, v128.load(at, 32));
      d = addProduct(d, factor, v128.load(at, 48));
    }
    v128.store(out + i, a);
    v128.store(out + i, b, 16);
    v128.store(out + i, c, 32);
    v128.store(out + i, d, 48);
  }
  for (; i < end; i += 8) {
    let sum: f64 = 0;
    for (let entry = entries; entry < last; entry += 8) {
      sum += load<f64>(beta + (load<usize>(entry) << 3)) * load<f64>(load<usize>(entry, 4) + i);
    }
    store<f64>(out + i, sum);
  }
}

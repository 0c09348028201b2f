// Work on a block's grid of nodes.
import { addProduct } from "./lanes";

export function outerProduct(count: i32, factor: usize, n: i32, x: usize): void {
  const end = usize(n) << 3;
  for (let i = count - 1; i >= 0; i--) {
    const scale = v128.load_splat<f64>(factor + (usize(i) << 3));
    const to = x + usize(i) * end;
    let j: usize = 0;
    for (; j + 16 <= end; j += 16) v128.store(to + j, f64x2.mul(scale, v128.load(x + j)));
    if (j < end) store<f64>(to + j, f64x2.extract_lane(scale, 0) * load<f64>(x + j));
  }
}

/** out += q·x, between two byte offsets. */
function addLinks(from: usize, to: usize, q: usize, x: usize, out: usize): void {
  for (let i = from; i < to; i += 8) store<f64>(out + i, load<f64>(out + i) + load<f64>(q + i) * load<f64>(x + i));
}

export function stencil(
  n: i32,
  count: i32,
  offsets: usize,
  bands: usize,
  x: usize,
  a: f64,
  y: usize,
  out: usize,
): void {
  const end = usize(n) << 3;
  const last = offsets + (usize(count) << 2);
  const a2 = f64x2.splat(a);
  let i: usize = 0;
  // Eight nodes at a time stay in registers while the bands go by.
  for (; i + 64 <= end; i += 64) {
    let q = bands + i;
    const at = x + i;
    let s0 = addProduct(f64x2.mul(a2, v128.load(y + i)), v128.load(q), v128.load(at));
    let s1 = addProduct(f64x2.mul(a2, v128.load(y + i, 16)), v128.load(q, 16), v128.load(at, 16));
    let s2 = addProduct(f64x2.mul(a2, v128.load(y + i, 32)), v128.load(q, 32), v128.load(at, 32));
    let s3 = addProduct(f64x2.mul(a2, v128.load(y + i, 48)), v128.load(q, 48), v128.load(at, 48));
    for (let b = offsets + 4; b < last; b += 4) {
      q += end;
      const offset = usize(load<i32>(b)) << 3;
      if (i + offset + 64 <= end) {
        s0 = addProduct(s0, v128.load(q), v128.load(at + offset));
        s1 = addProduct(s1, v128.load(q, 16), v128.load(at + offset, 16));
        s2 = addProduct(s2, v128.load(q, 32), v128.load(at + offset, 32));
        s3 = addProduct(s3, v128.load(q, 48), v128.load(at + offset, 48));
      }
      if (i >= offset) {
        s0 = addProduct(s0, v128.load(q - offset), v128.load(at - offset));
        s1 = addProduct(s1, v128.load(q - offset, 16), v128.load(at - offset, 16));
        s2 = addProduct(s2, v128.load(q - offset, 32), v128.load(at - offset, 32));
        s3 = addProduct(s3, v128.load(q - offset, 48), v128.load(at - offset, 48));
      }
    }
    v128.store(out + i, s0);
    v128.store(out + i, s1, 16);
    v128.store(out + i, s2, 32);
    v128.store(out + i, s3, 48);
  }
  const whole = i;
  for (; i < end; i += 8) store<f64>(out + i, a * load<f64>(y + i) + load<f64>(bands + i) * load<f64>(x + i));
  // The links that the groups of eight left out, near the ends.
  for (let b = 1; b < count; b++) {
    const offset = usize(load<i32>(offsets + (usize(b) << 2))) << 3;
    const q = bands + usize(b) * end;
    addLinks((end - offset) & ~63, end - offset, q, x + offset, out);
    addLinks(offset, min((offset + 63) & ~63, whole), q - offset, x - offset, out);
    addLinks(max(whole, offset), end, q - offset, x - offset, out);
  }
}

// An axis's dense columns, whose values at the knots are in `table`, one column after the other. A few columns go
// by together, so that a node is read once for all of them. The fibres come as two pairs, as in axis.ts: their
// coefficients are at `a` and `b` and `width` bytes further, and their nodes `beside` each other, `pitch` bytes a knot.
import { addProduct, firstLanes, loadApart, secondLanes, splat, storeApart } from "./lanes";
import { combine, dot } from "./vector";

/** out += the columns times their coefficients. Most coefficients are 0, and cost nothing. */
export function expandCurveWaves(knots: i32, waves: i32, table: usize, beta: usize, out: usize): void {
  const length = usize(knots) << 3;
  for (let k = 0; k < waves; k++, table += length, beta += 8) {
    if (load<f64>(beta) !== 0) combine(knots, 1, out, load<f64>(beta), table, 0, out);
  }
}

export function projectCurveWaves(knots: i32, waves: i32, table: usize, nodes: usize, out: usize): void {
  const length = usize(knots) << 3;
  const zero = f64x2.splat(0);
  for (; waves >= 4; waves -= 4, table += 4 * length, out += 32) {
    const second = table + length;
    const third = second + length;
    const fourth = third + length;
    let s0 = zero;
    let s1 = zero;
    let s2 = zero;
    let s3 = zero;
    let j: usize = 0;
    for (; j + 16 <= length; j += 16) {
      const x = v128.load(nodes + j);
      s0 = addProduct(s0, x, v128.load(table + j));
      s1 = addProduct(s1, x, v128.load(second + j));
      s2 = addProduct(s2, x, v128.load(third + j));
      s3 = addProduct(s3, x, v128.load(fourth + j));
    }
    let low = f64x2.add(firstLanes(s0, s1), secondLanes(s0, s1));
    let high = f64x2.add(firstLanes(s2, s3), secondLanes(s2, s3));
    if (j < length) {
      low = addProduct(low, splat(nodes + j), loadApart(table + j, length));
      high = addProduct(high, splat(nodes + j), loadApart(third + j, length));
    }
    v128.store(out, low);
    v128.store(out, high, 16);
  }
  for (; waves > 0; waves--, table += length, out += 8) store<f64>(out, dot(knots, table, nodes));
}

/** Three columns at a time, unless their coefficients are all 0. Past the last column, it is repeated with 0. */
export function expandWaves(
  knots: i32,
  waves: i32,
  table: usize,
  a: usize,
  b: usize,
  width: usize,
  out: usize,
  beside: usize,
  pitch: usize,
): void {
  const length = usize(knots) << 3;
  const zero = f64x2.splat(0);
  for (; waves > 0; waves -= 3, table += 3 * length, a += 24, b += 24) {
    const a0 = loadApart(a, width);
    const b0 = loadApart(b, width);
    const a1 = waves > 1 ? loadApart(a + 8, width) : zero;
    const b1 = waves > 1 ? loadApart(b + 8, width) : zero;
    const a2 = waves > 2 ? loadApart(a + 16, width) : zero;
    const b2 = waves > 2 ? loadApart(b + 16, width) : zero;
    if (!v128.any_true(v128.or(v128.or(v128.or(a0, b0), v128.or(a1, b1)), v128.or(a2, b2)))) continue;
    const second = waves > 1 ? table + length : table;
    const third = waves > 2 ? second + length : table;
    for (let j: usize = 0, to = out; j < length; j += 8, to += pitch) {
      const w0 = splat(table + j);
      const w1 = splat(second + j);
      const w2 = splat(third + j);
      const sumA = addProduct(addProduct(addProduct(v128.load(to), a0, w0), a1, w1), a2, w2);
      const sumB = addProduct(addProduct(addProduct(v128.load(to + beside), b0, w0), b1, w1), b2, w2);
      v128.store(to, sumA);
      v128.store(to + beside, sumB);
    }
  }
}

/** `count` columns, from 1 to 4. It is a constant where this is inlined, so the tests on it cost nothing. */
function projectSome(
  count: i32,
  length: usize,
  table: usize,
  nodes: usize,
  beside: usize,
  pitch: usize,
  a: usize,
  b: usize,
  width: usize,
): void {
  const zero = f64x2.splat(0);
  let a0 = zero;
  let b0 = zero;
  let a1 = zero;
  let b1 = zero;
  let a2 = zero;
  let b2 = zero;
  let a3 = zero;
  let b3 = zero;
  for (let at = table, end = table + length; at < end; at += 8, nodes += pitch) {
    const x = v128.load(nodes);
    const y = v128.load(nodes + beside);
    let wave = splat(at);
    a0 = addProduct(a0, x, wave);
    b0 = addProduct(b0, y, wave);
    if (count > 1) {
      wave = splat(at + length);
      a1 = addProduct(a1, x, wave);
      b1 = addProduct(b1, y, wave);
    }
    if (count > 2) {
      wave = splat(at + 2 * length);
      a2 = addProduct(a2, x, wave);
      b2 = addProduct(b2, y, wave);
    }
    if (count > 3) {
      wave = splat(at + 3 * length);
      a3 = addProduct(a3, x, wave);
      b3 = addProduct(b3, y, wave);
    }
  }
  storeFibres(a, b, width, a0, b0);
  if (count > 1) storeFibres(a + 8, b + 8, width, a1, b1);
  if (count > 2) storeFibres(a + 16, b + 16, width, a2, b2);
  if (count > 3) storeFibres(a + 24, b + 24, width, a3, b3);
}

function storeFibres(a: usize, b: usize, width: usize, first: v128, second: v128): void {
  storeApart(a, width, first);
  storeApart(b, width, second);
}

export function projectWaves(
  knots: i32,
  waves: i32,
  table: usize,
  nodes: usize,
  beside: usize,
  pitch: usize,
  a: usize,
  b: usize,
  width: usize,
): void {
  const length = usize(knots) << 3;
  while (waves > 0) {
    // A lone column would wait for its own additions, so five go as three and two.
    const count = waves === 5 || waves === 6 ? 3 : min(waves, 4);
    if (count === 4) inline.always(projectSome(4, length, table, nodes, beside, pitch, a, b, width));
    else if (count === 3) inline.always(projectSome(3, length, table, nodes, beside, pitch, a, b, width));
    else if (count === 2) inline.always(projectSome(2, length, table, nodes, beside, pitch, a, b, width));
    else inline.always(projectSome(1, length, table, nodes, beside, pitch, a, b, width));
    waves -= count;
    table += usize(count) * length;
    a += usize(count) << 3;
    b += usize(count) << 3;
  }
}

// The transforms along one axis of a block's grid, which are running sums. Four fibres go side by side, in two
// vectors. Where fewer are left, the vectors overlap each other or the fibres before them, and write the same values.
import { addProduct, loadApart, splat, storeApart, subProduct } from "./lanes";
import { dot, sum } from "./vector";
import { expandCurveWaves, expandWaves, projectCurveWaves, projectWaves } from "./waves";

/** One fibre. Its coefficients and its nodes lie side by side, so the sums over all of them are dot products. */
function expandCurve(knots: i32, hinges: i32, steps: i32, extras: i32, axis: usize, beta: usize, out: usize): void {
  const ordered = usize(hinges + steps) << 3;
  const shares = axis + ordered + (usize(extras) << 3);
  const widths = shares + (usize(hinges) << 3);
  const rises = beta + (usize(hinges) << 3);
  const shift = -dot(extras, beta + ordered, axis + ordered);
  if (knots > 0) {
    let slope = -dot(hinges, beta, shares);
    let level = shift - dot(hinges + steps, beta, axis);
    store<f64>(out, level);
    for (let j: usize = 0; j < usize(knots - 1) << 3; j += 8) {
      let rise = steps ? load<f64>(rises + j) : 0.0;
      if (hinges) {
        slope += load<f64>(beta + j);
        rise += slope * load<f64>(widths + j);
      }
      level += rise;
      store<f64>(out + j, level, 8);
    }
  }
  const past = out + (usize(knots) << 3);
  for (let j: usize = 0; j < usize(extras) << 3; j += 8) store<f64>(past + j, shift + load<f64>(beta + ordered + j));
}

/** −Σ coefficient·factor over the bytes from `from` to `to`, for two fibres. */
function lessProducts(beta: usize, width: usize, factors: usize, from: usize, to: usize): v128 {
  let result = f64x2.splat(0);
  for (let j = from; j < to; j += 8) result = subProduct(result, loadApart(beta + j, width), splat(factors + j));
  return result;
}

export function expandAxis(
  fibres: i32,
  knots: i32,
  hinges: i32,
  steps: i32,
  extras: i32,
  waves: i32,
  axis: usize,
  beta: usize,
  out: usize,
): void {
  const hingeEnd = usize(hinges) << 3;
  const stepEnd = usize(hinges + steps) << 3;
  const end = stepEnd + (usize(extras) << 3);
  const shares = axis + end;
  const widths = shares + hingeEnd;
  const cells = usize(knots - 1) << 3;
  if (fibres === 1) {
    expandCurve(knots, hinges, steps, extras, axis, beta, out);
    expandCurveWaves(knots, waves, widths + cells, beta + end, out);
    return;
  }
  const pitch = usize(fibres) << 3;
  const width = end + (usize(waves) << 3);
  for (let f = 0; f < fibres; f += 4) {
    const first = usize(min(f, fibres - 2));
    const second = usize(min(f + 2, fibres - 2));
    const a = beta + first * width;
    const b = beta + second * width;
    const beside = (second - first) << 3;
    const shiftA = lessProducts(a, width, axis, stepEnd, end);
    const shiftB = lessProducts(b, width, axis, stepEnd, end);
    let to = out + (first << 3);
    if (knots > 0) {
      let levelA = shiftA;
      let levelB = shiftB;
      for (let j: usize = 0; j < stepEnd; j += 8) {
        levelA = subProduct(levelA, loadApart(a + j, width), splat(axis + j));
        levelB = subProduct(levelB, loadApart(b + j, width), splat(axis + j));
      }
      v128.store(to, levelA);
      v128.store(to + beside, levelB);
      to += pitch;
      if (hinges) {
        let slopeA = lessProducts(a, width, shares, 0, hingeEnd);
        let slopeB = lessProducts(b, width, shares, 0, hingeEnd);
        for (let j: usize = 0; j < cells; j += 8, to += pitch) {
          slopeA = f64x2.add(slopeA, loadApart(a + j, width));
          slopeB = f64x2.add(slopeB, loadApart(b + j, width));
          levelA = addProduct(levelA, slopeA, splat(widths + j));
          levelB = addProduct(levelB, slopeB, splat(widths + j));
          if (steps) {
            levelA = f64x2.add(levelA, loadApart(a + hingeEnd + j, width));
            levelB = f64x2.add(levelB, loadApart(b + hingeEnd + j, width));
          }
          v128.store(to, levelA);
          v128.store(to + beside, levelB);
        }
      } else {
        for (let j: usize = 0; j < cells; j += 8, to += pitch) {
          if (steps) {
            levelA = f64x2.add(levelA, loadApart(a + j, width));
            levelB = f64x2.add(levelB, loadApart(b + j, width));
          }
          v128.store(to, levelA);
          v128.store(to + beside, levelB);
        }
      }
    }
    for (let j = stepEnd; j < end; j += 8, to += pitch) {
      v128.store(to, f64x2.add(shiftA, loadApart(a + j, width)));
      v128.store(to + beside, f64x2.add(shiftB, loadApart(b + j, width)));
    }
    if (waves) expandWaves(knots, waves, widths + cells, a + end, b + end, width, out + (first << 3), beside, pitch);
  }
}

/** x −= a·y, over `end` bytes. */
function subtractMultiple(end: usize, a: f64, y: usize, x: usize): void {
  const a2 = f64x2.splat(a);
  let j: usize = 0;
  for (; j + 16 <= end; j += 16) v128.store(x + j, subProduct(v128.load(x + j), a2, v128.load(y + j)));
  if (j < end) store<f64>(x + j, load<f64>(x + j) - a * load<f64>(y + j));
}

function projectCurve(knots: i32, hinges: i32, steps: i32, extras: i32, axis: usize, nodes: usize, out: usize): void {
  const hingeEnd = usize(hinges) << 3;
  const ordered = usize(hinges + steps) << 3;
  const shares = axis + ordered + (usize(extras) << 3);
  const widths = shares + hingeEnd;
  let tail: f64 = 0;
  if (knots > 0) {
    let hinge: f64 = 0;
    for (let j = usize(knots - 1) << 3; j > 0; ) {
      tail += load<f64>(nodes + j);
      j -= 8;
      if (steps) store<f64>(out + hingeEnd + j, tail);
      if (hinges) {
        hinge += tail * load<f64>(widths + j);
        store<f64>(out + j, hinge);
      }
    }
    tail += load<f64>(nodes);
    subtractMultiple(hingeEnd, hinge, shares, out);
    subtractMultiple(ordered, tail, axis, out);
  }
  const past = nodes + (usize(knots) << 3);
  const all = tail + sum(extras, past);
  for (let j: usize = 0; j < usize(extras) << 3; j += 8) {
    store<f64>(out + ordered + j, load<f64>(past + j) - all * load<f64>(axis + ordered + j));
  }
}

/** The hinges of two fibres, whose nodes add up to `ordered`. */
function projectHinges(
  cells: usize,
  axis: usize,
  shares: usize,
  last: usize,
  pitch: usize,
  ordered: v128,
  to: usize,
  width: usize,
): void {
  const widths = shares + cells;
  const zero = f64x2.splat(0);
  let tail = zero;
  let linear = zero;
  for (let j = cells, at = last; j > 0; at -= pitch) {
    j -= 8;
    tail = f64x2.add(tail, v128.load(at));
    linear = addProduct(linear, tail, splat(widths + j));
  }
  let hinge = zero;
  tail = zero;
  for (let j = cells, at = last; j > 0; at -= pitch) {
    j -= 8;
    tail = f64x2.add(tail, v128.load(at));
    hinge = addProduct(hinge, tail, splat(widths + j));
    storeApart(to + j, width, subProduct(subProduct(hinge, linear, splat(shares + j)), ordered, splat(axis + j)));
  }
}

export function projectAxis(
  fibres: i32,
  knots: i32,
  hinges: i32,
  steps: i32,
  extras: i32,
  waves: i32,
  axis: usize,
  nodes: usize,
  out: usize,
): void {
  const hingeEnd = usize(hinges) << 3;
  const stepEnd = usize(hinges + steps) << 3;
  const end = stepEnd + (usize(extras) << 3);
  const shares = axis + end;
  const table = shares + hingeEnd + (usize(knots - 1) << 3);
  if (fibres === 1) {
    projectCurve(knots, hinges, steps, extras, axis, nodes, out);
    projectCurveWaves(knots, waves, table, nodes, out + end);
    return;
  }
  const pitch = usize(fibres) << 3;
  const width = end + (usize(waves) << 3);
  const zero = f64x2.splat(0);
  for (let f = 0; f < fibres; f += 4) {
    const first = usize(min(f, fibres - 2));
    const second = usize(min(f + 2, fibres - 2));
    const a = out + first * width;
    const b = out + second * width;
    const beside = (second - first) << 3;
    const from = nodes + (first << 3);
    const past = from + usize(knots) * pitch;
    let sumA = zero;
    let sumB = zero;
    for (let at = from; at < past; at += pitch) {
      sumA = f64x2.add(sumA, v128.load(at));
      sumB = f64x2.add(sumB, v128.load(at + beside));
    }
    if (hinges) {
      projectHinges(hingeEnd, axis, shares, past - pitch, pitch, sumA, a, width);
      projectHinges(hingeEnd, axis, shares, past - pitch + beside, pitch, sumB, b, width);
    }
    let tailA = zero;
    let tailB = zero;
    for (let j = stepEnd, at = past; j > hingeEnd; ) {
      j -= 8;
      at -= pitch;
      const mean = splat(axis + j);
      tailA = f64x2.add(tailA, v128.load(at));
      tailB = f64x2.add(tailB, v128.load(at + beside));
      storeApart(a + j, width, subProduct(tailA, sumA, mean));
      storeApart(b + j, width, subProduct(tailB, sumB, mean));
    }
    for (let j = stepEnd, at = past; j < end; j += 8, at += pitch) {
      sumA = f64x2.add(sumA, v128.load(at));
      sumB = f64x2.add(sumB, v128.load(at + beside));
    }
    for (let j = stepEnd, at = past; j < end; j += 8, at += pitch) {
      storeApart(a + j, width, subProduct(v128.load(at), sumA, splat(axis + j)));
      storeApart(b + j, width, subProduct(v128.load(at + beside), sumB, splat(axis + j)));
    }
    if (waves) projectWaves(knots, waves, table, from, beside, pitch, a + end, b + end, width);
  }
}

// Work on a block's grid of nodes. The axis transforms are running sums, two fibres at a time.
import { addProduct, loadApart, storeApart, subProduct } from "./lanes";

function splat(at: usize): v128 {
  return v128.load_splat<f64>(at);
}

export function expandAxis(
  fibres: i32,
  knots: i32,
  hinges: i32,
  steps: i32,
  extras: i32,
  axis: usize,
  beta: usize,
  out: usize,
): void {
  const hingeEnd = usize(hinges) << 3;
  const stepEnd = usize(hinges + steps) << 3;
  const end = stepEnd + (usize(extras) << 3);
  const shares = axis + end;
  const widths = shares + hingeEnd;
  const pitch = usize(fibres) << 3;
  const zero = f64x2.splat(0);
  for (let f = 0; f < fibres; f += 2) {
    const apart: usize = f + 1 < fibres ? end : 0;
    const beside: usize = f + 1 < fibres ? 8 : 0;
    const from = beta + usize(f) * end;
    let slope = zero;
    let level = zero;
    let shift = zero;
    let j: usize = 0;
    for (; j < hingeEnd; j += 8) {
      const b = loadApart(from + j, apart);
      slope = subProduct(slope, b, splat(shares + j));
      level = subProduct(level, b, splat(axis + j));
    }
    for (; j < stepEnd; j += 8) level = subProduct(level, loadApart(from + j, apart), splat(axis + j));
    for (; j < end; j += 8) shift = subProduct(shift, loadApart(from + j, apart), splat(axis + j));

    let to = out + (usize(f) << 3);
    if (knots > 0) {
      level = f64x2.add(level, shift);
      storeApart(to, beside, level);
      to += pitch;
      for (j = 0; j < usize(knots - 1) << 3; j += 8, to += pitch) {
        let rise = steps ? loadApart(from + hingeEnd + j, apart) : zero;
        if (hinges) {
          slope = f64x2.add(slope, loadApart(from + j, apart));
          rise = addProduct(rise, slope, splat(widths + j));
        }
        level = f64x2.add(level, rise);
        storeApart(to, beside, level);
      }
    }
    for (j = stepEnd; j < end; j += 8, to += pitch)
      storeApart(to, beside, f64x2.add(shift, loadApart(from + j, apart)));
  }
}

export function projectAxis(
  fibres: i32,
  knots: i32,
  hinges: i32,
  steps: i32,
  extras: i32,
  axis: usize,
  nodes: usize,
  out: usize,
): void {
  const hingeEnd = usize(hinges) << 3;
  const stepEnd = usize(hinges + steps) << 3;
  const end = stepEnd + (usize(extras) << 3);
  const shares = axis + end;
  const widths = shares + hingeEnd;
  const pitch = usize(fibres) << 3;
  const zero = f64x2.splat(0);
  for (let f = 0; f < fibres; f += 2) {
    const apart: usize = f + 1 < fibres ? end : 0;
    const beside: usize = f + 1 < fibres ? 8 : 0;
    const from = nodes + (usize(f) << 3);
    const to = out + usize(f) * end;
    const past = from + usize(knots) * pitch;
    let ordered = zero;
    if (knots > 0) {
      let linear = zero;
      let j = usize(knots - 1) << 3;
      for (let at = past - pitch; at > from; at -= pitch) {
        j -= 8;
        ordered = f64x2.add(ordered, loadApart(at, beside));
        if (hinges) linear = addProduct(linear, ordered, splat(widths + j));
      }
      ordered = f64x2.add(ordered, loadApart(from, beside));

      let tail = zero;
      let hinge = zero;
      j = usize(knots - 1) << 3;
      for (let at = past - pitch; at > from; at -= pitch) {
        j -= 8;
        tail = f64x2.add(tail, loadApart(at, beside));
        if (steps) storeApart(to + hingeEnd + j, apart, subProduct(tail, ordered, splat(axis + hingeEnd + j)));
        if (hinges) {
          hinge = addProduct(hinge, tail, splat(widths + j));
          storeApart(to + j, apart, subProduct(subProduct(hinge, linear, splat(shares + j)), ordered, splat(axis + j)));
        }
      }
    }
    let all = ordered;
    for (let j = stepEnd, at = past; j < end; j += 8, at += pitch) all = f64x2.add(all, loadApart(at, beside));
    for (let j = stepEnd, at = past; j < end; j += 8, at += pitch) {
      storeApart(to + j, apart, subProduct(loadApart(at, beside), all, splat(axis + j)));
    }
  }
}

/** out += q·x, elementwise, over `end` bytes. */
function addBand(end: usize, q: usize, x: usize, out: usize): void {
  let i: usize = 0;
  for (; i + 32 <= end; i += 32) {
    v128.store(out + i, addProduct(v128.load(out + i), v128.load(q + i), v128.load(x + i)));
    v128.store(out + i, addProduct(v128.load(out + i, 16), v128.load(q + i, 16), v128.load(x + i, 16)), 16);
  }
  for (; i < end; i += 8) store<f64>(out + i, load<f64>(out + i) + load<f64>(q + i) * load<f64>(x + i));
}

export function stencil(n: i32, count: i32, offsets: usize, bands: usize, x: usize, out: usize): void {
  const end = usize(n) << 3;
  addBand(end, bands, x, out);
  for (let b = 1; b < count; b++) {
    const offset = usize(load<i32>(offsets + (usize(b) << 2))) << 3;
    const q = bands + usize(b) * end;
    addBand(end - offset, q, x + offset, out);
    addBand(end - offset, q, x, out + offset);
  }
}

// The passes over rows that have up to two slopes.
import { accumulate, addProduct, firstLanes, lerp, loadApart, secondLanes, storeApart, subProduct } from "./lanes";
import { address, first, RUN, second, split, subtract } from "./runs";

function gatherFlat(end: usize, r: usize): void {
  for (let i: usize = 0; i < end; i += 8) {
    const at = first(i);
    store<f64>(at, load<f64>(at) + load<f64>(r + i));
  }
}

function gatherLine(end: usize, tb: usize, r: usize): void {
  let i: usize = 0;
  for (; i + 16 <= end; i += 16) {
    const plain = v128.load(r + i);
    const tilted = f64x2.mul(plain, v128.load(tb + i));
    accumulate(first(i), firstLanes(plain, tilted));
    accumulate(second(i), secondLanes(plain, tilted));
  }
  if (i < end) accumulate(first(i), f64x2(load<f64>(r + i), load<f64>(r + i) * load<f64>(tb + i)));
}

function gatherPlane(end: usize, next: usize, ta: usize, tb: usize, r: usize): void {
  let i: usize = 0;
  for (; i + 16 <= end; i += 16) {
    const plain = v128.load(r + i);
    const tilted = f64x2.mul(plain, v128.load(tb + i));
    split(first(i), next, firstLanes(plain, tilted), ta + i);
    split(second(i), next, secondLanes(plain, tilted), ta + i + 8);
  }
  if (i < end) split(first(i), next, f64x2(load<f64>(r + i), load<f64>(r + i) * load<f64>(tb + i)), ta + i);
}

export function gather(
  n: i32,
  slopes: i32,
  cellsA: usize,
  stride: i32,
  cellsB: usize,
  ta: usize,
  tb: usize,
  r: usize,
  table: usize,
  spacing: i32,
): void {
  for (let from = 0; from < n; from += RUN) {
    const count = min(RUN, n - from);
    const end = usize(count) << 3;
    const skip = usize(from) << 3;
    address(count, cellsA + (skip >> 2), stride, cellsB + (skip >> 2), table, slopes ? 16 : 8, spacing);
    if (slopes === 2) gatherPlane(end, usize(stride) << 4, ta + skip, tb + skip, r + skip);
    else if (slopes === 1) gatherLine(end, tb + skip, r + skip);
    else gatherFlat(end, r + skip);
  }
}

export function foldPairs(n: i32, table: usize, out: usize): void {
  let carried: f64 = 0;
  for (let i: usize = 0; i < usize(n) << 3; i += 8) {
    const at = table + (i << 1);
    const far = load<f64>(at, 8);
    store<f64>(out + i, load<f64>(at) - far + carried);
    carried = far;
  }
}

function updateFlat(end: usize, h: usize, r: usize): void {
  for (let i: usize = 0; i < end; i += 16) {
    subtract(r, h, i, v128.load_lane<f64>(second(i), v128.load_zero<f64>(first(i)), 1));
  }
}

function updateLine(end: usize, tb: usize, h: usize, r: usize): void {
  for (let i: usize = 0; i < end; i += 16) {
    const p = v128.load(first(i));
    const q = v128.load(second(i));
    subtract(r, h, i, lerp(firstLanes(p, q), secondLanes(p, q), v128.load(tb + i)));
  }
}

function updatePlane(end: usize, next: usize, ta: usize, tb: usize, h: usize, r: usize): void {
  for (let i: usize = 0; i < end; i += 16) {
    const one = first(i);
    const two = second(i);
    const p = lerp(v128.load(one), v128.load(one + next), v128.load_splat<f64>(ta + i));
    const q = lerp(v128.load(two), v128.load(two + next), v128.load_splat<f64>(ta + i, 8));
    subtract(r, h, i, lerp(firstLanes(p, q), secondLanes(p, q), v128.load(tb + i)));
  }
}

function interpolate(at: usize, slopes: i32, next: usize, ta: usize, tb: usize): f64 {
  if (slopes === 0) return load<f64>(at);
  const pair = slopes === 2 ? lerp(v128.load(at), v128.load(at + next), v128.load_splat<f64>(ta)) : v128.load(at);
  const near = f64x2.extract_lane(pair, 0);
  return near + load<f64>(tb) * (f64x2.extract_lane(pair, 1) - near);
}

export function update(
  n: i32,
  slopes: i32,
  cellsA: usize,
  stride: i32,
  cellsB: usize,
  ta: usize,
  tb: usize,
  values: usize,
  h: usize,
  r: usize,
): void {
  const next = usize(stride) << 3;
  for (let from = 0; from < n; from += RUN) {
    const count = min(RUN, n - from);
    const end = usize(count & ~1) << 3;
    const skip = usize(from) << 3;
    const weights = h ? h + skip : 0;
    address(count, cellsA + (skip >> 2), stride, cellsB + (skip >> 2), values, 8, 0);
    if (slopes === 2) updatePlane(end, next, ta + skip, tb + skip, weights, r + skip);
    else if (slopes === 1) updateLine(end, tb + skip, weights, r + skip);
    else updateFlat(end, weights, r + skip);
    if (count & 1) {
      const i = skip + end;
      const f = interpolate(first(end), slopes, next, ta + i, tb + i);
      store<f64>(r + i, load<f64>(r + i) - (h ? load<f64>(h + i) * f : f));
    }
  }
}

function momentsLine(end: usize, tb: usize, h: usize): void {
  for (let i: usize = 0; i < end; i += 8) {
    const at = first(i);
    const t = load<f64>(tb + i);
    const w = h ? load<f64>(h + i) : 1.0;
    const hats = f64x2(1 - t, t);
    accumulate(at, f64x2.mul(f64x2.mul(hats, hats), f64x2.splat(w)));
    store<f64>(at, load<f64>(at, 16) + w * t * (1 - t), 16);
  }
}

function momentsPlane(end: usize, ta: usize, tb: usize, h: usize): void {
  const one = f64x2.splat(1);
  for (let i: usize = 0; i < end; i += 8) {
    const at = first(i);
    const s = v128.load_splat<f64>(ta + i);
    const t = v128.load_splat<f64>(tb + i);
    const restA = f64x2.sub(one, s);
    const restB = f64x2.sub(one, t);
    const hatsB = firstLanes(restB, t);
    let squaresB = f64x2.mul(hatsB, hatsB);
    let crossB = f64x2.mul(restB, t);
    if (h) {
      squaresB = f64x2.mul(squaresB, v128.load_splat<f64>(h + i));
      crossB = f64x2.mul(crossB, v128.load_splat<f64>(h + i));
    }
    const nearA = f64x2.mul(restA, restA);
    const farA = f64x2.mul(s, s);
    const crossA = f64x2.mul(restA, s);
    v128.store(at, addProduct(v128.load(at), nearA, squaresB));
    v128.store(at, addProduct(v128.load(at, 16), farA, squaresB), 16);
    v128.store(at, addProduct(v128.load(at, 32), crossA, squaresB), 32);
    v128.store(at, addProduct(v128.load(at, 48), firstLanes(nearA, farA), crossB), 48);
    store<f64>(at, load<f64>(at, 64) + f64x2.extract_lane(f64x2.mul(crossA, crossB), 0), 64);
  }
}

export function moments(
  n: i32,
  slopes: i32,
  cellsA: usize,
  stride: i32,
  cellsB: usize,
  ta: usize,
  tb: usize,
  h: usize,
  table: usize,
  spacing: i32,
): void {
  for (let from = 0; from < n; from += RUN) {
    const count = min(RUN, n - from);
    const end = usize(count) << 3;
    const skip = usize(from) << 3;
    const weights = h ? h + skip : 0;
    address(
      count,
      cellsA + (skip >> 2),
      stride,
      cellsB + (skip >> 2),
      table,
      slopes === 2 ? 80 : slopes ? 32 : 8,
      spacing,
    );
    if (slopes === 2) {
      if (h) momentsPlane(end, ta + skip, tb + skip, weights);
      else inline.always(momentsPlane(end, ta + skip, tb + skip, 0));
    } else if (slopes === 1) momentsLine(end, tb + skip, weights);
    else if (h) gatherFlat(end, weights);
    else for (let i: usize = 0; i < end; i += 8) store<f64>(first(i), load<f64>(first(i)) + 1);
  }
}

export function combineCells(n: i32, cellsA: usize, stride: i32, cellsB: usize, out: usize): void {
  const end = usize(n) << 1;
  const stride8 = i16x8.splat(i16(stride));
  let i: usize = 0;
  for (; i + 16 <= end; i += 16) {
    v128.store(out + i, i16x8.add(i16x8.mul(v128.load(cellsA + i), stride8), v128.load(cellsB + i)));
  }
  for (; i < end; i += 2) store<u16>(out + i, i32(load<u16>(cellsA + i)) * stride + load<u16>(cellsB + i));
}

export function cornerWeights(n: i32, t: usize, far: i32, h: usize, out: usize): void {
  const end = usize(n) << 3;
  const base = f64x2.splat(far ? 0 : 1);
  const sign = f64x2.splat(far ? -1 : 1);
  let i: usize = 0;
  for (; i + 16 <= end; i += 16) {
    const hat = subProduct(base, sign, v128.load(t + i));
    v128.store(out + i, h ? f64x2.mul(hat, v128.load(h + i)) : hat);
  }
  if (i < end) {
    const hat = subProduct(base, sign, loadApart(t + i, 0));
    storeApart(out + i, 0, h ? f64x2.mul(hat, loadApart(h + i, 0)) : hat);
  }
}

// The passes over rows that have three slopes. A cell is two planes, which lie `depth` nodes apart.
import { firstLanes, lerp, secondLanes, splat } from "./lanes";
import { address, first, RUN, second, split, subtract } from "./runs";

function splitSolid(at: usize, next: usize, behind: usize, pair: v128, ta: usize, tc: usize): void {
  const far = f64x2.mul(pair, splat(tc));
  split(at, next, f64x2.sub(pair, far), ta);
  split(at + behind, next, far, ta);
}

export function gatherSolid(
  n: i32,
  cellsA: usize,
  stride: i32,
  cellsB: usize,
  ta: usize,
  tb: usize,
  depth: i32,
  tc: usize,
  r: usize,
  table: usize,
  spacing: i32,
): void {
  const next = usize(stride) << 4;
  const behind = usize(depth) << 4;
  for (let from = 0; from < n; from += RUN, ta += RUN << 3, tb += RUN << 3, tc += RUN << 3, r += RUN << 3) {
    const count = min(RUN, n - from);
    const end = usize(count) << 3;
    address(count, cellsA + (usize(from) << 1), stride, cellsB + (usize(from) << 1), table, 16, spacing);
    let i: usize = 0;
    for (; i + 16 <= end; i += 16) {
      const plain = v128.load(r + i);
      const tilted = f64x2.mul(plain, v128.load(tb + i));
      inline.always(splitSolid(first(i), next, behind, firstLanes(plain, tilted), ta + i, tc + i));
      inline.always(splitSolid(second(i), next, behind, secondLanes(plain, tilted), ta + i + 8, tc + i + 8));
    }
    if (i < end) {
      splitSolid(first(i), next, behind, f64x2(load<f64>(r + i), load<f64>(r + i) * load<f64>(tb + i)), ta + i, tc + i);
    }
  }
}

/** A row's values at both ends of its cell along the last axis. */
function ends(at: usize, next: usize, behind: usize, ta: usize, tc: usize): v128 {
  const t = splat(ta);
  const near = lerp(v128.load(at), v128.load(at + next), t);
  return lerp(near, lerp(v128.load(at + behind), v128.load(at + behind + next), t), splat(tc));
}

export function updateSolid(
  n: i32,
  cellsA: usize,
  stride: i32,
  cellsB: usize,
  ta: usize,
  tb: usize,
  depth: i32,
  tc: usize,
  values: usize,
  h: usize,
  r: usize,
): void {
  const next = usize(stride) << 3;
  const behind = usize(depth) << 3;
  for (let from = 0; from < n; from += RUN, ta += RUN << 3, tb += RUN << 3, tc += RUN << 3, r += RUN << 3) {
    const count = min(RUN, n - from);
    const end = usize(count) << 3;
    const weights = h ? h + (usize(from) << 3) : 0;
    address(count, cellsA + (usize(from) << 1), stride, cellsB + (usize(from) << 1), values, 8, 0);
    let i: usize = 0;
    for (; i + 16 <= end; i += 16) {
      const p = inline.always(ends(first(i), next, behind, ta + i, tc + i));
      const q = inline.always(ends(second(i), next, behind, ta + i + 8, tc + i + 8));
      inline.always(subtract(r, weights, i, lerp(firstLanes(p, q), secondLanes(p, q), v128.load(tb + i))));
    }
    if (i < end) {
      const p = ends(first(i), next, behind, ta + i, tc + i);
      const f = f64x2.extract_lane(lerp(p, secondLanes(p, p), splat(tb + i)), 0);
      store<f64>(r + i, load<f64>(r + i) - (weights ? load<f64>(weights + i) * f : f));
    }
  }
}

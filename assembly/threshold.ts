// The proximal maps of the paper's solvers.
import { storeApart, subProduct } from "./lanes";

/** The root's relative error is below about 1.5 times this. */
const ROOT_ERROR: f64 = 1e-15;
/** Newton converges monotonically, so this only ends a search on values that are not finite. */
const ROOT_ROUNDS: i32 = 100;

/** S(z, t), as z less its projection on [low, high] = [−t, t]. */
export function softThreshold(z: v128, low: v128, high: v128): v128 {
  return f64x2.sub(z, f64x2.pmin(f64x2.pmax(z, low), high));
}

/** T(x, radius) is x times this. */
export function shrinkage(squares: f64, radius: f64): f64 {
  return squares > radius * radius ? 1 - radius / sqrt(squares) : 0;
}

export function proximalStep(
  n: i32,
  tau: f64,
  metric: usize,
  image: usize,
  scale: f64,
  c: usize,
  rho: f64,
  weights: usize,
  beta: usize,
): void {
  const end = usize(n) << 3;
  for (let j: usize = 0; j < end; j += 16) {
    const apart: usize = j + 16 <= end ? 8 : 0;
    const step = f64x2.mul(f64x2.splat(tau), v128.load(metric + j));
    const gradient = subProduct(v128.load(image + j), f64x2.splat(scale), v128.load(c + j));
    const high = f64x2.mul(step, f64x2.mul(f64x2.splat(scale * rho), v128.load(weights + j)));
    const next = softThreshold(subProduct(v128.load(beta + j), step, gradient), f64x2.neg(high), high);
    storeApart(beta + j, apart, next);
  }
}

export function coordinateProx(square: f64, others: f64, alpha: f64, radius: f64, guess: f64): f64 {
  if (square + others <= radius * radius) return 1;
  const pull = alpha * radius;
  if (others === 0) return (1 + pull / sqrt(square)) / (1 + alpha);
  // h(c) = (1 + α − α·radius/length)·c − 1 is convex, with h(0) < 0 < h(1): from the right, Newton never overshoots.
  let c = guess;
  for (let round = 0; round < ROOT_ROUNDS; round++) {
    const squares = c * c * square + others;
    const cube = squares * sqrt(squares);
    const slope = (1 + alpha) * cube - pull * others;
    const step = (((1 + alpha) * c - 1) * cube - pull * c * squares) / slope;
    c -= step;
    if (!(slope > 0 && c <= 1)) c = 1;
    else if (alpha * square * step * step <= ROOT_ERROR * squares) break;
  }
  return c;
}

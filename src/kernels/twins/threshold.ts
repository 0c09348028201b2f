// The constants and the root search are explained in assembly/threshold.ts.
const ROOT_ERROR = 1e-15;
const ROOT_ROUNDS = 100;

/** Exact, and without a branch, which a coefficient that hovers at 0 would keep mispredicting. */
export function softThreshold(z: number, t: number): number {
  const above = z - t;
  const below = z + t;
  return 0.5 * (above + Math.abs(above) + (below - Math.abs(below)));
}

export function shrinkage(squares: number, radius: number): number {
  return squares > radius * radius ? 1 - radius / Math.sqrt(squares) : 0;
}

export function coordinateProx(square: number, others: number, alpha: number, radius: number, guess: number): number {
  if (square + others <= radius * radius) return 1;
  const pull = alpha * radius;
  if (others === 0) return (1 + pull / Math.sqrt(square)) / (1 + alpha);
  let c = guess;
  for (let round = 0; round < ROOT_ROUNDS; round++) {
    const squares = c * c * square + others;
    const cube = squares * Math.sqrt(squares);
    const slope = (1 + alpha) * cube - pull * others;
    const step = (((1 + alpha) * c - 1) * cube - pull * c * squares) / slope;
    c -= step;
    if (!(slope > 0 && c <= 1)) c = 1;
    else if (alpha * square * step * step <= ROOT_ERROR * squares) break;
  }
  return c;
}

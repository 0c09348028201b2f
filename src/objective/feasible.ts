// How far a dual point θ must be scaled down to be feasible. It is feasible for a block when
//   Xᵀθ/n = Γz + λ·G·v  for some |z| ≤ 1 and vᵀGv ≤ 1.
// The lasso fit β̃ of θ gives such a split, with v = β̃/λ. Scaling θ by s = min λ/‖Xβ̃‖ₙ makes every block feasible.
// Where a coefficient may take only one sign, z is bounded on that side alone.
// Nothing here reads the rows.
import type { Pointer } from "../kernels/pointer.js";
import type { Problem } from "./problem.js";
import type { Term } from "./term.js";

type Setting = Pick<Problem, "ws" | "pace" | "rounding">;
export type Penalized = Pick<Term, "block" | "lasso" | "rho" | "lambda">;

/** A lasso that rounding keeps from its tolerance still certifies, up to this many times the tolerance. */
const ROUNDING_ALLOWANCE = 1000;
/** The search for a block's scale ends when it could gain only this share of what the scale costs, or after so many steps. */
const CLOSE = 0.05;
const MAX_STEPS = 20;

/** The largest s ≤ 1 that puts s·(c − fitted) in the box |z| ≤ Γ, rounding aside. `fitted` is optional. */
function boxScale({ ws, rounding }: Setting, { block, rho }: Penalized, c: Pointer, fitted: Pointer): number {
  let scale = 1;
  for (let j = 0; j < block.size; j++) {
    const gradient = ws.get(c, j) - (fitted ? ws.get(fitted, j) : 0);
    if (block.signs && gradient * ws.get(block.signs, j) < 0) continue;
    const size = Math.abs(gradient);
    const bound = rho * ws.get(block.weights, j);
    const allowed = (bound > 0 ? 1 : ROUNDING_ALLOWANCE) * rounding;
    if ((size - bound) * ws.get(block.scales, j) > allowed) scale = Math.min(scale, bound / size);
  }
  return scale;
}

/** A scale that is `sure` to be feasible for one block, and a `likely` larger one. */
interface Scales {
  sure: number;
  likely: number;
}

/** From c = Xᵀθ/n, which it overwrites, and a scale to `start` from. Takes up to `steps` of Newton's on the scale. */
async function blockScales(
  setting: Setting,
  term: Penalized,
  c: Pointer,
  start: number,
  steps: number,
): Promise<Scales> {
  const { block, lasso, rho, lambda } = term;
  if (lambda === 0) {
    const sure = start * boxScale(setting, term, c, 0);
    return { sure, likely: sure };
  }
  const solved = await lasso.solve(c, rho, setting.rounding, setting.pace);
  const norm = lasso.norm();
  const sure = start * Math.min(solved ? 1 : boxScale(setting, term, c, lasso.fitted), lambda / norm);
  if (!(solved && norm > lambda)) return { sure, likely: sure };
  // Shrinking θ shrinks its lasso fit faster than in proportion, as ρ stays: ∂‖Xβ̃‖/∂s = ‖Xβ̃‖ + ‖Γβ̃‖₁/‖Xβ̃‖.
  const factor = 1 - (norm - lambda) / (norm + (rho * lasso.l1()) / norm);
  const likely = start * factor;
  if (steps === 0 || likely - sure <= CLOSE * (1 - likely)) return { sure, likely };
  setting.ws.scale(block.size, factor, c);
  return blockScales(setting, term, c, likely, steps - 1);
}

/**
 * A `scale` that makes θ feasible for all blocks, and the `violators` that need any. `correlate` writes Xᵀθ/n to c.
 * A larger scale costs another look at the violators, so it is sought only if it would make `isEnough` true.
 */
export async function feasibleScale<T extends Penalized>(
  setting: Setting,
  terms: readonly T[],
  correlate: (term: T, c: Pointer) => void,
  isEnough: (scale: number) => boolean,
): Promise<{ scale: number; violators: T[] }> {
  const { ws, pace } = setting;
  const look = (term: T, start: number, steps: number): Promise<Scales> => {
    const c = ws.scratch("c", term.block.size);
    correlate(term, c);
    if (start < 1) ws.scale(term.block.size, start, c);
    return blockScales(setting, term, c, start, steps);
  };
  const found: (Scales & { term: T })[] = [];
  for (const term of terms) {
    if (pace.due()) await pace.breathe();
    const scales = await look(term, 1, 0);
    if (scales.sure < 1) found.push({ term, ...scales });
  }
  const violators = found.map(({ term }) => term);
  const safe = found.reduce((least, { sure }) => Math.min(least, sure), 1);
  let scale = found.reduce((least, { likely }) => Math.min(least, likely), 1);
  if (isEnough(safe) || !isEnough(scale)) return { scale: safe, violators };

  // The feasible set is convex and holds 0, so a scale that suits one block suits it when lowered for another.
  for (const first of found.sort((a, b) => a.likely - b.likely)) {
    if (pace.due()) await pace.breathe();
    if (first.sure < scale) scale = Math.max(first.sure, (await look(first.term, scale, MAX_STEPS)).sure);
  }
  return { scale, violators };
}

import type { Pointer } from "../kernels/pointer.js";
import type { Rows } from "./rows.js";

/** The least variance that a row is given, as a share of the mean variance. Near separation most are far smaller. */
const LEAST_DAMPING = 1 / 32;
/** The mean that the floor rests on is at least this share of the first, whose size depends on the target's units. */
const LEAST_MEAN = 1e-12;
const HIGH_DAMPING = 0.5;
const HIGH_DAMPING_CYCLES = 8;
/** The curvature is renewed once it has drifted by this share. Renewing it costs several cycles. */
const DRIFT = 0.15;
/**
 * A rounded corner has all its curvature in the rows near the fit, and any step brings others there. So its floor is
 * each row's own bound, 1/(2·|y − η| + 4·s), as in reweighted least squares. That follows noise whose size
 * differs between rows. Rows enter and leave the corner all the time, which changes the Gram matrices little.
 */
const CORNER = { damping: 1, drift: 1 };

/**
 * One link's row weights h in the quadratic model that a cycle minimises: the loss's second derivative where it was last
 * renewed, with a floor. For a quadratic loss they are the row weights, and the model is exact.
 */
export class Curvature {
  /** 0 when every row has weight 1. */
  readonly h: Pointer;
  /** max h/w, so that h ≤ bound·w majorizes the model. */
  bound = 1;
  /** Σh/Σw. */
  mean = 1;
  /** Counts the renewals, so that what was built on h can tell that it is out of date. */
  version = 0;
  /** Whether h is the true second derivative at every point. */
  readonly isExact: boolean;
  readonly #rows: Rows;
  readonly #actual: Pointer;
  readonly #leastDamping: number;
  readonly #mostDrift: number;
  #damping: number;
  #leastMean = 0;
  #floor = 0;
  #age = 0;
  #hasOvershot = false;

  /** `actual` is where the true second derivative is kept up to date, or 0 for a quadratic loss. */
  constructor(rows: Rows, actual: Pointer) {
    this.#rows = rows;
    this.#actual = actual;
    this.isExact = !actual;
    this.#leastDamping = rows.family.smoothing ? CORNER.damping : LEAST_DAMPING;
    this.#mostDrift = rows.family.smoothing ? CORNER.drift : DRIFT;
    this.#damping = this.#leastDamping;
    this.h = actual ? rows.ws.doubles(rows.count) : rows.w;
  }

  /** Before a sweep: renews h if the true second derivative has moved away from it. */
  follow(): void {
    if (this.isExact) return;
    // A high floor hides any drift, and slows every step, so it is lowered again after a while.
    const isOverdue = this.#damping > Math.max(HIGH_DAMPING, this.#leastDamping) && ++this.#age > HIGH_DAMPING_CYCLES;
    if (this.version > 0 && !isOverdue && this.#drift() < this.#mostDrift) return;
    this.#damping = Math.max(this.#damping / 2, this.#leastDamping);
    this.#renew();
  }

  /** After momentum overshot: a stale h is the likely cause. If it happens again, h is stale in a few rows that count. */
  refresh(): void {
    if (this.isExact) return;
    if (this.#hasOvershot || this.#drift() > this.#mostDrift / 8) this.#renew();
    else this.#hasOvershot = true;
  }

  /** After a plain cycle raised the objective: raises the floor. Returns false when nothing is left to try. */
  backOff(): boolean {
    if (this.isExact || this.#damping > 1e12) return false;
    this.#damping *= 8;
    this.#renew();
    return true;
  }

  /** The weights h + μ·w, in scratch memory. */
  plus(mu: number): Pointer {
    const { ws, count, w } = this.#rows;
    const weights = ws.scratch("curvature", count);
    ws.kernels.combine(count, 1, this.h, w ? mu : 0, w || this.h, w ? 0 : mu, weights);
    return weights;
  }

  /** What the floor is a multiple of in each row, or 0 where that is 1. */
  #shape(): Pointer {
    const { ws, count, y, w, eta, family } = this.#rows;
    if (!family.smoothing) return w;
    const bounds = ws.scratch("curvature", count);
    ws.kernels.cornerBound(count, y, w, eta, family.smoothing, bounds);
    return bounds;
  }

  #drift(): number {
    const { ws, count, total } = this.#rows;
    return ws.kernels.curvatureDrift(count, this.#actual, this.#shape(), this.#floor, this.h) / (this.mean * total);
  }

  #renew(): void {
    const { ws, count, w, total, family } = this.#rows;
    const mean = ws.kernels.sum(count, this.#actual) / total;
    this.#leastMean ||= LEAST_MEAN * mean;
    const floor = this.#damping * (family.smoothing ? 1 : Math.max(mean, this.#leastMean));
    this.bound = ws.kernels.floorCurvature(count, this.#actual, this.#shape(), floor, w, this.h);
    this.mean = ws.kernels.sum(count, this.h) / total;
    this.#floor = floor;
    this.#age = 0;
    this.#hasOvershot = false;
    this.version++;
  }
}

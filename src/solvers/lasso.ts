// The lasso  min ½βᵀGβ − cᵀβ + ρ Σ w_j|β_j|  by active-set descent (Osborne, Presnell and Turlach):
//   on the active set A with signs σ,  β_A += G_AA⁻¹(c − Gβ − ρwσ)_A,  stopping to drop any β_j that reaches 0;
//   then add the column that most violates |c − Gβ|_j ≤ ρw_j, until none does.
// A column may be bound to one sign. It then violates on that side only.
// A, σ and the Cholesky factor of G_AA are kept from one solve to the next.
import { advance, type Pointer } from "../kernels/pointer.js";
import type { Workspace } from "../kernels/workspace.js";
import type { Pace } from "../pace.js";
import { type ColumnBudget, KeptColumns } from "./kept-columns.js";

/** G, which need not be stored, and the columns' penalty weights. */
export interface GramOperator {
  size: number;
  weights: Pointer;
  /** About 1/√G_jj, and 0 for a column that must never enter. */
  scales: Pointer;
  /** 1 or −1 for a coefficient that may only take that sign, and 0 for a free one. Unset or null if all are free. */
  signs?: Pointer;
  /** The mean of the row weights behind G, if that is not 1. `scales` leaves it out. */
  total?: number;
  apply(beta: Pointer, out: Pointer): void;
  /** out = G·e_j, where that is cheaper than `apply`. */
  column?(j: number, out: Pointer): void;
}

/** The non-zero coefficients. */
export interface Sparse {
  indices: number[];
  values: number[];
}

/**
 * A column whose squared pivot is under this share of its norm² depends on the active ones. It enters only to replace
 * one of them at a lower penalty: with this floor as its pivot, the next step runs along the null direction until
 * another column drops out. Left in the factor, it would spoil every row after it.
 */
const PIVOT_FLOOR = 1e-12;
/** Steps that rounding may spoil in one solve, before it settles for what it has. */
const MAX_SETBACKS = 6;

/** How far a solve has come: the columns that may still enter, in all and at once, and the steps that rounding spoiled. */
interface Progress {
  left: number;
  batch: number;
  setbacks: number;
}

const packed = (rows: number): number => (rows * (rows + 1)) / 2;

export class Lasso {
  readonly beta: Pointer;
  /** G·β. */
  readonly fitted: Pointer;
  /** How often the active set has gained or lost a column. */
  changes = 0;
  readonly #ws: Workspace;
  readonly #gram: GramOperator;
  readonly #active: number[] = [];
  readonly #signs: number[] = [];
  readonly #batch: number;
  readonly #kept: KeptColumns | undefined;
  #factor: Pointer = 0;
  #capacity = 0;

  /**
   * Up to `batch` columns enter between two steps. 1 is the classical method; more saves products with G. With a
   * `budget`, it keeps G's active columns while they are few.
   */
  constructor(ws: Workspace, gram: GramOperator, batch = 1, budget?: ColumnBudget) {
    this.#kept = budget && new KeptColumns(ws, gram.size, budget);
    this.#batch = batch;
    this.#ws = ws;
    this.#gram = gram;
    this.beta = ws.doubles(gram.size);
    this.fitted = ws.doubles(gram.size);
  }

  /** Gives back its memory. */
  dispose(): void {
    this.#kept?.clear();
    for (const at of [this.beta, this.fitted]) this.#ws.free(at, this.#gram.size);
    if (this.#factor) this.#ws.free(this.#factor, packed(this.#capacity));
  }

  get nonzeros(): number {
    return this.#active.length;
  }

  /** √(βᵀGβ). */
  norm(): number {
    const ws = this.#ws;
    let square = 0;
    const active = this.#active;
    for (let a = 0; a < active.length; a++) square += ws.get(this.beta, active[a]) * ws.get(this.fitted, active[a]);
    return Math.sqrt(Math.max(square, 0));
  }

  /** Σ w_j|β_j|. */
  l1(): number {
    const ws = this.#ws;
    let sum = 0;
    const active = this.#active;
    const { weights } = this.#gram;
    for (let a = 0; a < active.length; a++) sum += Math.abs(ws.get(this.beta, active[a])) * ws.get(weights, active[a]);
    return sum;
  }

  sparse(scale = 1): Sparse {
    return { indices: [...this.#active], values: this.#active.map((j) => scale * this.#ws.get(this.beta, j)) };
  }

  /** Starts over from these coefficients. Also the way to follow a change of G. */
  restart(start: Sparse, pace: Pace): Promise<void> {
    this.#active.length = 0;
    this.#signs.length = 0;
    this.#kept?.clear();
    return this.moveTo(start, pace);
  }

  /** Takes these coefficients, and keeps the rows of the factor that they need. */
  async moveTo({ indices, values }: Sparse, pace: Pace): Promise<void> {
    const ws = this.#ws;
    const active = this.#active;
    ws.zero(this.beta, this.#gram.size);
    for (let k = 0; k < indices.length; k++) ws.set(this.beta, indices[k], values[k]);
    for (let a = active.length - 1; a >= 0; a--) {
      const value = ws.get(this.beta, active[a]);
      if (value) this.#signs[a] = Math.sign(value);
      else this.#remove(a, ws.scratch("lasso", 2 * active.length));
    }
    for (let k = 0; k < indices.length; k++) {
      if (values[k] === 0 || active.includes(indices[k])) continue;
      if (pace.due()) await pace.breathe();
      if (this.#add(indices[k], Math.sign(values[k])) !== "added") ws.set(this.beta, indices[k], 0);
    }
    this.#refresh();
  }

  /**
   * Solves for a new c, until no violation times its column's scale is above `tolerance`. With `maxAdded`, it solves
   * exactly on the columns that it has reached by then. Returns false if it stopped short. Most solves take
   * microseconds, so it returns a promise only if it had to breathe.
   */
  solve(
    c: Pointer,
    rho: number,
    tolerance: number,
    pace: Pace,
    maxAdded = 20 * this.#gram.size + 100,
  ): boolean | Promise<boolean> {
    const progress = { left: maxAdded, setbacks: 0, batch: this.#batch };
    this.#settle(c, rho, 0);
    return this.#advance(c, rho, tolerance, pace, progress) ?? this.#resume(c, rho, tolerance, pace, progress);
  }

  async #resume(c: Pointer, rho: number, tolerance: number, pace: Pace, progress: Progress): Promise<boolean> {
    for (;;) {
      await pace.breathe();
      const isSolved = this.#advance(c, rho, tolerance, pace, progress);
      if (isSolved !== undefined) return isSolved;
    }
  }

  /** Adds columns until the solve ends. Returns undefined if it is time to breathe before that. */
  #advance(c: Pointer, rho: number, tolerance: number, pace: Pace, progress: Progress): boolean | undefined {
    do {
      const j = this.#worstViolator(c, this.fitted, rho, tolerance);
      if (j < 0) return true;
      if (progress.left <= 0 || progress.setbacks >= MAX_SETBACKS) return false;
      const fresh = this.#enlist(j, c, rho, tolerance, Math.min(progress.batch, progress.left));
      const kept = this.#settle(c, rho, fresh);
      if (kept > 0) progress.left -= fresh;
      // A batch can push out its one true violator and then fall apart. A single column fails only by rounding.
      if (kept === 0 && fresh > 0) progress.batch = 1;
      if (kept === 0 && fresh <= 1) progress.setbacks++;
    } while (!pace.due());
    return undefined;
  }

  /** Brings `fitted` up to date. */
  #refresh(): void {
    if (!this.#kept?.apply(this.#active, this.beta, this.fitted)) this.#gram.apply(this.beta, this.fitted);
  }

  /** The column that is furthest outside its bound if G·β is `fitted`, or −1. */
  #worstViolator(c: Pointer, fitted: Pointer, rho: number, tolerance: number): number {
    const { size, weights, scales, signs = 0 } = this.#gram;
    return this.#ws.kernels.worstViolator(size, c, fitted, rho, weights, scales, signs, tolerance);
  }

  /** Whether a coefficient must stop at 0. One with no penalty and no bound may cross it. */
  #stopsAtZero(j: number, rho: number): boolean {
    const { weights, signs } = this.#gram;
    return rho * this.#ws.get(weights, j) > 0 || (!!signs && this.#ws.get(signs, j) !== 0);
  }

  /** Minimises over the active set. Returns how many of its last `fresh` columns stay. */
  #settle(c: Pointer, rho: number, fresh: number): number {
    if (this.#active.length === 0) return 0;
    const kept = this.#descend(c, rho, fresh);
    this.#refresh();
    return kept;
  }

  /**
   * Adds column `first` and up to `limit` in all, and returns how many. Each next one is the worst violator after a
   * coordinate step on those before it, which passes over their near copies.
   */
  #enlist(first: number, c: Pointer, rho: number, tolerance: number, limit: number): number {
    const ws = this.#ws;
    const { size, weights } = this.#gram;
    const active = this.#active;
    let expected = this.fitted;
    let count = 0;
    // An active column violates only through rounding, which another step refines away.
    for (let j = first; j >= 0 && !active.includes(j); ) {
      const gradient = ws.get(c, j) - ws.get(expected, j);
      const outcome = this.#add(j, Math.sign(gradient), count === 0 && rho > 0);
      if (outcome !== "refused") count++;
      if (outcome !== "added" || count >= limit) break;
      const column = ws.scratch("column", size);
      const next = ws.scratch("expected", size);
      const step = (gradient - Math.sign(gradient) * rho * ws.get(weights, j)) / ws.get(column, j);
      ws.kernels.combine(size, 1, expected, step, column, 0, next);
      expected = next;
      for (let a = 0; a < active.length; a++) ws.set(next, active[a], ws.get(c, active[a]));
      j = this.#worstViolator(c, next, rho, tolerance);
    }
    return count;
  }

  /** Newton steps on the active set. Each stops where a coefficient reaches 0, and drops it. */
  #descend(c: Pointer, rho: number, fresh: number): number {
    const ws = this.#ws;
    const active = this.#active;
    const signs = this.#signs;
    const step = ws.scratch("lasso", 4 * active.length);
    const gradient = advance(step, active.length);
    const rotations = advance(step, 2 * active.length);
    // Nothing below allocates, so the loops can index the memory itself.
    const m = ws.f64;
    const beta = this.beta >>> 3;
    const move = step >>> 3;
    for (let a = 0; a < active.length; a++) {
      const j = active[a];
      const pull = rho * m[(this.#gram.weights >>> 3) + j] * signs[a];
      m[(gradient >>> 3) + a] = m[(c >>> 3) + j] - m[(this.fitted >>> 3) + j] - pull;
    }
    let kept = fresh;
    while (active.length > 0) {
      const k = active.length;
      ws.copy(gradient, k, step);
      ws.kernels.choleskySolve(k, this.#factor, step);
      let reach = 1;
      let blocked = -1;
      for (let a = 0; a < k; a++) {
        const j = active[a];
        if (signs[a] * (m[beta + j] + reach * m[move + a]) < 0 && this.#stopsAtZero(j, rho)) {
          reach = Math.max(-m[beta + j] / m[move + a], 0);
          blocked = a;
        }
      }
      for (let a = 0; a < k; a++) {
        const j = active[a];
        const moved = m[beta + j] + reach * m[move + a];
        m[beta + j] = moved;
        // A later ρ may penalise a coefficient that has crossed 0.
        if (signs[a] * moved < 0 && !this.#stopsAtZero(j, rho)) signs[a] = -signs[a];
      }
      if (blocked < 0) break;
      if (blocked >= k - kept) kept--;
      m[beta + active[blocked]] = 0;
      ws.scale(k, 1 - reach, gradient);
      ws.copy(advance(gradient, blocked + 1), k - blocked - 1, advance(gradient, blocked));
      this.#remove(blocked, rotations);
    }
    return kept;
  }

  #remove(place: number, rotations: Pointer): void {
    this.#ws.kernels.choleskyRemove(this.#active.length, this.#factor, place, rotations);
    this.#active.splice(place, 1);
    this.#signs.splice(place, 1);
    this.#kept?.remove(place);
    this.changes++;
  }

  #add(j: number, sign: number, mayReplace = false): "added" | "replacing" | "refused" {
    const ws = this.#ws;
    const active = this.#active;
    const k = active.length;
    if (k === this.#capacity) this.#grow();
    const { size } = this.#gram;
    const column = ws.scratch("column", size);
    if (this.#gram.column) this.#gram.column(j, column);
    else {
      const unit = ws.scratch("unit", size);
      ws.zero(unit, size);
      ws.set(unit, j, 1);
      this.#gram.apply(unit, column);
    }
    const diagonal = ws.get(column, j);
    // A column that is zero on every row leaves only rounding on the diagonal, so its usual size counts too.
    const floor = PIVOT_FLOOR * Math.max(diagonal, (this.#gram.total ?? 1) / ws.get(this.#gram.scales, j) ** 2);
    const row = advance(this.#factor, packed(k));
    for (let a = 0; a < k; a++) ws.set(row, a, ws.get(column, active[a]));
    ws.set(row, k, diagonal);
    ws.kernels.choleskyAppend(k, this.#factor, floor);
    const isDependent = !(ws.get(row, k) > Math.sqrt(floor));
    if (isDependent && !(mayReplace && diagonal > 0)) return "refused";
    this.#kept?.offer(k, column);
    active.push(j);
    this.#signs.push(sign);
    this.changes++;
    return isDependent ? "replacing" : "added";
  }

  #grow(): void {
    const ws = this.#ws;
    const capacity = Math.max(8, Math.ceil(1.5 * this.#capacity));
    const factor = ws.doubles(packed(capacity));
    if (this.#factor) {
      ws.copy(this.#factor, packed(this.#capacity), factor);
      ws.free(this.#factor, packed(this.#capacity));
    }
    this.#factor = factor;
    this.#capacity = capacity;
  }
}

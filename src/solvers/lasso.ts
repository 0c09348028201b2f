// The lasso  min ½βᵀGβ − cᵀβ + ρ Σ w_j|β_j|  by active-set descent (Osborne, Presnell and Turlach):
//   on the active set A with signs σ,  β_A += G_AA⁻¹(c − Gβ − ρwσ)_A,  stopping to drop any β_j that reaches 0;
//   then add the column that most violates |c − Gβ|_j ≤ ρw_j, until none does.
// A, σ and the Cholesky factor of G_AA are kept from one solve to the next.
import type { Pointer } from "../kernels/interface.js";
import type { Workspace } from "../kernels/workspace.js";
import type { Pace } from "../pace.js";

/** G, which need not be stored, and the columns' penalty weights. */
export interface GramOperator {
  size: number;
  weights: Pointer;
  /** About 1/√G_jj, and 0 for a column that must never enter. */
  scales: Pointer;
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
  #factor: Pointer = 0;
  #capacity = 0;

  /** Up to `batch` columns enter between two steps. 1 is the classical method; more saves products with G. */
  constructor(ws: Workspace, gram: GramOperator, batch = 1) {
    this.#batch = batch;
    this.#ws = ws;
    this.#gram = gram;
    this.beta = ws.doubles(gram.size);
    this.fitted = ws.doubles(gram.size);
  }

  /** Gives back its memory. */
  dispose(): void {
    for (const at of [this.beta, this.fitted]) this.#ws.free(at, this.#gram.size);
    if (this.#factor) this.#ws.free(this.#factor, packed(this.#capacity));
  }

  get nonzeros(): number {
    return this.#active.length;
  }

  /** √(βᵀGβ). */
  norm(): number {
    const m = this.#ws.f64;
    let square = 0;
    for (const j of this.#active) square += m[(this.beta >>> 3) + j] * m[(this.fitted >>> 3) + j];
    return Math.sqrt(Math.max(square, 0));
  }

  /** Σ w_j|β_j|. */
  l1(): number {
    const m = this.#ws.f64;
    let sum = 0;
    for (const j of this.#active) sum += Math.abs(m[(this.beta >>> 3) + j]) * m[(this.#gram.weights >>> 3) + j];
    return sum;
  }

  sparse(scale = 1): Sparse {
    return { indices: [...this.#active], values: this.#active.map((j) => scale * this.#ws.f64[(this.beta >>> 3) + j]) };
  }

  /** Starts over from these coefficients. Also the way to follow a change of G. */
  restart(start: Sparse, pace: Pace): Promise<void> {
    this.#active.length = 0;
    this.#signs.length = 0;
    return this.moveTo(start, pace);
  }

  /** Takes these coefficients, and keeps the rows of the factor that they need. */
  async moveTo({ indices, values }: Sparse, pace: Pace): Promise<void> {
    const ws = this.#ws;
    const wanted = new Map(indices.map((j, a) => [j, values[a]]));
    ws.zero(this.beta, this.#gram.size);
    for (let a = this.#active.length - 1; a >= 0; a--) {
      const j = this.#active[a];
      const value = wanted.get(j);
      if (value) {
        ws.f64[(this.beta >>> 3) + j] = value;
        this.#signs[a] = Math.sign(value);
        wanted.delete(j);
      } else this.#remove(a, ws.scratch("lasso", 2 * this.#active.length));
    }
    for (const [j, value] of wanted) {
      if (pace.due()) await pace.breathe();
      if (value !== 0 && this.#add(j, Math.sign(value)) === "added") ws.f64[(this.beta >>> 3) + j] = value;
    }
    this.#gram.apply(this.beta, this.fitted);
  }

  /**
   * Solves for a new c, until no violation times its column's scale is above `tolerance`. With `maxAdded`, it solves
   * exactly on the columns that it has reached by then. Returns false if it stopped short.
   */
  async solve(
    c: Pointer,
    rho: number,
    tolerance: number,
    pace: Pace,
    maxAdded = 20 * this.#gram.size + 100,
  ): Promise<boolean> {
    const ws = this.#ws;
    const { size, weights, scales } = this.#gram;
    let setbacks = 0;
    let batch = this.#batch;
    for (let added = 0, fresh = 0; ; added += fresh) {
      if (this.#active.length > 0) {
        if (this.#descend(c, rho, fresh) === 0 && fresh > 0) {
          // A batch can push out its one true violator and then fall apart. A single column fails only by rounding.
          if (fresh === 1) setbacks++;
          added -= fresh;
          batch = 1;
        }
        this.#gram.apply(this.beta, this.fitted);
      }
      const j = ws.kernels.worstViolator(size, c, this.fitted, rho, weights, scales, tolerance);
      if (j < 0) return true;
      if (added >= maxAdded || setbacks >= MAX_SETBACKS) return false;
      fresh = this.#enlist(j, c, rho, tolerance, Math.min(batch, maxAdded - added));
      if (fresh === 0) setbacks++;
      if (pace.due()) await pace.breathe();
    }
  }

  /**
   * Adds column `first` and up to `limit` in all, and returns how many. Each next one is the worst violator after a
   * coordinate step on those before it, which passes over their near copies.
   */
  #enlist(first: number, c: Pointer, rho: number, tolerance: number, limit: number): number {
    const ws = this.#ws;
    const { size, weights, scales } = this.#gram;
    let expected = this.fitted;
    let count = 0;
    // An active column violates only through rounding, which another step refines away.
    for (let j = first; j >= 0 && !this.#active.includes(j); ) {
      const gradient = ws.f64[(c >>> 3) + j] - ws.f64[(expected >>> 3) + j];
      const outcome = this.#add(j, Math.sign(gradient), count === 0 && rho > 0);
      if (outcome !== "refused") count++;
      if (outcome !== "added" || count >= limit) break;
      const column = ws.scratch("column", size);
      const next = ws.scratch("expected", size);
      const m = ws.f64;
      const step = (gradient - Math.sign(gradient) * rho * m[(weights >>> 3) + j]) / m[(column >>> 3) + j];
      ws.kernels.combine(size, 1, expected, step, column, 0, next);
      expected = next;
      for (const a of this.#active) m[(next >>> 3) + a] = m[(c >>> 3) + a];
      j = ws.kernels.worstViolator(size, c, next, rho, weights, scales, tolerance);
    }
    return count;
  }

  /** Minimises over the active set. Returns how many of its last `fresh` columns stay. */
  #descend(c: Pointer, rho: number, fresh: number): number {
    const ws = this.#ws;
    const active = this.#active;
    const signs = this.#signs;
    const work = ws.scratch("lasso", 4 * active.length);
    const m = ws.f64;
    const [beta, weights] = [this.beta >>> 3, this.#gram.weights >>> 3];
    const step = work >>> 3;
    const gradient = step + active.length;
    const rotations = work + 16 * active.length;
    for (let a = 0; a < active.length; a++) {
      const j = active[a];
      m[gradient + a] = m[(c >>> 3) + j] - m[(this.fitted >>> 3) + j] - rho * m[weights + j] * signs[a];
    }
    let kept = fresh;
    while (active.length > 0) {
      const k = active.length;
      m.copyWithin(step, gradient, gradient + k);
      ws.kernels.choleskySolve(k, this.#factor, work);
      let reach = 1;
      let blocked = -1;
      for (let a = 0; a < k; a++) {
        const j = active[a];
        if (signs[a] * (m[beta + j] + reach * m[step + a]) < 0 && rho * m[weights + j] > 0) {
          reach = Math.max(-m[beta + j] / m[step + a], 0);
          blocked = a;
        }
      }
      for (let a = 0; a < k; a++) {
        const j = active[a];
        m[beta + j] += reach * m[step + a];
        m[gradient + a] *= 1 - reach;
        // An unpenalised coefficient may cross 0, and a later ρ may penalise it.
        if (signs[a] * m[beta + j] < 0 && rho * m[weights + j] === 0) signs[a] = -signs[a];
      }
      if (blocked < 0) break;
      if (blocked >= k - kept) kept--;
      m[beta + active[blocked]] = 0;
      m.copyWithin(gradient + blocked, gradient + blocked + 1, gradient + k);
      this.#remove(blocked, rotations);
    }
    return kept;
  }

  #remove(place: number, rotations: Pointer): void {
    this.#ws.kernels.choleskyRemove(this.#active.length, this.#factor, place, rotations);
    this.#active.splice(place, 1);
    this.#signs.splice(place, 1);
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
      ws.f64[(unit >>> 3) + j] = 1;
      this.#gram.apply(unit, column);
    }
    const m = ws.f64;
    const diagonal = m[(column >>> 3) + j];
    // A column that is zero on every row leaves only rounding on the diagonal, so its usual size counts too.
    const floor = PIVOT_FLOOR * Math.max(diagonal, 1 / m[(this.#gram.scales >>> 3) + j] ** 2);
    const row = (this.#factor >>> 3) + (k * (k + 1)) / 2;
    for (let a = 0; a < k; a++) m[row + a] = m[(column >>> 3) + active[a]];
    m[row + k] = diagonal;
    ws.kernels.choleskyAppend(k, this.#factor, floor);
    const isDependent = !(m[row + k] > Math.sqrt(floor));
    if (isDependent && !(mayReplace && diagonal > 0)) return "refused";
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

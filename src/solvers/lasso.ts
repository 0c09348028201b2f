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
}

/** The non-zero coefficients. */
export interface Sparse {
  indices: number[];
  values: number[];
}

/**
 * A column that depends on the active ones gets this share of its own norm² as a pivot. The next step then runs far
 * along the null direction, until it drops one of the others: that is the exchange a singular G calls for.
 */
const PIVOT_FLOOR = 1e-13;
/** Steps that rounding may spoil in one solve, before it settles for what it has. */
const MAX_SETBACKS = 6;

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
  #factor: Pointer = 0;
  #capacity = 0;

  constructor(ws: Workspace, gram: GramOperator) {
    this.#ws = ws;
    this.#gram = gram;
    this.beta = ws.doubles(gram.size);
    this.fitted = ws.doubles(gram.size);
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
  async restart({ indices, values }: Sparse, pace: Pace): Promise<void> {
    const ws = this.#ws;
    this.#active.length = 0;
    this.#signs.length = 0;
    ws.zero(this.beta, this.#gram.size);
    for (const [a, j] of indices.entries()) {
      if (pace.due()) await pace.breathe();
      if (values[a] !== 0 && this.#add(j, Math.sign(values[a]))) ws.f64[(this.beta >>> 3) + j] = values[a];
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
    for (let added = 0; ; added++) {
      if (this.#active.length > 0) {
        if (!this.#descend(c, rho) && added > 0) setbacks++;
        this.#gram.apply(this.beta, this.fitted);
      }
      const j = ws.kernels.worstViolator(size, c, this.fitted, rho, weights, scales, tolerance);
      if (j < 0) return true;
      if (added >= maxAdded || setbacks >= MAX_SETBACKS) return false;
      const sign = Math.sign(ws.f64[(c >>> 3) + j] - ws.f64[(this.fitted >>> 3) + j]);
      // An active column violates only through rounding, which another step refines away.
      if (this.#active.includes(j) || !this.#add(j, sign)) setbacks++;
      if (added % 8 === 7 && pace.due()) await pace.breathe();
    }
  }

  /** Minimises over the active set. Returns false if its newest column had to go. */
  #descend(c: Pointer, rho: number): boolean {
    const ws = this.#ws;
    const active = this.#active;
    const signs = this.#signs;
    const newest = active[active.length - 1];
    const work = ws.scratch("lasso", 6 * active.length);
    const m = ws.f64;
    const [beta, weights] = [this.beta >>> 3, this.#gram.weights >>> 3];
    const step = work >>> 3;
    const gradient = step + active.length;
    const rotations = work + 16 * active.length;
    for (let a = 0; a < active.length; a++) {
      const j = active[a];
      m[gradient + a] = m[(c >>> 3) + j] - m[(this.fitted >>> 3) + j] - rho * m[weights + j] * signs[a];
    }
    let kept = true;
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
      if (active[blocked] === newest) kept = false;
      m[beta + active[blocked]] = 0;
      m.copyWithin(gradient + blocked, gradient + blocked + 1, gradient + k);
      ws.kernels.choleskyRemove(k, this.#factor, blocked, rotations);
      active.splice(blocked, 1);
      signs.splice(blocked, 1);
      this.changes++;
    }
    return kept;
  }

  /** Returns false for a column that is zero on every row. */
  #add(j: number, sign: number): boolean {
    const ws = this.#ws;
    const active = this.#active;
    const k = active.length;
    if (k === this.#capacity) this.#grow();
    const { size } = this.#gram;
    const unit = ws.scratch("unit", size);
    const column = ws.scratch("column", size);
    ws.f64[(unit >>> 3) + j] = 1;
    this.#gram.apply(unit, column);
    const m = ws.f64;
    m[(unit >>> 3) + j] = 0;
    const diagonal = m[(column >>> 3) + j];
    if (!(diagonal > 0)) return false;
    const row = (this.#factor >>> 3) + (k * (k + 1)) / 2;
    for (let a = 0; a < k; a++) m[row + a] = m[(column >>> 3) + active[a]];
    m[row + k] = diagonal;
    ws.kernels.choleskyAppend(k, this.#factor, PIVOT_FLOOR * diagonal);
    active.push(j);
    this.#signs.push(sign);
    this.changes++;
    return true;
  }

  #grow(): void {
    const ws = this.#ws;
    const packed = (rows: number): number => (rows * (rows + 1)) / 2;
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

// The columns of G for a lasso's active set. While they are few, G·β costs less as their sum than through the grid.
import type { Pointer } from "../kernels/pointer.js";
import type { Workspace } from "../kernels/workspace.js";

/** A product through the grid costs about as much as the sum of this many columns. */
const MOST_COLUMNS = 20;

/** The doubles that the lassos of one problem may still keep. It belongs to the problem, so no thread can change it. */
export class ColumnBudget {
  left = 2 ** 21;
  /**
   * Whether columns are kept and used now. A sum of columns rounds otherwise than the product through the grid that is in
   * a step's c. The two errors then fail to cancel, which can keep a solve from a tight gap.
   */
  isOpen = false;
}

export class KeptColumns {
  readonly #ws: Workspace;
  readonly #size: number;
  readonly #budget: ColumnBudget;
  /** Those of the first active columns, in their order. */
  readonly #columns: Pointer[] = [];

  constructor(ws: Workspace, size: number, budget: ColumnBudget) {
    this.#ws = ws;
    this.#size = size;
    this.#budget = budget;
  }

  /** Offers the column that has taken this place in the active set. */
  offer(place: number, column: Pointer): void {
    if (!this.#budget.isOpen || this.#budget.left < this.#size) return;
    if (place !== this.#columns.length || place >= MOST_COLUMNS) return;
    const at = this.#ws.doubles(this.#size);
    this.#ws.copy(column, this.#size, at);
    this.#columns.push(at);
    this.#budget.left -= this.#size;
  }

  remove(place: number): void {
    if (place >= this.#columns.length) return;
    this.#ws.free(this.#columns.splice(place, 1)[0], this.#size);
    this.#budget.left += this.#size;
  }

  clear(): void {
    while (this.#columns.length > 0) this.remove(this.#columns.length - 1);
  }

  /** Writes G·beta to `out`, unless an active column is not kept. Returns whether it did. */
  apply(active: readonly number[], beta: Pointer, out: Pointer): boolean {
    if (!this.#budget.isOpen || active.length !== this.#columns.length) return false;
    const entries = this.#ws.scratch("kept columns", MOST_COLUMNS);
    const words = this.#ws.i32;
    for (let a = 0, at = entries >>> 2; a < active.length; a++, at += 2) {
      words[at] = active[a];
      words[at + 1] = this.#columns[a];
    }
    this.#ws.kernels.mixColumns(this.#size, active.length, entries, beta, out);
    return true;
  }
}

import type { Design } from "../basis/design.js";
import type { Pointer } from "../kernels/pointer.js";
import type { Workspace } from "../kernels/workspace.js";
import type { Pace } from "../pace.js";
import type { Rows } from "../rows/rows.js";
import { ColumnBudget } from "../solvers/kept-columns.js";
import type { Diagnostics, TracePoint } from "../types.js";
import type { Term } from "./term.js";

/** The objective on one set of rows, and the point that a solver has reached. */
export class Problem {
  readonly ws: Workspace;
  readonly design: Design;
  readonly rows: Rows;
  readonly pace: Pace;
  /** A gradient this small, per unit of a column's norm, is rounding. */
  readonly rounding: number;
  /** An objective this small is a perfect fit. */
  readonly perfect: number;
  readonly columnBudget = new ColumnBudget();
  terms: Term[] = [];

  /** `size` is that of the rows' gradients. */
  constructor(design: Design, rows: Rows, size: number, pace: Pace) {
    this.ws = design.ws;
    this.design = design;
    this.rows = rows;
    this.pace = pace;
    this.rounding = 1e-12 * size;
    this.perfect = rows.family.perfect(size);
  }

  penalty(): number {
    let sum = 0;
    for (const term of this.terms) if (term.norm > 0) sum += term.rho * term.l1 + term.lambda * term.norm;
    return sum;
  }

  /** c = Xᵀr/n for a term's centred block, and its link's part of the vector r. */
  correlate({ block, gram, link }: Term, r: Pointer, c: Pointer): void {
    const { ws, rows } = this;
    const sums = ws.scratch("sums", block.nodes);
    block.gather(rows.of(r, link), sums);
    const mean = ws.kernels.sum(block.nodes, sums) / rows.total;
    ws.kernels.combine(block.nodes, 1 / rows.total, sums, -mean, gram.mass, 0, sums);
    block.project(sums, c);
  }

  /** Subtracts a function on a term's nodes from its link's part of a vector. */
  subtract({ block, link }: Term, values: Pointer, vector: Pointer): void {
    block.subtract(values, 0, this.rows.of(vector, link));
  }
}

export interface Goal {
  /** The relative duality gap to reach. */
  tolerance: number;
  maxCycles: number;
  onCycle?: (point: TracePoint) => void;
}

/** How a solver ended. The solution itself is in the problem's terms and rows. */
export interface Outcome {
  status: Diagnostics["status"];
  objective: number;
  gap: number;
  cycles: number;
  recoveries: number;
  trace: TracePoint[];
}

// What the solver knows of all rows: a source's sums, as means under the rows' weights.
import type { Term } from "../../objective/term.js";
import type { NodeSums, Scan } from "../source.js";

/** What holds at every point. See `Measures`. */
export interface Totals {
  weight: number;
  constant: number;
  offset: number;
  targetOffset: number;
  targets: NodeSums[];
  /** A term's index among the frame's grids, of which there are `grids`. */
  gridOf(term: Term): number;
  grids: number;
}

/** One point, and what a scan found there. See `Scan`. */
export interface Visit {
  /** Each term's values at the nodes, and the intercepts that go with them uncentred. */
  values: Float64Array[];
  intercepts: number[];
  /** Like the dual values, it includes the constant. */
  loss: number;
  objective: number;
  residuals: NodeSums[];
  curvatures: NodeSums[];
  /** In falling order of scale, from 1 to 0. */
  duals: { scale: number; value: number }[];
  balance: Scan["balance"];
}

export function toMeans(sums: NodeSums[], weight: number): NodeSums[] {
  return sums.map(({ total, nodes }) => ({
    total: total / weight,
    nodes: nodes.map((table) => table.map((sum) => sum / weight)),
  }));
}

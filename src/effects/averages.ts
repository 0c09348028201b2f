// An interaction of a monotone feature is not centred along its other features, so it holds a part of that feature's main
// effect: its own average over the others. This hands that part back. An unseen level, which switches the interaction
// off, then leaves the average effect, and since an average of monotone curves is monotone, so is what it leaves.
import type { Piece } from "../training/solution.js";
import type { RowFunction } from "./row-function.js";

/** Calls `visit` with each node of a grid, and its place on each axis. */
function eachNode(sizes: number[], visit: (node: number, at: number[]) => void): void {
  const at = sizes.map(() => 0);
  for (let node = 0, k = 0; k >= 0; node++) {
    visit(node, at);
    for (k = sizes.length - 1; k >= 0 && ++at[k] === sizes[k]; k--) at[k] = 0;
  }
}

/** The same sum as `piece`: what is left of it, and a curve for each monotone feature. */
export function splitAverages(piece: Piece, onRows: RowFunction): Piece[] {
  if (piece.axes.length === 1 || !piece.axes[0].cone) return [piece];
  const shares = piece.axes.map(({ axis }) => onRows.mass([axis]).map((mass) => mass / onRows.rows));
  const sizes = shares.map(({ length }) => length);
  const values = piece.values.slice();
  const curves = piece.axes.flatMap((plan, k) => {
    if (!plan.cone?.direction) return [];
    const sums = new Float64Array(sizes[k]);
    eachNode(sizes, (node, at) => {
      sums[at[k]] += at.reduce(
        (term, place, other) => (other === k ? term : term * shares[other][place]),
        piece.values[node],
      );
    });
    const mean = sums.reduce((total, sum, place) => total + shares[k][place] * sum, 0);
    const curve = sums.map((sum) => sum - mean);
    eachNode(sizes, (node, at) => {
      values[node] -= curve[at[k]];
    });
    return [{ ...piece, axes: [plan], values: curve, average: 0 }];
  });
  return [{ ...piece, values, average: 0 }, ...curves];
}

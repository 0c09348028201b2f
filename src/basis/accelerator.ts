// Prediction's surfaces on the wasm row pass. `dpam/predict` does without, and gets the same numbers.
import { list, sumBy } from "../arrays.js";
import { openShared } from "../kernels/shared.js";
import type { Workspace } from "../kernels/workspace.js";
import { type Accelerator, addSurface } from "../model/evaluate.js";

function accelerate(ws: Workspace): Accelerator {
  return (rows, axes, surfaces) => {
    const tableSize = sumBy(surfaces, ({ values }) => values.length);
    let next = ws.scratch("prediction", (2 * axes + 1) * rows + tableSize);
    const take = (length: number): Float64Array => {
      next += 8 * length;
      return ws.view(next - 8 * length, length).fill(0);
    };
    const located = list(axes, () => ({
      cells: new Uint16Array(ws.f64.buffer, take(rows).byteOffset, rows),
      positions: take(rows),
    }));
    const sums = take(rows);
    const negated = new Map(
      surfaces.map((table) => {
        const copy = take(table.values.length);
        copy.set(table.values);
        ws.scale(copy.length, -1, copy.byteOffset);
        return [table, copy.byteOffset];
      }),
    );
    return {
      located,
      sums,
      addSurface(table, a, b, count) {
        const [stepA, stepB] = table.steps;
        // The kernel wants its sloped axis last, which is how `fit` writes tables.
        if (stepA > 0 && stepB === 0) return addSurface(table, a, b, count, sums);
        const slopes = Math.sign(stepA) + Math.sign(stepB);
        const [ta, tb, values] = [a.positions.byteOffset, b.positions.byteOffset, negated.get(table) as number];
        ws.kernels.update(
          count,
          slopes,
          a.cells.byteOffset,
          table.strides[0],
          b.cells.byteOffset,
          ta,
          tb,
          values,
          0,
          sums.byteOffset,
        );
      },
    };
  };
}

/** undefined where wasm cannot run. */
export async function openAccelerator(): Promise<Accelerator | undefined> {
  const ws = await openShared();
  return ws && accelerate(ws);
}

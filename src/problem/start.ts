// A warm start from a saved model: its tables, read at the nodes of the new blocks.
import { cached, list, sumBy } from "../arrays.js";
import type { Column } from "../data/columns.js";
import { evaluator } from "../model/evaluate.js";
import { gridSize } from "../model/locate.js";
import type { Model } from "../model/model.js";
import { nodeColumns } from "../training/regrid.js";
import type { Piece, Run } from "../training/run.js";
import type { Standardized } from "../training/standardize.js";
import type { Axis, Grid, Label } from "../types.js";

const nameOf = (label: Label | undefined, features: string[]): string => JSON.stringify([label, features.toSorted()]);
/** The blocks of a category with many levels differ in their first level. */
const firstLevel = ([axis]: Axis[]): number => (axis.kind === "levels" ? axis.from : 0);

/** Moves a run that is at zero to the model's effects, unless a constant suits the new rows better. */
export async function startAt(model: Model, run: Run, columns: Column[], standard: Standardized): Promise<void> {
  const { terms, rows, pace } = run.problem;
  const { shift, unit } = standard;
  const tables = new Map<string, Grid[]>(
    model.components.map((own) => [nameOf(own.class, own.features), own.tables.filter(({ moved }) => !moved)]),
  );
  const oldCodes = new Map<string, number[]>();
  /** The model's code for each of a column's levels, or −1. */
  const codesOf = ({ name, levels }: Column): number[] =>
    cached(oldCodes, name, () => {
      const feature = [...model.features, ...model.seasons].find((own) => own.name === name);
      const codes = new Map(feature && "levels" in feature ? feature.levels.map((level, code) => [level, code]) : []);
      return levels.map((level) => codes.get(level) ?? -1);
    });

  const pieces: Piece[] = [];
  for (const [k, { block, link }] of terms.entries()) {
    if (pace.due()) await pace.breathe();
    const plans = block.axes.map(({ basis }) => basis.plan);
    const axes = plans.map(({ axis }) => axis);
    const features = axes.map(({ feature }) => feature);
    const own = tables
      .get(nameOf(rows.links > 1 ? model.classes?.[link] : undefined, features))
      ?.filter((table) => firstLevel(table.axes) === firstLevel(axes));
    if (!own?.length) continue;
    const nodes = nodeColumns(axes);
    for (const { axis, column } of plans) {
      if (axis.kind !== "levels") continue;
      const codes = codesOf(columns[column]);
      // The node of the other levels is read at the first of them.
      const ofNode = list(axis.to - axis.from + 1, (node) => codes[axis.from + node] ?? codes[0]);
      nodes.set(
        axis.feature,
        (nodes.get(axis.feature) as Float64Array).map((node) => ofNode[node] ?? NaN),
      );
    }
    const values = new Float64Array(gridSize(axes));
    evaluator([own], false)(nodes, [values]);
    for (let i = 0; i < values.length; i++) values[i] /= unit;
    const average = sumBy(own, (table) => table.average / unit);
    const unknown = { norm: 0, l1: 0, nonzeros: 0, support: { indices: [], values: [] } };
    pieces.push({ key: run.plans[k].key, link, axes: plans, values, average, ...unknown });
  }

  const [constant, plain] = [rows.intercepts(), rows.loss()];
  await run.adopt({ intercepts: model.intercepts.map((intercept) => (intercept - shift) / unit), pieces });
  if (!(rows.loss() < plain)) return run.adopt({ intercepts: constant, pieces: [] });
  // The file holds no coefficients, so each block's first step must find them.
  for (const term of terms) run.backfit.step(term).isRough = term.norm > 0;
}

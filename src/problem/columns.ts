// A penalty factor belongs to a column of a block: a bend at some knot, say, for some level. New knots and levels number
// the columns anew, so each is followed by a name that says what it draws.
import { cached, list } from "../arrays.js";
import { type AxisPlan, columnCount } from "../basis/axis.js";
import { linearLast } from "../effects/grids.js";
import { nodeCount } from "../model/locate.js";

/** A block's axes, and the levels of each feature that they count by. */
export interface Named {
  axes: AxisPlan[];
  levelsOf(feature: string): readonly string[];
}

/** In the order of `axisBasis`: hinges, steps, indicators, and then waves or other curves. */
function columnNames(plan: AxisPlan, levels: readonly string[]): string[] {
  const { axis, hinges, steps } = plan;
  const names: string[] = [];
  if (axis.kind !== "levels") {
    // The first knot moves with the range, and its columns stay what they are.
    const cells = axis.knots.slice(0, -1).map((knot, j) => (j === 0 ? "first" : knot));
    if (hinges) names.push(...cells.map((cell) => `hinge ${cell}`));
    if (steps) names.push(...cells.map((cell) => `step ${cell}`));
    if (axis.missing) names.push("missing");
  } else if (nodeCount(axis) > 2) {
    names.push(...levels.slice(axis.from, axis.to).map((level) => `level ${level}`));
    if (axis.other) names.push(`other ${axis.from}`);
    if (axis.missing) names.push(`missing ${axis.from}`);
  }
  // A monotone or a cyclic axis lays its curves out by its knots.
  const layout = plan.cone || plan.isCyclic ? nodeCount(axis) - Number(axis.missing) : "";
  return [...names, ...list(columnCount(plan) - names.length, (k) => `curve ${k} ${layout}`)];
}

const known = new WeakMap<AxisPlan, { feature: string; names: string[]; indices: Map<string, number> }>();

/** In the block's own order, whose last axis varies fastest. */
function namedAxes({ axes, levelsOf }: Named): NonNullable<ReturnType<typeof known.get>>[] {
  return axes
    .toSorted((a, b) => linearLast(a.axis, b.axis))
    .map((plan) =>
      cached(known, plan, () => {
        const { feature } = plan.axis;
        const names = columnNames(plan, levelsOf(feature));
        return { feature, names, indices: new Map(names.map((name, j) => [name, j])) };
      }),
    );
}

/** Values by the columns of one block, under the numbers that those columns have in another. Those that it lacks are dropped. */
export function renumbered(values: Record<number, number>, from: Named, to: Named): Record<number, number> {
  const found: Record<number, number> = {};
  const entries = Object.entries(values);
  if (entries.length === 0) return found;
  const [before, after] = [namedAxes(from).reverse(), namedAxes(to)];
  for (const [key, value] of entries) {
    const parts = new Map<string, string>();
    let rest = Number(key);
    for (const { feature, names } of before) {
      parts.set(feature, names[rest % names.length]);
      rest = Math.floor(rest / names.length);
    }
    const index = after.reduce(
      (sum, { feature, names, indices }) => sum * names.length + (indices.get(parts.get(feature) as string) ?? NaN),
      0,
    );
    if (rest === 0 && index >= 0) found[index] = value;
  }
  return found;
}

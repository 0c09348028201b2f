// A fit's blocks as the model file holds them. They name features and classes, and not places in one table.
import { cached } from "../arrays.js";
import type { AxisPlan } from "../basis/axis.js";
import type { TermPlan } from "../basis/plan.js";
import type { Axis, Label, SavedBasis, SavedBlock, SavedProblem } from "../types.js";

/** `classes` are those of a multinomial model's links. `indexOf` gives an axis its place in the file. */
export function saveBlocks(
  plans: readonly TermPlan[],
  classes: readonly Label[] | null,
  indexOf: (axis: Axis) => number,
): Pick<SavedProblem, "bases" | "blocks"> {
  const bases: SavedBasis[] = [];
  const indices = new Map<string, number>();
  const add = ({ key: _key, column: _column, axis, ...rest }: AxisPlan): number =>
    bases.push(plain({ axis: indexOf(axis), ...rest })) - 1;
  const blocks = plans.map(
    ({ axes, link = 0, factors }): SavedBlock => ({
      bases: axes.map((plan) => cached(indices, plan.key, () => add(plan))),
      ...(classes && { class: classes[link] }),
      ...(factors && { factors: plain(factors) }),
    }),
  );
  return { bases, blocks };
}

/** A copy without what JSON cannot hold, so that a fitted model and a loaded one are alike. */
const plain = <T>(value: T): T => JSON.parse(JSON.stringify(value));

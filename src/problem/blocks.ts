// The saved blocks as plans for new rows. On the rows of the fit they are the plans that it solved.
import { cached } from "../arrays.js";
import type { AxisPlan } from "../basis/axis.js";
import { Planner, type Style, type TermPlan } from "../basis/plan.js";
import type { Column } from "../data/columns.js";
import { givenStyle, learnedStyle } from "../training/styles.js";
import type { KnotAxis, SavedBlock } from "../types.js";
import type { Refittable } from "./check.js";
import { onRange } from "./knots.js";

/** The blocks of each component. It has one, but for the main effect of a category with many levels. */
function byComponent({ problem, axes }: Refittable): SavedBlock[][] {
  const found = new Map<string, SavedBlock[]>();
  for (const block of problem.blocks) {
    const features = block.bases.map((index) => axes[problem.bases[index].axis].feature);
    cached(found, JSON.stringify([block.class, features]), () => []).push(block);
  }
  return [...found.values()];
}

const styleOf = ({ weighting }: AxisPlan, order: number): Style =>
  (weighting === "noise" ? learnedStyle : givenStyle)(order, 2, {});

/** The blocks of components whose features are all among `columns`. */
export function plansOn(file: Refittable, columns: Column[]): TermPlan[] {
  const places = new Map(columns.map(({ name }, j) => [name, j]));
  const saved = file.problem.bases.map((basis, index): AxisPlan => {
    const axis = file.axes[basis.axis];
    return { ...basis, axis, key: `${index};`, column: places.get(axis.feature) ?? -1 };
  });
  const planner = new Planner(columns);

  /** Levels get their nodes by the rule of a fit, from their new counts. */
  function levelAxes(plan: AxisPlan, order: number): AxisPlan[] {
    const style = styleOf(plan, order);
    const fresh =
      order > 1 ? [planner.axis(plan.column, style)] : planner.terms([plan.column], style).map(({ axes }) => axes[0]);
    return fresh.map(({ axis, steps }, k) => ({
      ...plan,
      axis,
      steps: steps && !plan.cone,
      key: `${k} ${order} ${plan.key}`,
    }));
  }
  const moved = new Map<string, AxisPlan[]>();
  const axesOf = (plan: AxisPlan, order: number): AxisPlan[] =>
    cached(moved, `${order} ${plan.key}`, () =>
      plan.axis.kind === "levels"
        ? levelAxes(plan, order)
        : [
            {
              ...plan,
              ...onRange(plan as AxisPlan & { axis: KnotAxis }, columns[plan.column], styleOf(plan, order).levels),
            },
          ],
    );

  return byComponent(file).flatMap((blocks) => {
    const before = blocks[0].bases.map((index) => saved[index]);
    if (before.some(({ column }) => column < 0)) return [];
    const choices = before.map((plan) => axesOf(plan, before.length));
    const link = file.intercepts ? (file.classes?.indexOf(blocks[0].class as string) as number) : 0;
    return choices[0].map((first, k): TermPlan => {
      const axes = [first, ...choices.slice(1).map(([plan]) => plan)];
      const key = axes.map((plan) => plan.key).join("");
      const { factors } = blocks[Math.min(k, blocks.length - 1)];
      return { key, axes, link, factors };
    });
  });
}

// Warnings for the limits that keep a fit small, where one of them has shaped the model.
import type { TermPlan } from "../basis/plan.js";
import { quote } from "../errors.js";
import { PAIRED_FEATURES } from "../tune/components.js";
import type { Session } from "./session.js";

/** A level with fewer rows may share an effect for want of evidence. Only a limit makes one with this many do so. */
const ENOUGH_ROWS = 3;

/** `plans` are all the fit's main effects, and the interactions that are not zero. */
export function capWarnings({ dataset: { columns }, recipe, options }: Session, plans: TermPlan[]): string[] {
  const warnings = new Map<string, string>();
  for (const { axes } of plans) {
    for (const { axis, column } of axes) {
      if (axis.kind !== "levels") continue;
      const where = axes.length > 1 ? "An interaction" : "The main effect";
      const key = `${where} of ${quote(axis.feature)}`;
      // A main effect's last block has the last word.
      if (columns[column].counts[axis.to] >= ENOUGH_ROWS)
        warnings.set(key, `${key} tells only its ${axis.to} commonest levels apart.`);
      else if (axes.length === 1) warnings.delete(key);
    }
  }
  const isScreened = !recipe.listed && options.order !== 1 && recipe.maxInteractions > 0;
  if (isScreened && columns.length > PAIRED_FEATURES && (options.rho === undefined || options.lambda === undefined)) {
    warnings.set(
      "",
      `Pairs were sought among the ${PAIRED_FEATURES} strongest columns. List others in "interactions".`,
    );
  }
  return [...warnings.values()];
}

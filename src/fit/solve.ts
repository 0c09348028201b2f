import type { FitOptions } from "./options.js";
import type { Goal, Outcome } from "./problem.js";
import type { Run } from "./run.js";

/** Solves a run's problem with the solver that the options name. `unit` is the scale of a gaussian response. */
export function solve(run: Run, goal: Goal, _options: FitOptions, _unit: number): Promise<Outcome> {
  return run.backfit.solve(goal);
}

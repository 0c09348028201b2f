// What tuning found on one number of rows, and what follows from it for another.
import type { FitOptions } from "../training/options.js";
import type { Penalties } from "../training/run.js";
import type { Diagnostics, Optimism, SavedProblem } from "../types.js";

export type Tuning = Pick<SavedProblem, "roles" | "rho" | "lambda" | "tuned" | "rows" | "optimism">;

export const PENALTIES = ["rho", "lambda"] as const;

export const tunedIn = (options: FitOptions): Tuning["tuned"] =>
  PENALTIES.filter((name) => options[name] === undefined);

export function rolesOf(options: FitOptions): Tuning["roles"] {
  const roles: Tuning["roles"] = {};
  for (const role of ["weights", "frequencyWeights", "groups", "time"] as const) {
    const given = options[role];
    if (given !== undefined) roles[role] = typeof given === "string" ? given : true;
  }
  return roles;
}

/** For a fit on `rows` rows, whose held-out errors were `ratio` times its training errors, and called for this `shift`. */
export function tuningOf(
  options: FitOptions,
  found: Diagnostics,
  rows: number,
  ratio?: number,
  shift?: number,
): Tuning {
  const { rho, lambda } = found;
  return {
    roles: rolesOf(options),
    rho,
    lambda,
    tuned: tunedIn(options),
    rows,
    ...(ratio && { optimism: { ratio, ...(shift && { shift }) } }),
  };
}

/** Tuned penalties are a multiple of the noise in a column's gradient, which falls with the root of the rows. */
export function rescaled(penalties: Penalties, tuned: Tuning["tuned"], from: number, to: number): Penalties {
  const [rho, lambda] = PENALTIES.map((name) =>
    penalties[name].map((value) => value * (tuned.includes(name) ? Math.sqrt(from / to) : 1)),
  );
  return { rho, lambda };
}

/**
 * The optimism of the same problem on so many rows. It goes as the degrees of freedom over the rows (Efron, 1986). Rows
 * of a later time or of another group differ from the training rows however many those are, so there it never falls.
 */
export function optimismOn({ optimism, roles, rows }: Tuning, now: number): Optimism | undefined {
  const factor = Math.max(rows / now, roles.time === undefined && roles.groups === undefined ? 0 : 1);
  return optimism && { ratio: 1 + factor * (optimism.ratio - 1), shift: factor * (optimism.shift ?? 0) };
}

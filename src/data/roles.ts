// The options that give a column a part in a fit other than that of a feature.

/** Those whose columns hold a number for each row. */
export const NUMBER_ROLES = ["weights", "frequencyWeights", "offset", "exposure"] as const;
/** Those that make up the response. */
export const RESPONSE_ROLES = ["target", ...NUMBER_ROLES] as const;
/** With those that only steer the folds. */
export const ROLES = [...RESPONSE_ROLES, "groups", "time"] as const;

export type Role = (typeof ROLES)[number];

/** What the options give for these roles, and nothing else. */
export function pickRoles<O extends Partial<Record<R, unknown>>, R extends Role>(
  options: O,
  roles: readonly R[],
): Pick<O, R> {
  return Object.fromEntries(roles.map((role) => [role, options[role]])) as Pick<O, R>;
}

export function hasNumberRole(options: Partial<Record<Role, unknown>>, name: string): boolean {
  return NUMBER_ROLES.some((role) => options[role] === name);
}

import { evidenceOf } from "../data/evidence.js";
import { notationOf } from "../data/notation.js";
import { RESPONSE_ROLES, ROLES } from "../data/roles.js";
import { type Data, type Table, toTable } from "../data/table.js";
import { horizonOn } from "../diagnostics/horizon.js";
import { badOption, DpamError, quote } from "../errors.js";
import type { Model } from "../model/model.js";
import { Pace } from "../pace.js";
import { plansOn } from "../problem/blocks.js";
import { type Refittable, refittable } from "../problem/check.js";
import { keptFeatures, readRows, withoutRows } from "../problem/rows.js";
import { startAt } from "../problem/start.js";
import { PENALTIES, rescaled } from "../problem/tuning.js";
import { checkTableSize } from "../training/limits.js";
import type { FitOptions } from "../training/options.js";
import type { Feature, NumericFeature } from "../types.js";
import { finish, openBlocks } from "./finish.js";
import { RULES, type Rule, takeOptions } from "./options.js";
import { Reporter } from "./progress.js";
import { reviewed } from "./reviewed.js";
import { type Session, withDataset } from "./session.js";

const NAMES = [
  ...ROLES,
  ...(["exclude", "validation", "purify", "bands"] as const),
  ...(["tolerance", "maxCycles", "backend", "threads", "seed", "onProgress", "signal"] as const),
];

/** The options of `fit` that leave the problem as it is. The roles, `purify` and `tolerance` default to the model's. */
export type RefitOptions = Partial<Pick<FitOptions, (typeof NAMES)[number]>>;

export const REFIT_RULES: Record<string, Rule> = Object.fromEntries(NAMES.map((name) => [name, RULES[name]]));

export function takeRefitOptions(given: RefitOptions): RefitOptions {
  const fixed = Object.entries(given ?? {}).find(
    ([name, value]) => value !== undefined && Object.hasOwn(RULES, name) && !Object.hasOwn(REFIT_RULES, name),
  );
  if (fixed)
    throw badOption(`A refit keeps the model's problem, so it takes no option "${fixed[0]}". Use fit to change that.`);
  return takeOptions(given, REFIT_RULES, []);
}

/** The columns of the fit, where the caller names no others. Groups and times only tell copies apart, so they may be absent. */
function rolesOn(file: Refittable, table: Table, given: RefitOptions): FitOptions {
  const { weights, frequencyWeights, groups, time } = file.problem.roles;
  const roles: RefitOptions = {};
  const needed = {
    target: file.target ?? true,
    weights,
    frequencyWeights,
    offset: file.offset ?? undefined,
    exposure: file.exposure,
  };
  for (const role of RESPONSE_ROLES) {
    const column = given[role] ?? needed[role];
    if (column === true)
      throw badOption(`The model was fitted with its ${role} in an array, so a refit needs option "${role}".`);
    roles[role] = column as string | undefined;
  }
  const names = table.names();
  roles.groups = given.groups ?? names.find((name) => name === groups);
  roles.time = given.time ?? names.find((name) => name === time);
  return roles as FitOptions;
}

/** The options with which `fit` would read the same columns, and finish the same kind of model. */
function optionsOn(file: Refittable, table: Table, kept: Feature[], given: RefitOptions): FitOptions {
  const { problem, axes, classes, family, monotone = {} } = file;
  const roles = rolesOn(file, table, given);
  const named = (test: (feature: Feature) => boolean): string[] => kept.filter(test).map(({ name }) => name);
  const features = named(() => true);
  const listed = (listOf: (feature: NumericFeature) => number[] | undefined): Record<string, number[]> =>
    Object.fromEntries(kept.map((own) => [own.name, "edges" in own && listOf(own)]).filter(([, list]) => list));
  if (features.includes(roles.target as string)) {
    throw badOption(`Column ${quote(roles.target)} is a feature of the model, so it cannot be the target.`);
  }
  const isNumeric = typeof (classes?.[0] ?? 0) === "number";
  const target = typeof roles.target === "string" ? roles.target : "target";
  const isSharp = problem.bases.some((own) => own.weighting === "paper") && axes.every(({ kind }) => kind !== "linear");
  return {
    ...given,
    ...roles,
    ...Object.fromEntries(
      PENALTIES.filter((name) => !problem.tuned.includes(name)).map((name) => [name, problem[name]]),
    ),
    features,
    categorical: named((feature) => "levels" in feature),
    numeric: [...named((feature) => "edges" in feature), ...(isNumeric ? [target] : [])],
    monotone: Object.fromEntries(Object.entries(monotone).filter(([name]) => features.includes(name))),
    special: listed(({ special }) => special?.codes),
    breaks: listed(({ breaks }) => breaks),
    family,
    extrapolate: file.extrapolate,
    basis: isSharp ? "constant" : undefined,
    smooth: problem.smooth,
    // Nothing is screened.
    maxInteractions: 0,
    purify: given.purify ?? problem.purify,
    tolerance: given.tolerance ?? file.diagnostics.tolerance,
  };
}

/** A quantile keeps the width of its rounded corner, unless that is this many times too wide or narrow for the new target. */
const WIDTHS = 4096;

async function solveAgain(model: Model, file: Refittable, session: Session): Promise<Model> {
  const { dataset, standard } = session;
  const { roles, rho, lambda, tuned, rows, optimism, cleans } = file.problem;
  const width = (file.diagnostics.smoothing ?? 0) / standard.unit;
  if (width > 1 / WIDTHS && width < WIDTHS) standard.response.smoothing = width;
  const inUnits = (value: number | number[]): number[] => [value].flat().map((x) => x / standard.penaltyUnit);
  const penalties = rescaled({ rho: inUnits(rho), lambda: inUnits(lambda) }, tuned, rows, evidenceOf(dataset));

  const run = await openBlocks(session, plansOn(file, dataset.columns));
  await startAt(model, run, dataset.columns, standard);
  const inherited = { roles, rho, lambda, tuned, rows, ...(optimism && { optimism }) };
  const trend = dataset.columns.some(({ name }) => name === file.diagnostics.trend?.feature)
    ? file.diagnostics.trend
    : undefined;
  const horizon = file.intervals?.horizon && horizonOn(dataset, file.intervals.horizon);
  const refitted = await finish(session, run, penalties, { inherited, trend, horizon });
  if (!cleans) return refitted;
  const again = (smaller: Session): Promise<Model> => solveAgain(model, file, smaller);
  return reviewed(session, run, penalties, refitted, again, (all, wild) =>
    withoutRows(file, all, wild, session.options, session.pace),
  );
}

/** Solves a model's components and penalties on other rows, to a certified gap. Nothing is searched. */
export async function refit(model: Model, data: Data, given: RefitOptions = {}): Promise<Model> {
  const file = refittable(model);
  const taken = takeRefitOptions(given);
  const progress = new Reporter(taken.onProgress);
  const pace = new Pace(taken.signal, () => progress.report());
  const table = toTable(data);
  if (table.rows === 0) throw new DpamError("BAD_DATA", "The data have no rows.");
  const { kept, gone } = keptFeatures(file, table, taken.exclude ?? []);
  const options = optionsOn(file, table, kept, taken);
  checkTableSize(table, [...(options.features ?? [])], options, false);
  progress.report();
  const dataset = await readRows(file, table, options, pace);
  dataset.warnings.push(
    ...gone.map((name) => `Left out column ${quote(name)}: the data lack it, and no component used it.`),
  );
  const call = { options, notation: notationOf(data) ?? file.notation, pace, progress };
  return withDataset(call, dataset, (session) => solveAgain(model, file, session));
}

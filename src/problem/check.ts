// The loader leaves a file's problem unchecked, so that `dpam/predict` does not pay for it.
import { DpamError, quote } from "../errors.js";
import { check, checkEach, isBetween, isDistinct, isFlag, isList, isObject, isText } from "../model/checks.js";
import type { Label, ModelFile, SavedBasis, SavedBlock, SavedProblem } from "../types.js";
import { PENALTIES } from "./tuning.js";

export type Refittable = ModelFile & { problem: SavedProblem };

/** Far more than any fit uses. Each costs a value at every knot. */
const MOST_WAVES = 1024;

const isPositive = (value: unknown): boolean => isBetween(value, 0, Infinity);
const isFactor = (value: unknown): boolean => value === 0 || isPositive(value);
const isCount = (value: unknown, below: number): boolean => Number.isInteger(value) && isBetween(value, -1, below);

function isScale(scale: SavedBasis["scale"]): boolean {
  if (typeof scale === "string") return ["quantile", "range", "standard", "none"].includes(scale);
  return isObject(scale) && Number.isFinite(scale.centre) && isPositive(scale.spread);
}

function isBasis(basis: SavedBasis, { axes, monotone = {}, seasons = [] }: ModelFile): boolean {
  if (!isObject(basis) || !isCount(basis.axis, axes.length)) return false;
  const { hinges, steps, hasTails, isInInteraction = false, waves, cone, fences = [0, 0], cells = 1 } = basis;
  const axis = axes[basis.axis];
  const direction = Object.hasOwn(monotone, axis.feature) ? (monotone[axis.feature] === "increasing" ? 1 : -1) : 0;
  const isCyclic = seasons.some(({ name, type }) => name === axis.feature && type === "number");
  const knots = axis.kind === "linear" ? axis.knots.length : 0;
  const isCone =
    isObject(cone) &&
    cone?.direction === direction &&
    isList([cone.isAnchored, cone.hasMargin], isFlag) &&
    (!cone.hasMargin || knots > 3) &&
    ["none", "runs", "hinges", "smooth", "arcs"].includes(cone.curves);
  return (
    isList([hinges, steps, hasTails, isInInteraction], isFlag) &&
    (!hinges || (axis.kind === "linear" && !cone)) &&
    (waves === null || isCount(waves, MOST_WAVES)) &&
    isScale(basis.scale) &&
    ["paper", "curve", "surface", "noise"].includes(basis.weighting) &&
    (cone === undefined ? direction === 0 : isCone) &&
    basis.isCyclic === (isCyclic || undefined) &&
    (basis.hasGap === undefined || (basis.hasGap === true && isCyclic && knots > 2)) &&
    (basis.isTrend === undefined || (basis.isTrend === true && axis.kind === "linear")) &&
    isList(fences, Number.isFinite) &&
    fences.length === 2 &&
    fences[0] <= fences[1] &&
    isCount(cells, 2 ** 16)
  );
}

function isFactors(factors: NonNullable<SavedBlock["factors"]>): boolean {
  const isTable = (table: Record<number, number>): boolean =>
    isObject(table) && Object.entries(table).every(([key, factor]) => /^\d+$/.test(key) && isFactor(factor));
  return isObject(factors) && [factors.rest, factors.lambda].every(isFactor) && isTable(factors.groups);
}

function isBlock(block: SavedBlock, { problem, axes, intercepts, classes }: Refittable): boolean {
  if (!isObject(block) || !isList(block.bases, (index) => isCount(index, problem.bases.length))) return false;
  const bases = block.bases.map((index) => problem.bases[index]);
  return (
    bases.length > 0 &&
    isDistinct(bases.map(({ axis }) => axes[axis].feature)) &&
    bases.every(({ cone }) => !cone === !bases[0].cone) &&
    (intercepts ? !!classes?.includes(block.class as Label) : !("class" in block)) &&
    (block.factors === undefined || isFactors(block.factors))
  );
}

function checkProblem(file: Refittable): void {
  const { problem } = file;
  check(isObject(problem), "problem");
  const { roles, optimism } = problem;
  check(isObject(roles) && Object.values(roles).every((role) => role === true || isText(role)), "problem.roles");
  for (const name of PENALTIES) {
    const values = [problem[name]].flat();
    check(values.length > 0 && values.every(isFactor), `problem.${name}`);
  }
  check(
    isList(problem.tuned, (name) => PENALTIES.includes(name)),
    "problem.tuned",
  );
  check(isPositive(problem.rows), "problem.rows");
  check(
    optimism === undefined || (isPositive(optimism?.ratio) && Number.isFinite(optimism.shift ?? 0)),
    "problem.optimism",
  );
  for (const name of ["cleans", "purify", "smooth"] as const) check(isFlag(problem[name]), `problem.${name}`);
  checkEach(problem.bases, "problem.bases", (basis) => isBasis(basis, file));
  checkEach(problem.blocks, "problem.blocks", (block) => isBlock(block, file));
  check(isDistinct(problem.blocks.map((block) => JSON.stringify([block.class, block.bases]))), "problem.blocks");
}

/** A copy of a model's file, if its problem is there and is sound. */
export function refittable(model: { toJSON(): ModelFile }): Refittable {
  const file = typeof model?.toJSON === "function" ? model.toJSON() : undefined;
  if (file?.format !== "dpam") {
    throw new DpamError("BAD_MODEL", `refit needs a model from fit or loadModel, not ${quote(model)}.`);
  }
  if (file.version < 3 || file.problem === undefined) {
    throw new DpamError(
      "BAD_MODEL",
      `This model, of format version ${file.version}, does not hold the problem that it solves. Fit it once more with this release, and the new model can be refitted.`,
    );
  }
  checkProblem(file as Refittable);
  // A refit would lose them without a word.
  if (file.edits?.length) {
    throw new DpamError("NEWER_MODEL", "This release predicts from a model with edits, but cannot refit one.");
  }
  return file as Refittable;
}

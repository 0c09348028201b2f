import { CYCLES } from "../data/cycles.js";
import { DpamError, quote } from "../errors.js";
import { SCORINGS } from "../families/outcomes.js";
import type {
  Axis,
  Component,
  Diagnostics,
  Edit,
  Feature,
  Grid,
  Intervals,
  Label,
  ModelFile,
  Notation,
  NumericFeature,
  Score,
} from "../types.js";
import {
  check,
  checkEach,
  isBetween,
  isDistinct,
  isFlag,
  isLabel,
  isList,
  isModest,
  isNumbers,
  isObject,
  isRising,
  isText,
} from "./checks.js";
import { gridSize, NOWHERE, nodeCount } from "./locate.js";
import { Model } from "./model.js";
import { unpack } from "./packing.js";

export const FORMAT_VERSION = 3;

function isScore(found: Score): boolean {
  if (!isObject(found)) return false;
  const { metric, score, baseline, r2 = 0, auc = 0, accuracy = 0, calibration = [] } = found;
  return (
    isText(metric) &&
    isNumbers([score, baseline, r2, auc, accuracy]) &&
    isList(calibration, (bin) => isNumbers([bin?.predicted, bin?.observed, bin?.rows]))
  );
}

const isShares = (shares: number[], count: number): boolean => isNumbers(shares) && shares.length === count;

function isFeature(feature: Feature): boolean {
  if (!isObject(feature) || !isText(feature.name)) return false;
  if (!isNumbers(feature.shares) || !Number.isFinite(feature.missing)) return false;
  const bins = feature.shares.length;
  const { special } = feature as NumericFeature;
  if (feature.weighted !== undefined && !isShares(feature.weighted, bins + (special?.codes?.length ?? 0) + 1))
    return false;
  if ("edges" in feature) {
    const { type, edges, values = [], breaks = [] } = feature;
    if (special !== undefined && !(isRising(special?.codes) && isShares(special.shares, special.codes.length)))
      return false;
    // A column of one value and gaps has a single bin without width.
    const isOrdered = isRising(edges) || (bins === 1 && isModest(edges) && edges[0] === edges[1]);
    return (
      ["number", "date"].includes(type) &&
      isOrdered &&
      edges.length === bins + 1 &&
      isRising(values) &&
      isRising(breaks)
    );
  }
  const { type, levels } = feature;
  return (
    ["category", "boolean"].includes(type) && isList(levels, isText) && isDistinct(levels) && levels.length === bins
  );
}

function isNotation(notation: Notation): boolean {
  if (!isObject(notation)) return false;
  const { delimiter = "", decimal = "point", dateOrder = "ymd", missing = [] } = notation;
  const isKnown = ["point", "comma"].includes(decimal) && ["dmy", "mdy", "ymd"].includes(dateOrder);
  return isKnown && isText(delimiter) && isList(missing, isText);
}

function isAxis(axis: Axis, features: Map<string, Feature>): boolean {
  const feature = isObject(axis) && features.get(axis.feature);
  if (!feature || !isFlag(axis.missing)) return false;
  if ("edges" in feature) {
    if (axis.kind !== "linear" && axis.kind !== "constant") return false;
    const { kind, knots, special = [], extrapolate = true } = axis;
    const { breaks } = feature;
    return (
      isRising(knots) &&
      knots.length > Number(kind === "linear") &&
      extrapolate === true &&
      isNumbers(special) &&
      String(special) === String(feature.special?.codes ?? []) &&
      (!breaks || (kind === "constant" && knots.slice(1).every((knot) => breaks.includes(knot)))) &&
      nodeCount(axis) < NOWHERE
    );
  }
  if (axis.kind !== "levels" || !isFlag(axis.other) || !isList([axis.from, axis.to], Number.isInteger)) return false;
  return axis.from >= 0 && axis.from < axis.to && axis.to <= feature.levels.length && nodeCount(axis) < NOWHERE;
}

function isGrid(table: Grid<number>, features: string[], { axes, version }: ModelFile): boolean {
  if (!isObject(table) || !isList(table.axes, (index) => Number.isInteger(index) && axes[index])) return false;
  const own = table.axes.map((index) => axes[index]);
  return (
    own.length >= (table.moved || version > 2 ? 1 : features.length) &&
    isDistinct(own.map((axis) => axis.feature)) &&
    own.every((axis) => features.includes(axis.feature)) &&
    isModest([table.average]) &&
    isModest(table.values) &&
    (table.step === undefined || (isModest([table.step]) && isModest(unpack(table.values, own, table.step)))) &&
    table.values.length === gridSize(own)
  );
}

function isComponent(component: Component<number>, file: ModelFile, known: Map<string, Feature>): boolean {
  if (!isObject(component)) return false;
  const { family, classes } = file;
  const { features, tables, support, rows = [], error, mean = 0 } = component;
  return (
    isList(features, isText) &&
    features.length > 0 &&
    isDistinct(features) &&
    features.every((name) => known.has(name)) &&
    isNumbers([component.norm, component.share, mean]) &&
    (family === "multinomial" ? !!classes?.includes(component.class as Label) : !("class" in component)) &&
    isNumbers(rows) &&
    (error === undefined || isGrid(error, features, file)) &&
    (support === undefined || isText(support)) &&
    isList(tables, (table) => isGrid(table, features, file)) &&
    tables.length > 0
  );
}

function isHorizon(horizon: NonNullable<Intervals["horizon"]>, { features }: ModelFile): boolean {
  if (!isObject(horizon)) return false;
  const { feature, times, factors } = horizon;
  return (
    features.some((found) => found.name === feature && "edges" in found) &&
    isRising(times) &&
    times.length > 1 &&
    isShares(factors, times.length) &&
    factors.every((factor, k) => factor > 0 && factor >= (factors[k - 1] ?? 0))
  );
}

function isEdit(edit: Edit): boolean {
  if (!isObject(edit) || !isText(edit.note ?? "") || !isLabel(edit.class ?? 0) || !isNumbers([edit.shift ?? 0]))
    return false;
  if ("drop" in edit) return isList(edit.drop, isText) && edit.drop.length > 0;
  const { feature, from = 0, to = 0, at = 0, level = "", set } = edit;
  const isSetting = Number.isFinite(set) || ["flat", "line", "increasing", "decreasing"].includes(set as string);
  return isList([feature, level], isText) && isNumbers([from, to, at]) && isSetting;
}

/** What version 3 added and an earlier release would overlook, so that no file of an earlier version may hold it. */
function hasAdditions({ exposure, edits, intervals, floor, ceiling, axes, seasons = [] }: ModelFile): boolean {
  return (
    [exposure, edits, intervals?.horizon, floor, ceiling].some((field) => field !== undefined) ||
    axes.some((axis) => "special" in axis || "extrapolate" in axis) ||
    seasons.some(({ cycle }) => cycle === "month")
  );
}

function isIntervals(intervals: Intervals, file: ModelFile): boolean {
  if (!isObject(intervals)) return false;
  const { predictions, probabilities, targets, horizon, dispersion } = intervals;
  return (
    (dispersion === undefined || (file.exposure !== undefined && isModest([dispersion]) && dispersion >= 0)) &&
    (horizon === undefined || isHorizon(horizon, file)) &&
    isList([predictions, probabilities], (list) => isRising(list) && list.length > 0) &&
    isList(targets, (row) => isModest(row) && row.length === probabilities.length) &&
    targets.length === predictions.length
  );
}

function isDiagnostics(found: Diagnostics): boolean {
  return (
    isObject(found) &&
    isList([found.status, found.solver, found.backend], isText) &&
    isNumbers([found.objective, found.gap, found.tolerance, found.cycles, found.rows, found.droppedRows]) &&
    isNumbers([found.coefficients, found.recoveries, found.passes ?? 0, ...[found.rho, found.lambda].flat()]) &&
    isList(found.warnings, isText) &&
    isList(found.droppedColumns, (column) => isText(column?.name) && isText(column.reason)) &&
    (found.trend === undefined || (isText(found.trend?.feature) && typeof found.trend.continues === "boolean")) &&
    isScore(found.training) &&
    (found.validation === undefined || isScore(found.validation)) &&
    isList(found.tuning, (point) => isText(point?.stage) && isNumbers([point.rho, point.lambda, point.score])) &&
    isList(found.trace, (point) => isNumbers([point?.cycle, point?.objective, point?.gap ?? 0]))
  );
}

function validate(file: ModelFile): void {
  if (file?.format !== "dpam") {
    const isCopy = file?.components;
    const advice = isCopy ? " To copy a model, use model.toJSON()." : "";
    throw new DpamError("BAD_MODEL", `This is not a dpam model: it has no "format": "dpam".${advice}`);
  }
  check(Number.isInteger(file.version) && file.version >= 1, "version");
  if (file.version > FORMAT_VERSION) {
    throw new DpamError(
      "NEWER_MODEL",
      `The model has format version ${file.version}, newer than this release reads (${FORMAT_VERSION}). Upgrade dpam.`,
    );
  }
  const { family, classes, intercepts, seasons = [], monotone = {}, importance = [], edits = [], exposure } = file;
  const isMultinomial = family === "multinomial";
  check(isText(family) && Object.hasOwn(SCORINGS, family), "family");
  check(family !== "tweedie" || isBetween(file.power, 1, 2), "power");
  check(family !== "quantile" || isBetween(file.quantile, 0, 1), "quantile");
  const ends = [file.floor, file.ceiling].filter((end) => end !== undefined);
  check(ends.length === 0 || (family === "quantile" && isNumbers(ends) && !(ends[0] > ends[1])), "floor");
  check(file.target === null || isText(file.target), "target");
  const count = classes && isList(classes, isLabel) && isDistinct(classes) ? classes.length : 0;
  check(isMultinomial ? count >= 2 : family === "binomial" ? count === 2 : classes === null, "classes");
  check(
    isMultinomial ? intercepts && isModest(intercepts) && intercepts.length === count : intercepts === undefined,
    "intercepts",
  );
  check(file.offset === null || file.offset === true || isText(file.offset), "offset");
  const isRate = (exposure === true || isText(exposure)) && SCORINGS[family](file).link === "log";
  check(exposure === undefined || isRate, "exposure");
  check(["clamp", "linear"].includes(file.extrapolate), "extrapolate");
  check(isModest([file.intercept]), "intercept");
  check(file.notation === undefined || isNotation(file.notation), "notation");

  checkEach(file.features, "features", isFeature);
  const isDate = (source: string): boolean =>
    file.features.some(({ name, type }) => name === source && type === "date");
  checkEach(
    seasons,
    "seasons",
    (found) =>
      isFeature(found) &&
      isDate(found.source) &&
      Object.hasOwn(CYCLES, found.cycle) &&
      (found.cycle !== "month" || !("levels" in found) || found.levels.length === CYCLES.month.period),
  );
  const features = new Map([...file.features, ...seasons].map((feature) => [feature.name, feature]));
  check(features.size === file.features.length + seasons.length, "features");
  check(isObject(monotone) && isList(Object.values(monotone), isText), "monotone");
  checkEach(importance, "importance", (found) => features.has(found?.feature) && Number.isFinite(found.value));
  check(file.intervals === undefined || isIntervals(file.intervals, file), "intervals");
  checkEach(file.axes, "axes", (axis) => isAxis(axis, features));
  checkEach(file.components, "components", (component) => isComponent(component, file, features));
  check(
    isDistinct(file.components.map((component) => JSON.stringify([component.class, ...component.features.toSorted()]))),
    "components",
  );
  check(isDiagnostics(file.diagnostics), "diagnostics");
  checkEach(edits, "edits", isEdit);
  check(edits.length > 0 === (file.diagnostics.status === "edited"), "diagnostics.status");
  check(file.version > 2 || !hasAdditions(file), "version");
}

/** A checked copy of a saved model, in the current format. */
export function readModelFile(saved: string | object): ModelFile {
  let file: ModelFile;
  try {
    file = JSON.parse(typeof saved === "string" ? saved.replace(/^\uFEFF/, "") : JSON.stringify(saved));
  } catch (cause) {
    throw new DpamError("BAD_MODEL", `The model is not valid JSON, and may be cut short: ${quote(String(cause))}.`);
  }
  validate(file);
  return file;
}

/** Loads a model from the JSON text of `model.toJSON()`, or from the parsed object. */
export async function loadModel(saved: string | object): Promise<Model> {
  return new Model(readModelFile(saved));
}

import { CYCLES } from "../data/cycles.js";
import { DpamError, quote } from "../errors.js";
import { SCORINGS } from "../families/outcomes.js";
import type {
  Axis,
  Component,
  Diagnostics,
  Feature,
  Grid,
  Intervals,
  Label,
  ModelFile,
  Notation,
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

function isFeature(feature: Feature): boolean {
  if (!isObject(feature) || !isText(feature.name)) return false;
  if (!isNumbers(feature.shares) || !Number.isFinite(feature.missing)) return false;
  const bins = feature.shares.length;
  if ("edges" in feature) {
    const { type, edges, values = [] } = feature;
    // A column of one value and gaps has a single bin without width.
    const isOrdered = isRising(edges) || (bins === 1 && isModest(edges) && edges[0] === edges[1]);
    return ["number", "date"].includes(type) && isOrdered && edges.length === bins + 1 && isRising(values);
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
    return isRising(axis.knots) && axis.knots.length > Number(axis.kind === "linear") && nodeCount(axis) < NOWHERE;
  }
  if (axis.kind !== "levels" || !isFlag(axis.other) || !isList([axis.from, axis.to], Number.isInteger)) return false;
  return axis.from >= 0 && axis.from < axis.to && axis.to <= feature.levels.length && nodeCount(axis) < NOWHERE;
}

function isGrid(table: Grid<number>, features: string[], axes: Axis[]): boolean {
  if (!isObject(table) || !isList(table.axes, (index) => Number.isInteger(index) && axes[index])) return false;
  const own = table.axes.map((index) => axes[index]);
  return (
    own.length >= (table.moved ? 1 : features.length) &&
    isDistinct(own.map((axis) => axis.feature)) &&
    own.every((axis) => features.includes(axis.feature)) &&
    isModest([table.average]) &&
    isModest(table.values) &&
    (table.step === undefined || (isModest([table.step]) && isModest(unpack(table.values, own, table.step)))) &&
    table.values.length === gridSize(own)
  );
}

function isComponent(component: Component<number>, { axes, family, classes }: ModelFile): boolean {
  if (!isObject(component)) return false;
  const { features, tables, support, rows = [], error } = component;
  return (
    isList(features, isText) &&
    features.length > 0 &&
    isDistinct(features) &&
    isNumbers([component.norm, component.share]) &&
    (family === "multinomial" ? !!classes?.includes(component.class as Label) : !("class" in component)) &&
    isNumbers(rows) &&
    (error === undefined || isGrid(error, features, axes)) &&
    (support === undefined || isText(support)) &&
    isList(tables, (table) => isGrid(table, features, axes)) &&
    tables.length > 0
  );
}

function isIntervals(intervals: Intervals): boolean {
  if (!isObject(intervals)) return false;
  const { predictions, probabilities, targets } = intervals;
  return (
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
  const { family, classes, intercepts, seasons = [], monotone = {}, importance = [] } = file;
  const isMultinomial = family === "multinomial";
  check(isText(family) && Object.hasOwn(SCORINGS, family), "family");
  check(family !== "tweedie" || isBetween(file.power, 1, 2), "power");
  check(family !== "quantile" || isBetween(file.quantile, 0, 1), "quantile");
  check(file.target === null || isText(file.target), "target");
  const count = classes && isList(classes, isLabel) && isDistinct(classes) ? classes.length : 0;
  check(isMultinomial ? count >= 2 : family === "binomial" ? count === 2 : classes === null, "classes");
  check(
    isMultinomial ? intercepts && isModest(intercepts) && intercepts.length === count : intercepts === undefined,
    "intercepts",
  );
  check(file.offset === null || file.offset === true || isText(file.offset), "offset");
  check(["clamp", "linear"].includes(file.extrapolate), "extrapolate");
  check(isModest([file.intercept]), "intercept");
  check(file.notation === undefined || isNotation(file.notation), "notation");

  checkEach(file.features, "features", isFeature);
  const isDate = (source: string): boolean =>
    file.features.some(({ name, type }) => name === source && type === "date");
  checkEach(
    seasons,
    "seasons",
    (found) => isFeature(found) && isDate(found.source) && Object.hasOwn(CYCLES, found.cycle),
  );
  const features = new Map([...file.features, ...seasons].map((feature) => [feature.name, feature]));
  check(features.size === file.features.length + seasons.length, "features");
  check(isObject(monotone) && isList(Object.values(monotone), isText), "monotone");
  checkEach(importance, "importance", (found) => features.has(found?.feature) && Number.isFinite(found.value));
  check(file.intervals === undefined || isIntervals(file.intervals), "intervals");
  checkEach(file.axes, "axes", (axis) => isAxis(axis, features));
  checkEach(file.components, "components", (component) => isComponent(component, file));
  check(
    isDistinct(file.components.map((component) => JSON.stringify([component.class, ...component.features.toSorted()]))),
    "components",
  );
  check(isDiagnostics(file.diagnostics), "diagnostics");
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

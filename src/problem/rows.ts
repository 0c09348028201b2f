// New rows, read as those of the saved model were: with its types, its spelling of levels, its classes and its seasons.
import { cached } from "../arrays.js";
import { type Column, countLevels, rankLevels } from "../data/columns.js";
import { type Dataset, readDataset } from "../data/dataset.js";
import { levelFinder } from "../data/levels.js";
import { forTuning, leaveOut } from "../data/prepare.js";
import { seasonColumn } from "../data/seasons.js";
import { missingColumn, type Table } from "../data/table.js";
import { DpamError, quote } from "../errors.js";
import type { Response } from "../families/family.js";
import { familyOf } from "../families/index.js";
import type { Pace } from "../pace.js";
import type { FitOptions } from "../training/options.js";
import type { CategoryFeature, Feature } from "../types.js";
import type { Refittable } from "./check.js";

const BOOLEANS = ["true", "false"];

/** The model's columns that the table has and the caller keeps, and those that are gone but not missed. */
export function keptFeatures(
  { features, seasons = [], components }: Refittable,
  table: Table,
  exclude: readonly string[],
): { kept: Feature[]; gone: string[] } {
  const names = table.names();
  const present = new Set(names);
  const known = features.map(({ name }) => name);
  const stranger = exclude.find((name) => !present.has(name) && !known.includes(name));
  if (stranger !== undefined) throw missingColumn(stranger, known);
  const sourceOf = (name: string): string => seasons.find((season) => season.name === name)?.source ?? name;
  const used = new Set(components.flatMap((component) => component.features.map(sourceOf)));
  const gone = known.filter((name) => !present.has(name) && !exclude.includes(name));
  const needed = gone.find((name) => used.has(name));
  if (needed !== undefined) {
    const { code, message } = missingColumn(needed, names);
    throw new DpamError(code, `${message} To refit without its components, name it in "exclude".`);
  }
  return { kept: features.filter(({ name }) => present.has(name) && !exclude.includes(name)), gone };
}

/** A level that `predict` would take for one of the model's gets that one's name. */
function respelled(column: Column, { type, levels: saved }: CategoryFeature): Column {
  const known = type === "boolean" ? BOOLEANS : saved;
  const find = levelFinder(known);
  const names = column.levels.map((level) => known[find(level)] ?? level);
  const odd = type === "boolean" ? names.find((name) => !BOOLEANS.includes(name)) : undefined;
  if (odd !== undefined) {
    throw new DpamError(
      "BAD_VALUE",
      `Column ${quote(column.name)} has ${quote(odd)}: the model expects true or false.`,
    );
  }
  const codes = new Map<string, number>();
  const recoded = names.map((name) => cached(codes, name, () => codes.size));
  if (codes.size === names.length) return { ...column, type, levels: names };
  const values = column.values.map((code) => recoded[code] ?? NaN);
  return rankLevels({ ...column, type, values, levels: [...codes.keys()], counts: countLevels(values, codes.size) });
}

function conformed(column: Column, feature: Feature): Column {
  if ("levels" in feature) return respelled(column, feature);
  if (column.type === "date" && feature.type === "number") {
    throw new DpamError("BAD_VALUE", `Column ${quote(column.name)} has dates, but the model has numbers there.`);
  }
  return { ...column, type: feature.type };
}

function newLevelWarnings({ name, levels }: Column, feature: Feature): string[] {
  const known = new Set("levels" in feature ? feature.levels : []);
  const fresh = levels.filter((level) => !known.has(level));
  if (fresh.length === 0) return [];
  const found = fresh.length > 1 ? `${fresh.length.toLocaleString("en")} new levels, such as` : "a new level,";
  return [`Column ${quote(name)} has ${found} ${quote(fresh[0])}.`];
}

/** An intercept has no optimum without a row of each class, or without any amount. */
function checkTarget(response: Response, target: FitOptions["target"]): void {
  const { y, classes } = response;
  const { kind, needsPositive } = familyOf(response).domain;
  const fail = (why: string): DpamError =>
    new DpamError("BAD_TARGET", `The target ${quote(typeof target === "string" ? target : "target")} ${why}.`);
  if (needsPositive && !y.some((value) => value > 0)) throw fail("is 0 in every row");
  if (!classes) return;
  const isSeen = kind === "binary" ? [y.some((p) => p < 1), y.some((p) => p > 0)] : countLevels(y, classes.length);
  const lost = classes.find((_, k) => !isSeen[k]);
  if (lost !== undefined) throw fail(`has no row of the class ${quote(lost)}. A refit needs every class of the model`);
}

/** With the model's seasons, however short the new span, and with the model's order among levels of equal count. */
function likeModel(dataset: Dataset, { features, seasons = [] }: Refittable): Dataset {
  const own = dataset.columns.filter(({ season }) => !season);
  const saved = new Map(features.map((feature) => [feature.name, feature]));
  for (const column of own) {
    const feature = saved.get(column.name) as Feature;
    if (!("levels" in feature)) continue;
    const ranks = new Map(feature.levels.map((level, rank) => [level, rank]));
    rankLevels(
      column,
      Int32Array.from(column.levels, (level) => ranks.get(level) ?? ranks.size),
    );
  }
  const derived = seasons.flatMap(({ name, source, cycle }) =>
    own.filter((column) => column.name === source).map((date) => ({ ...seasonColumn(date, cycle), name })),
  );
  return { ...dataset, columns: [...own, ...derived] };
}

/** The paper's bases have no seasons, so with this the rows are prepared without a search for any. */
const WITHOUT_SEASONS = { basis: "linear" };

/** `options.features` names the columns to read. */
export async function readRows(file: Refittable, table: Table, options: FitOptions, pace: Pace): Promise<Dataset> {
  const saved = new Map(file.features.map((feature) => [feature.name, feature]));
  const read = await readDataset(table, [...(options.features ?? [])], options, pace, {
    response: file,
    conform: (column) => conformed(column, saved.get(column.name) as Feature),
  });
  checkTarget(read.response, options.target);
  read.warnings.push(...read.columns.flatMap((column) => newLevelWarnings(column, saved.get(column.name) as Feature)));
  const { cleans } = file.problem;
  return likeModel(cleans ? await forTuning(read, table, { ...options, ...WITHOUT_SEASONS }, pace) : read, file);
}

export async function withoutRows(
  file: Refittable,
  dataset: Dataset,
  rows: number[],
  options: FitOptions,
  pace: Pace,
): Promise<Dataset> {
  return likeModel(await leaveOut(dataset, rows, { ...options, ...WITHOUT_SEASONS }, pace), file);
}

import { checkOptions, oneOf, type Rule, whole } from "../api/options.js";
import type { Data } from "../data/table.js";
import { DpamError, quote, suggest } from "../errors.js";
import type { Model } from "../model/model.js";
import type { Label } from "../types.js";
import { sharedRange } from "./page/outline.js";
import { page } from "./page/page.js";
import { rankingBars } from "./plots/bars.js";
import { drawing } from "./plots/component.js";
import { convergence, tuningCurves } from "./plots/history.js";
import { type Picture, tiled, toSvg } from "./plots/picture.js";
import { compare, comparisonPicture } from "./plots/predictions.js";
import { keyOf, type Term, termOf, termsOf } from "./term.js";
import { effectText, termText } from "./text.js";

export interface PlotOptions {
  /** In pixels, from 280 to 2000; for a term drawn as slices, of each slice. The default is 480. */
  width?: number;
}

export interface ComponentOptions extends PlotOptions {
  /** "shared" draws curves and bars on one scale that holds all main effects, as the report does. The default is "own". */
  scale?: "own" | "shared";
  /** In a multinomial model, the one class to draw. The default is all that have the component. */
  class?: Label;
}

export interface ImportanceOptions extends PlotOptions {
  /** "column" draws `model.importance`. The default is "component". */
  by?: "component" | "column";
}

/** Slices lie in rows of this many. */
const SLICES_ACROSS = 4;

function checkModel(model: Model): void {
  // By shape, since a model may come from another copy of the package, such as the single-file build.
  if (typeof model?.effect === "function") return;
  throw new DpamError("BAD_MODEL", `Expected a model from "await fit" or "await loadModel", not ${quote(model)}.`);
}

function plot(
  model: Model,
  options: PlotOptions,
  label: string,
  picture: (width: number) => Picture,
  rules: Record<string, Rule> = {},
): string {
  checkModel(model);
  checkOptions(options, { width: whole(280, 2000), ...rules }, []);
  return toSvg(picture(options?.width ?? 480), label).text;
}

/** One self-contained HTML page. With data that hold the target, it also compares predictions with it. */
export function renderReport(model: Model, data?: Data): string {
  checkModel(model);
  return page(model, data ?? undefined).text;
}

function findTerm(model: Model, names: string[], label?: Label): Term {
  const matching = model.components.filter(({ features }) => keyOf(features) === keyOf(names));
  const own = matching.filter((found) => label === undefined || found.class === label);
  if (own.length > 0) return termOf(model, own);
  const known = [...model.features, ...model.seasons].map(({ name }) => name);
  const unknown = names.find((name) => !known.includes(name));
  const hint = unknown === undefined ? " See model.components for those it has." : suggest(unknown, known);
  const whose = matching.length > 0 ? ` for the class ${quote(label)}` : "";
  throw new DpamError("BAD_OPTION", `The model has no component ${quote(names)}${whose}.${hint}`);
}

/** One component as SVG: curves, bars, a heat map or slices. Name its features in any order. */
export function plotComponent(
  model: Model,
  features: string | readonly string[],
  options: ComponentOptions = {},
): string {
  const names = [features].flat().map(String);
  const picture = (width: number): Picture => {
    const shared = options?.scale === "shared" ? sharedRange(model) : undefined;
    return tiled(drawing(findTerm(model, names, options?.class), width).pictures(shared), SLICES_ACROSS);
  };
  const isClass = (value: unknown): boolean => model.classes?.includes(value as Label) ?? false;
  const rules: Record<string, Rule> = { scale: oneOf("own", "shared"), class: ["one of model.classes", isClass] };
  return plot(model, options, `Effect of ${termText(names)}`, picture, rules);
}

/** The largest components, or the most important columns, as SVG bars. */
export function plotImportance(model: Model, options: ImportanceOptions = {}): string {
  const byColumn = options?.by === "column";
  const picture = (width: number): Picture => {
    const ranked = byColumn
      ? model.importance.map(({ feature, value }) => ({ label: feature, value }))
      : termsOf(model).map(({ name, size }) => ({ label: name, value: size }));
    return rankingBars(ranked, `typical ${effectText(model)}`, width);
  };
  const label = byColumn ? "Columns by importance" : "Components by size";
  return plot(model, options, label, picture, { by: oneOf("component", "column") });
}

/** The held-out score of each trial that tuning made, as SVG. */
export function plotTuning(model: Model, options: PlotOptions = {}): string {
  return plot(model, options, "Tuning", (width) => tuningCurves(model.diagnostics, width));
}

/** The duality gap by cycle, as SVG. */
export function plotConvergence(model: Model, options: PlotOptions = {}): string {
  return plot(model, options, "Convergence", (width) => convergence(model.diagnostics, width));
}

/** Predicted against actual, or calibration for classes, as SVG. The data must hold the target. */
export function plotPredictions(model: Model, data: Data, options: PlotOptions = {}): string {
  return plot(model, options, "Predictions against the target", (width) => {
    const found = compare(model, data);
    if (typeof found !== "string") return comparisonPicture(model, found, width);
    throw new DpamError("BAD_TARGET", `Predictions cannot be compared with the target: ${found}.`);
  });
}

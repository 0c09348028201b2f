// A model's components as functions that a plot can ask for values, whatever the family.
import type { Bounds, Model } from "../model/model.js";
import { hasData } from "../model/support.js";
import type { Component, Feature, Label } from "../types.js";
import { classDimension, type Dimension, dimensionOf, type Value } from "./scales/dimension.js";
import { effectText, termText } from "./text.js";

/** A value for each dimension. */
export type Point = Value[];

export interface Effect {
  dimensions: Dimension[];
  /** What the values are, in a few words. */
  unit: string;
  components: Component[];
  /** About how many training rows it covers. */
  rows: number;
  /** `columns` has the points' values along each dimension. */
  values(columns: Value[][]): Float64Array;
  band?(columns: Value[][]): Bounds;
  hasRows(point: Point): boolean;
}

/** The components with one set of features: one, or in a multinomial model up to one for each class. */
export interface Term extends Effect {
  name: string;
  features: string[];
  /** The table's columns that it reads. A season's column is its date. */
  columns: string[];
  /** The root mean square over the training rows and the classes. */
  size: number;
}

/** Asks `compute` once for each class, and gives each point its own class's answer. */
function byClass(labels: Value[], compute: (label: Label) => Float64Array): Float64Array {
  const answers = new Map([...new Set(labels)].map((label) => [label, compute(label as Label)]));
  return Float64Array.from(labels, (label, i) => (answers.get(label) as Float64Array)[i]);
}

export function termOf(model: Model, components: Component[]): Term {
  const names = components[0].features;
  const known = [...model.features, ...model.seasons];
  const features = names.map((name) => known.find((found) => found.name === name) as Feature);
  const dimensions = features.map((feature) => dimensionOf(feature, model.diagnostics.rows));
  if (model.classes && model.intercepts.length > 1) {
    dimensions.push(classDimension(model.target ?? "class", model.classes, components));
  }

  type Question = (data: Record<string, Value[]>, options: { class?: Label }) => Float64Array;
  const ask = (columns: Value[][], question: Question): Float64Array => {
    const data = Object.fromEntries(names.map((name, k) => [name, columns[k]]));
    const labels = columns[names.length];
    return labels ? byClass(labels, (label) => question(data, { class: label })) : question(data, {});
  };
  const band = (columns: Value[][]): Bounds => ({
    lower: ask(columns, (data, options) => model.band(names, data, options).lower),
    upper: ask(columns, (data, options) => model.band(names, data, options).upper),
  });
  const supported = components.find(({ support }) => support !== undefined) ?? components[0];
  return {
    name: termText(names),
    features: names,
    columns: [...new Set(names.map((name) => model.seasons.find((found) => found.name === name)?.source ?? name))],
    size: Math.hypot(...components.map(({ norm }) => norm)) / Math.sqrt(model.intercepts.length),
    dimensions,
    unit: effectText(model),
    components,
    rows: model.diagnostics.rows,
    values: (columns) => ask(columns, (data, options) => model.effect(names, data, options)),
    band: model.hasBands ? band : undefined,
    hasRows: (point) => hasData(supported, features, point as (number | string | null)[]),
  };
}

export const keyOf = (features: readonly string[]): string => JSON.stringify(features.toSorted());

/** Largest first. */
export function termsOf(model: Model): Term[] {
  const groups = new Map<string, Component[]>();
  for (const component of model.components) {
    const key = keyOf(component.features);
    groups.set(key, [...(groups.get(key) ?? []), component]);
  }
  return [...groups.values()].map((components) => termOf(model, components)).sort((a, b) => b.size - a.size);
}

/** The effect along these of its dimensions, in this order, with the others held at `held`. */
export function along(effect: Effect, dimensions: Dimension[], held = new Map<Dimension, Value>()): Effect {
  const places = effect.dimensions.map((dimension) => dimensions.indexOf(dimension));
  const fixed = effect.dimensions.map((dimension) => held.get(dimension) ?? null);
  const whole = (columns: Value[][]): Value[][] =>
    places.map((place, k) => columns[place] ?? new Array<Value>(columns[0].length).fill(fixed[k]));
  const { band } = effect;
  return {
    ...effect,
    dimensions,
    rows: [...held.keys()].reduce((rows, { feature }) => rows / (feature?.shares.length ?? 1), effect.rows),
    values: (columns) => effect.values(whole(columns)),
    band: band && ((columns) => band(whole(columns))),
    hasRows: (point) => effect.hasRows(places.map((place, k) => (place < 0 ? fixed[k] : point[place]))),
  };
}

/** Every pair of an x and a y as two columns, with x varying fastest. */
export function grid(xs: Value[], ys: Value[]): Value[][] {
  const columns = [0, 1].map(() => new Array<Value>(xs.length * ys.length));
  for (let k = 0; k < columns[0].length; k++) {
    columns[0][k] = xs[k % xs.length];
    columns[1][k] = ys[Math.floor(k / xs.length)];
  }
  return columns;
}

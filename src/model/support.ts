import type { Axis, Component, Feature } from "../types.js";

/** Levels past this many share one cell of a component's `support`. */
const SUPPORT_LEVELS = 48;

/** The cells by which `support` divides a feature: its bins and special codes, or its leading levels, then missing values. */
export function supportAxis(feature: Feature): Axis {
  const { name } = feature;
  if ("edges" in feature) {
    const [knots, special] = [feature.edges.slice(0, -1), feature.special?.codes];
    return { feature: name, kind: "constant", knots, missing: true, special };
  }
  const to = Math.min(feature.levels.length, SUPPORT_LEVELS);
  return { feature: name, kind: "levels", from: 0, to, other: true, missing: true };
}

/** A `support` of more cells than this is written in hexadecimal. Only three features have so many. */
const PLAIN_CELLS = 4096;

/** `cells` has a 0 or a 1 for each cell. */
export function writeSupport(cells: string): string {
  if (cells.length <= PLAIN_CELLS) return cells;
  return `x${cells.replace(/.{1,4}/g, (bits) => Number.parseInt(bits.padEnd(4, "0"), 2).toString(16))}`;
}

function cellOf(feature: Feature, value: number | string | null): [cell: number, cells: number] {
  if ("edges" in feature) {
    const bins = feature.edges.length - 1;
    const bin = feature.edges.findLastIndex((edge, j) => j < bins && edge <= Number(value));
    const codes = feature.special?.codes ?? [];
    const off = value === null ? codes.length : codes.indexOf(Number(value));
    return [off < 0 ? Math.max(bin, 0) : bins + off, bins + codes.length + 1];
  }
  const named = Math.min(feature.levels.length, SUPPORT_LEVELS);
  const level = feature.levels.indexOf(String(value));
  return [value === null ? named + 1 : level >= 0 && level < named ? level : named, named + 2];
}

/**
 * Whether training rows lie near a point. `features` and `point` follow the order of `component.features`;
 * a point holds numbers, level names, and null for missing.
 */
export function hasData(component: Component, features: Feature[], point: (number | string | null)[]): boolean {
  if (component.support === undefined) return true;
  let index = 0;
  features.forEach((feature, k) => {
    const [cell, cells] = cellOf(feature, point[k]);
    index = index * cells + cell;
  });
  const { support } = component;
  if (support[0] !== "x") return support[index] === "1";
  return (Number.parseInt(support[1 + (index >> 2)], 16) & (8 >> (index % 4))) > 0;
}

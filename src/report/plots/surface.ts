// An effect of two dimensions on a grid of pixels, and whether training rows lie near each.
import { offCodes } from "../../model/locate.js";
import type { Dimension, Value } from "../scales/dimension.js";
import type { Ruler } from "../scales/ruler.js";
import { type Effect, grid } from "../term.js";

/** Where a line of pixels lies along a ruler. */
export interface Side {
  ruler: Ruler;
  positions: number[];
}

export const centres = (pixels: number): number[] => Array.from({ length: pixels }, (_, j) => (j + 0.5) / pixels);

/** Between the values of other columns, no row can lie. */
const isContinuous = (dimension: Dimension): boolean => !("levels" in dimension || dimension.own);

/** Bins this much narrower than the axis are too thin to show as empty, like one between two whole numbers. */
const SLIVER = 0.02;

/** A value that stands for the fullest bin within reach, so that pixels in one bin ask for rows only once. */
function probe(dimension: Dimension, ruler: Ruler, position: number): Value | undefined {
  const value = ruler.valueAt(position);
  if (typeof value !== "number" || "levels" in dimension || !isContinuous(dimension)) return value;
  const { edges, shares, special } = dimension.feature;
  if (special?.codes.includes(value)) return value;
  const binOf = (at: number): number => {
    const near = ruler.valueAt(at);
    const x = typeof near === "number" && !special?.codes.includes(near) ? near : value;
    return shares.findLastIndex((_, j) => j === 0 || edges[j] <= x);
  };
  const bins = [position, position - SLIVER, position + SLIVER].map(binOf);
  return offCodes(edges[bins.reduce((best, bin) => (shares[bin] > 4 * shares[best] ? bin : best))], special?.codes);
}

/** Calls `compute` once, with every distinct point, and spreads its answers over the pixels. */
function spread(sides: (Value | undefined)[][], compute: (columns: Value[][]) => ArrayLike<number>): Float64Array {
  const [xs, ys] = sides.map((side) => [...new Set(side)].filter((value) => value !== undefined));
  const [columnOf, rowOf] = [xs, ys].map((values, k) => sides[k].map((value) => values.indexOf(value as Value)));
  const answers = compute(grid(xs, ys));
  const pixels = new Float64Array(columnOf.length * rowOf.length);
  let k = 0;
  for (const i of rowOf) {
    for (const j of columnOf) pixels[k++] = i < 0 || j < 0 ? Number.NaN : answers[i * xs.length + j];
  }
  return pixels;
}

/** Row by row. NaN is the space before the slots for codes and missing values. */
export function surface(effect: Effect, sides: [x: Side, y: Side]): Float64Array {
  return spread(
    sides.map(({ ruler, positions }) => positions.map(ruler.valueAt)),
    effect.values,
  );
}

/** A hole in the data is shown if it is this many times as long as the usual distance between rows. */
const HOLE = 2.5;
const [LEAST_HOLE, MOST_HOLE] = [0.06, 0.25];

/** Fills the short runs without data along a line of pixels. With few rows they are chance, and would be speckle. */
function closeHoles(held: Float64Array, start: number, stride: number, positions: number[], hole: number): void {
  let last = -1;
  positions.forEach((position, j) => {
    const here = held[start + j * stride];
    if (here === 1 && last >= 0 && Math.abs(position - positions[last]) <= hole) {
      for (let k = last + 1; k < j; k++) held[start + k * stride] = 1;
    }
    if (here !== 0) last = here === 1 ? j : -1;
  });
}

/** Row by row: 1 where training rows lie near. */
export function support(effect: Effect, sides: [x: Side, y: Side]): Uint8Array {
  const { dimensions, rows } = effect;
  const held = spread(
    sides.map(({ ruler, positions }, k) => positions.map((position) => probe(dimensions[k], ruler, position))),
    ([xs, ys]) => xs.map((x, k) => Number(effect.hasRows([x, ys[k]]))),
  );
  const hole = Math.min(Math.max(LEAST_HOLE, HOLE / Math.sqrt(rows)), MOST_HOLE);
  const [across, down] = sides.map(({ positions }) => positions);
  if (isContinuous(dimensions[0])) for (const i of down.keys()) closeHoles(held, i * across.length, 1, across, hole);
  if (isContinuous(dimensions[1])) for (const j of across.keys()) closeHoles(held, j, across.length, down, hole);
  return new Uint8Array(held);
}

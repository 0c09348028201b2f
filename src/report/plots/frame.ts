// What every plot of curves has: its axes, a histogram of the training rows, and the points to draw a curve through.
import * as Plot from "@observablehq/plot";
import { scaleLinear } from "d3-scale";
import { offCodes } from "../../model/locate.js";
import type { Numbers } from "../scales/dimension.js";
import { onLine, shareBelow } from "../scales/distribution.js";
import { type NumberRuler, numberRuler } from "../scales/ruler.js";
import type { Effect } from "../term.js";
import { signed } from "../text.js";
import {
  BOTTOM,
  type Domain,
  draw,
  heightFor,
  MARGINS,
  MUTED,
  type Picture,
  roundTicks,
  SHADE,
  valueAxis,
} from "./picture.js";

/** Points between the knots, for an axis that bends straight pieces. */
const SAMPLES = 64;
const BARS = 24;
/** The histogram's height, as a share of the curve's. */
const STRIP = 0.18;
/** Room above and below the curves, as a share of their height. */
const PAD = 0.05;

/** The margin, and so the ruler's length, is known only once the effects are. Nearly all of the width is near enough. */
export const rulerFor = (dimension: Numbers, width: number): NumberRuler =>
  numberRuler(dimension, width - 60, "across");

/** The column's own values if it has few; or else every corner of its curves, and both sides of every jump. */
export function corners({ components }: Effect, { feature, own }: Numbers, ruler: NumberRuler): number[] {
  if (own) return own;
  const before = (knot: number): number => knot - (Math.abs(knot) * Number.EPSILON || Number.MIN_VALUE);
  const axes = new Set(components.flatMap(({ tables }) => tables.flatMap((table) => table.axes)));
  const knots = [...axes].flatMap((axis) => {
    if (axis.kind === "levels" || axis.feature !== feature.name) return [];
    return axis.kind === "constant" ? [...axis.knots, ...axis.knots.map(before)] : axis.knots;
  });
  const even = Array.from({ length: SAMPLES + 1 }, (_, j) => ruler.numberAt((ruler.end * j) / SAMPLES));
  const inside = knots.filter((knot) => knot >= feature.edges[0] && knot <= feature.edges[feature.edges.length - 1]);
  return [...new Set([...inside, ...even].map((x) => offCodes(x, feature.special?.codes)))].sort((a, b) => a - b);
}

function histogram({ feature, own }: Numbers, ruler: NumberRuler): { from: number; to: number; share: number }[] {
  const step = ruler.end / BARS;
  const around = (at: number, size: number, share: number) => ({ from: at - size / 2, to: at + size / 2, share });
  const places = own?.map(ruler.place) ?? [];
  const size = Math.max(step / 3, Math.min(step, ...places.slice(1).map((at, j) => at - places[j])));
  const below = (j: number): number =>
    j === 0 ? 0 : j === BARS ? onLine(feature) : shareBelow(feature, ruler.numberAt(j * step));
  const bars = own
    ? places.map((at, j) => around(at, size, feature.shares[j]))
    : Array.from({ length: BARS }, (_, j) => around((j + 0.5) * step, step, below(j + 1) - below(j)));
  return [
    ...bars,
    ...ruler.slots.map(({ from, to, at, share }) => around(at, Math.min(step, to - from), share)),
  ].filter(({ share }) => share > 0);
}

export interface Frame {
  /** Pixels of a position on the ruler, and of an effect. */
  x(position: number): number;
  y(value: number): number;
  top: number;
  bottom: number;
  /** Keeps a band's edge within the plot. */
  within(value: number): number;
  draw(marks: Plot.Markish): Picture;
}

export function frame(effect: Effect, width: number, [low, high]: Domain): Frame {
  const [across] = effect.dimensions as Numbers[];
  const ruler = rulerFor(across, width);
  const [least, most] = [low - PAD * (high - low), high + PAD * (high - low)];
  const floor = least - (STRIP + 0.01) * (high - low);
  const { ticks, margin } = roundTicks([least, most], 4);
  const height = heightFor(width);
  const [top, bottom] = [MARGINS.marginTop, height - MARGINS.marginBottom];
  const bars = histogram(across, ruler);
  const tallest = Math.max(...bars.map(({ share }) => share));
  const axes = [
    valueAxis(ticks, signed, effect.unit, width - 10),
    Plot.axisX(
      ruler.ticks.map(({ at }) => at),
      { ...BOTTOM, tickFormat: (_, j) => ruler.ticks[j].label, label: ruler.title(width - margin - 20) },
    ),
    Plot.rectY(bars, {
      x1: "from",
      x2: "to",
      y1: floor,
      y2: ({ share }) => floor + STRIP * (high - low) * Math.max(share / tallest, 0.04),
      insetRight: 1,
      fill: SHADE,
    }),
    Plot.ruleY([0], { stroke: MUTED, strokeOpacity: 0.6 }),
  ];
  return {
    x: scaleLinear([0, 1], [margin, width - MARGINS.marginRight]),
    y: scaleLinear([floor, most], [bottom, top]),
    top,
    bottom,
    within: (value) => Math.max(least, Math.min(value, most)),
    draw: (marks) =>
      draw(width, height, {
        ...MARGINS,
        marginLeft: margin,
        x: { domain: [0, 1] },
        y: { domain: [floor, most] },
        marks: [axes, marks],
      }),
  };
}

// The main effect of a number or a date: a curve in its band, above a histogram of the training rows.
import * as Plot from "@observablehq/plot";
import type { Component } from "../../types.js";
import { textWidth } from "../labels.js";
import { labelOf, type Numbers } from "../scales/dimension.js";
import type { NumberRuler } from "../scales/ruler.js";
import type { Effect } from "../term.js";
import { count, percent } from "../text.js";
import { corners, type Frame, frame, rulerFor } from "./frame.js";
import { BLUE, INK } from "./picture.js";
import { type Spot, withSpots } from "./pointing.js";
import { rangeOf, reading, type Series, type Sketch, seriesOf } from "./series.js";
import { splitTrend } from "./trend.js";

/** Places at which a curve can be read. */
const STOPS = 40;
/** Steps along the axis in which spikes are looked for: about one a pixel. */
const STEPS = 320;
const MOST_SPIKES = 12;
const LABELLED_SPIKES = 4;
/** On a shared scale a spike can be too low to see, and then its label would point at nothing. */
const LEAST_PIXELS = 10;
const LINE_HEIGHT = 12;

interface Peak {
  x: number;
  y: number;
  /** Its distance from the trend, negative for a dip. */
  height: number;
  /** Unknown in a model of version 1. */
  rows?: number;
}

/** The training rows in the cells that start from `from` to `to`. */
function rowsWithin({ rows, tables }: Component, from: number, to: number): number | undefined {
  const [axis] = tables[0].axes;
  if (axis.kind === "levels") return undefined;
  return rows && axis.knots.reduce((sum, knot, j) => (knot >= from && knot <= to ? sum + rows[j] : sum), 0);
}

/** The trend and the spikes of a spiky curve. */
function analyse(effect: Effect, ruler: NumberRuler, xs: number[], ys: Float64Array) {
  const positions = Array.from({ length: STEPS + 1 }, (_, j) => (ruler.end * j) / STEPS);
  const values = effect.values([positions.map(ruler.numberAt)]);
  // A spike can be narrower than a step, so each step takes the most outlying of its corners.
  const usual = values.map((value, j) => ((values[j - 1] ?? value) + (values[j + 1] ?? value)) / 2);
  const stepOf = xs.map((x) => Math.round((STEPS * ruler.place(x)) / ruler.end));
  stepOf.forEach((step, j) => {
    if (Math.abs(ys[j] - usual[step]) > Math.abs(values[step] - usual[step])) values[step] = ys[j];
  });
  const split = splitTrend(values);
  const peaks = split?.spikes.slice(0, MOST_SPIKES).flatMap(({ tip, first, last, height }): Peak[] => {
    const rise = (j: number): number => (ys[j] - values[tip] + height) / height;
    const high = [...xs.keys()].filter((j) => stepOf[j] >= first - 1 && stepOf[j] <= last + 1 && rise(j) > 0.5);
    if (high.length === 0) return [];
    const top = high.reduce((best, j) => (rise(j) > rise(best) ? j : best));
    const rows = rowsWithin(effect.components[0], xs[high[0]], xs[high[high.length - 1]]);
    return [{ x: xs[top], y: ys[top], height, rows }];
  });
  return split && peaks && { positions, trend: split.trend, peaks };
}

/** The rows under the tallest spikes, as far as there is room to write them. */
function spikeLabels(peaks: Peak[], ruler: NumberRuler, { x, y, top }: Frame): Plot.Markish {
  const placed: { left: number; right: number; middle: number }[] = [];
  return peaks.map((peak) => {
    const isFlat = Math.abs(y(peak.height) - y(0)) < LEAST_PIXELS;
    if (isFlat || peak.rows === undefined || placed.length === LABELLED_SPIKES) return null;
    const text = count(peak.rows, "row");
    const [tip, half] = [x(ruler.place(peak.x)), textWidth(text) / 2];
    const centre = Math.max(x(0) + half, Math.min(tip, x(1) - half));
    const middle = Math.max(top - 3, y(peak.y) + (peak.height < 0 ? 9 : -9));
    const [left, right] = [centre - half, centre + half];
    const isClear = placed.every((o) => o.right < left || o.left > right || Math.abs(o.middle - middle) > LINE_HEIGHT);
    if (!isClear) return null;
    placed.push({ left, right, middle });
    const at = { x: () => ruler.place(peak.x), y: () => peak.y };
    const look = { fill: INK, stroke: "#fff", strokeWidth: 3, fontSize: 10, ariaLabel: () => "spike" };
    return [
      Plot.dot([peak], { ...at, r: 2, fill: INK }),
      Plot.text([text], { ...at, ...look, dx: centre - tip, dy: middle - y(peak.y) }),
    ];
  });
}

export function bandMark(at: number[], { lower, upper }: Series, { within }: Frame, fill: string, fillOpacity: number) {
  return lower && upper && Plot.areaY(at, { x: at, y1: lower.map(within), y2: upper.map(within), fill, fillOpacity });
}

export function curve(effect: Effect, width: number): Sketch {
  const [dimension] = effect.dimensions as Numbers[];
  const { feature, own } = dimension;
  const ruler = rulerFor(dimension, width);
  const xs = corners(effect, dimension, ruler);
  const line = seriesOf(effect, [xs]);
  const apart = seriesOf(effect, [ruler.slots.map(({ value }) => value)]);
  const spiky = own || feature.breaks ? undefined : analyse(effect, ruler, xs, line.values);
  const peaks = spiky?.peaks ?? [];
  const stops = ruler.stops(
    STOPS,
    peaks.map((peak) => peak.x),
  );
  const read = seriesOf(effect, [stops.map(({ value }) => value)]);
  const range = rangeOf([line, apart]);

  const remark = (j: number): string => {
    const rows = peaks.find((peak) => peak.x === stops[j].value)?.rows;
    const share = ruler.slots.find((slot) => slot === stops[j])?.share ?? (own && feature.shares[j]);
    return rows !== undefined ? `, on ${count(rows, "row")}` : share ? `, on ${percent(share)} of rows` : "";
  };
  const draw: Sketch["draw"] = (domain) => {
    const plot = frame(effect, width, domain);
    const at = xs.map(ruler.place);
    const slot = { x: ruler.slots.map((own) => own.at) };
    const picture = plot.draw([
      bandMark(at, line, plot, BLUE, spiky ? 0.1 : 0.18),
      Plot.line(at, {
        x: at,
        y: line.values,
        stroke: BLUE,
        strokeWidth: spiky ? 1 : 2,
        strokeOpacity: spiky ? 0.4 : 1,
      }),
      spiky && Plot.line(spiky.positions, { x: spiky.positions, y: spiky.trend, stroke: BLUE, strokeWidth: 2.5 }),
      own && Plot.dot(at, { x: at, y: line.values, r: 2.25, fill: BLUE }),
      apart.lower &&
        Plot.ruleX(apart.lower, { ...slot, y1: plot.within, y2: apart.upper?.map(plot.within), stroke: BLUE }),
      Plot.dot(apart.values, { ...slot, y: apart.values, r: 3.5, fill: BLUE }),
      spikeLabels(peaks, ruler, plot),
    ]);
    const spots = stops.map(
      ({ from, to, at: position, value }, j): Spot => ({
        box: [plot.x(from), plot.top, plot.x(to), plot.bottom],
        place: labelOf(dimension, value),
        reading: reading(read, j, range) + remark(j),
        dot: [plot.x(position), plot.y(read.values[j])],
      }),
    );
    return withSpots(picture, spots);
  };
  return { range, draw };
}

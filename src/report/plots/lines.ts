// A number by a few levels: a curve for each level, dotted where that level has no training rows.
import * as Plot from "@observablehq/plot";
import { clipApart } from "../labels.js";
import { type Levels, labelOf, type Numbers } from "../scales/dimension.js";
import { LEVEL_PIXELS, ruler } from "../scales/ruler.js";
import { type Effect, grid } from "../term.js";
import { bandMark } from "./curve.js";
import { corners, frame, rulerFor } from "./frame.js";
import { withKey } from "./key.js";
import { COLOURS } from "./picture.js";
import { type Spot, withSpots } from "./pointing.js";
import { rangeOf, reading, type Series, type Sketch, seriesOf } from "./series.js";
import { centres, support } from "./surface.js";

/** Enough for the weekdays and missing values. More curves cannot be told apart. */
export const MOST_LINES = 8;
const STOPS = 20;
/** The bands of many curves together are as dark as this. */
const BAND_INK = 0.36;

export function lines(effect: Effect, width: number): Sketch {
  const [across, by] = effect.dimensions as [Numbers, Levels];
  const along = rulerFor(across, width);
  const xs = corners(effect, across, along);
  const at = xs.map(along.place);
  const stops = along.stops(STOPS);
  const levelSide = { ruler: ruler(by, LEVEL_PIXELS * MOST_LINES, "across"), positions: centres(by.levels.length) };
  const positions = [...at, ...along.slots.map((slot) => slot.at)];
  const held = support(effect, [{ ruler: along, positions }, levelSide]);

  const curves = by.levels.map(({ value, colour }, k) => {
    const hasRows = held.subarray(k * positions.length, (k + 1) * positions.length);
    const line = seriesOf(effect, grid(xs, [value]));
    const only = (values: Float64Array): Float64Array => values.map((y, j) => (hasRows[j] ? y : Number.NaN));
    const solid: Series = { values: only(line.values), lower: line.lower && only(line.lower), upper: line.upper };
    const slots = along.slots.filter((_, j) => hasRows[xs.length + j]);
    const apart = effect.values(
      grid(
        slots.map((slot) => slot.value),
        [value],
      ),
    );
    const read = seriesOf(
      effect,
      grid(
        stops.map((stop) => stop.value),
        [value],
      ),
    );
    const isAlone = (j: number): boolean =>
      hasRows[j] === 1 && !hasRows[j - 1] && !(hasRows[j + 1] && j + 1 < xs.length);
    return { line, solid, slots, apart, read, isAlone, colour: colour ?? COLOURS[k] };
  });
  const range = rangeOf(curves.flatMap(({ line, apart }) => [line, { values: apart }]));
  const names = by.levels.map(({ label }) => label);
  const short = clipApart(names, 0.4 * width);

  const draw: Sketch["draw"] = (domain) => {
    const plot = frame(effect, width, domain);
    const picture = plot.draw([
      curves.map(({ solid, colour }) => bandMark(at, solid, plot, colour, BAND_INK / Math.max(2, curves.length))),
      curves.map(({ line, solid, slots, apart, isAlone, colour: stroke }) => [
        solid.values.some(Number.isNaN)
          ? Plot.line(at, { x: at, y: line.values, stroke, strokeWidth: 1, strokeDasharray: "1 3" })
          : null,
        Plot.line(at, { x: at, y: solid.values, stroke, strokeWidth: 1.75 }),
        Plot.dot(at, { x: at, y: line.values, filter: (_, j) => isAlone(j), r: 1.75, fill: stroke }),
        Plot.dot(slots, { x: "at", y: apart, r: 3, fill: stroke }),
      ]),
    ]);
    // Each stop's strip is shared out among the curves, so that pointing reads the nearest.
    const spots = stops.flatMap(({ from, to, at: position, value }, j) => {
      const order = curves
        .map(({ read }, k) => ({ k, y: plot.y(plot.within(read.values[j])) }))
        .sort((a, b) => a.y - b.y);
      const between = (n: number): number => (order[n - 1].y + order[n].y) / 2;
      return order.map(
        ({ k, y }, n): Spot => ({
          box: [plot.x(from), n > 0 ? between(n) : plot.top, plot.x(to), order[n + 1] ? between(n + 1) : plot.bottom],
          place: `${short[k]} at ${labelOf(across, value)}`,
          reading: reading(curves[k].read, j, range),
          dot: [plot.x(position), y],
        }),
      );
    });
    return withKey(
      withSpots(picture, spots),
      by.name,
      names,
      curves.map(({ colour }) => colour),
    );
  };
  return { range, draw };
}

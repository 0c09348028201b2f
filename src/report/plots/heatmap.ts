// An effect of two dimensions as a heat map. Slices of one term share their colours.
import * as Plot from "@observablehq/plot";
import { clipApart, textWidth, widest } from "../labels.js";
import { html, type Markup } from "../markup.js";
import { labelOf, sizeOf } from "../scales/dimension.js";
import { LEVEL_PIXELS, ruler } from "../scales/ruler.js";
import { along, type Effect, grid } from "../term.js";
import { amount, signed } from "../text.js";
import { BOTTOM, draw, heightFor, INK, type Picture, SHADE } from "./picture.js";
import { type Spot, withSpots } from "./pointing.js";
import { RAMP_PNG, type Surface, toPng } from "./raster.js";
import { reading, seriesOf } from "./series.js";
import { centres, type Side, support, surface } from "./surface.js";

/** Screen pixels to one of the image's. */
const GRAIN = 2;
/** A few extreme pixels must not wash out the rest, so this share of them sets the deepest colour. */
const IN_RANGE = 0.99;
/** Nor must wide regions with few rows, so the deepest colour is at most this many times the component's size. */
const MOST_NORMS = 4;
/** Pixels between those that are asked; a prime, so as not to stay in one column. */
const STRIDE = 7;
const [TOP, MARGIN_RIGHT] = [24, 14];
const LEGEND_HEIGHT = 26;
const HATCH_STEP = 7;
/** Levels that fit down the side. */
const MOST_LEVELS = 24;
/** Pixels between the places at which numbers can be read. */
const STOP_PIXELS = 24;
/** Past this share of the deepest colour, white text reads better than black. */
const DARK = 0.7;

function colourLimit(
  surfaces: Surface[],
  { components }: Effect,
  isExact: boolean,
): { limit: number; clipped: boolean } {
  const sizes: number[] = [];
  for (const { values, supported } of surfaces) {
    for (let k = 0; k < values.length; k += STRIDE) if (supported[k]) sizes.push(Math.abs(values[k]));
  }
  const sorted = new Float64Array(sizes).sort();
  const largest = sorted.at(-1) || 1;
  const typical = MOST_NORMS * Math.max(...components.map(({ norm }) => norm));
  const usual = Math.min(sorted[Math.floor(IN_RANGE * sorted.length)], typical);
  const limit = Number(((!isExact && usual) || largest).toPrecision(2));
  return { limit, clipped: largest > 1.05 * limit };
}

/** Diagonal lines that fill a box. A pattern would need an id that is unique in whatever page shows the plot. */
function hatching(left: number, top: number, width: number, height: number): Markup {
  let path = "";
  for (let reach = HATCH_STEP; reach < width + height; reach += HATCH_STEP) {
    const [x, y] = [Math.min(reach, width), Math.min(reach, height)];
    path += `M${left + x} ${top + reach - x}L${left + reach - y} ${top + y}`;
  }
  return html`<path d="${path}" stroke="#c3cad5" stroke-width="0.8" fill="none"/>`;
}

function image(source: string, left: number, top: number, width: number, height: number): Markup {
  return html`<image x="${left}" y="${top}" width="${width}" height="${height}" preserveAspectRatio="none"
    href="${source}"/><rect x="${left}" y="${top}" width="${width}" height="${height}" fill="none" stroke="${SHADE}"/>`;
}

function legend(width: number, top: number, limit: number, clipped: boolean): Markup {
  const [low, high] = [`${clipped ? "≤ " : ""}${signed(-limit)}`, `${clipped ? "≥ " : ""}${signed(limit)}`];
  const [ramp, key] = [0.25 * width, 78];
  const left = Math.round((width - ramp - key + textWidth(low) - textWidth(high)) / 2);
  const swatch = Math.round(left + ramp + textWidth(high) + 20);
  return html`${image(RAMP_PNG, left, top, ramp, 10)}
    <text x="${left - 5}" y="${top + 9}" text-anchor="end">${low}</text>
    <text x="${left + ramp + 5}" y="${top + 9}" text-anchor="start">${high}</text>
    ${hatching(swatch, top, 16, 10)}<rect x="${swatch}" y="${top}" width="16" height="10" fill="none" stroke="${SHADE}"/>
    <text x="${swatch + 21}" y="${top + 9}" text-anchor="start">no data</text>`;
}

/** The rulers of a heat map, the box that they span, and its drawn axes. */
function layOut({ dimensions: [across, up] }: Effect, width: number) {
  const rows = Math.max(heightFor(width) - 78, "levels" in up ? LEVEL_PIXELS * Math.min(sizeOf(up), MOST_LEVELS) : 0);
  const y = ruler(up, rows, "up");
  const yLabels = clipApart(
    y.ticks.map(({ label }) => label),
    0.32 * width,
  );
  const left = Math.ceil(widest(yLabels)) + 12;
  const columns = width - left - MARGIN_RIGHT;
  const x = ruler(across, columns, "across");
  const names = x.ticks.map(({ label }) => label);
  const slanted = "levels" in across && widest(names) > columns / names.length - 4;
  const slantRoom = Math.min(widest(names), 110, 1.3 * (left + columns / names.length / 2));
  const xLabels = slanted ? clipApart(names, slantRoom) : names;
  const below = BOTTOM.labelOffset + (slanted ? Math.max(0, Math.round(0.7 * slantRoom) - 8) : 0);
  const axes = draw(width, TOP + rows + below + LEGEND_HEIGHT, {
    marginTop: TOP,
    marginLeft: left,
    marginRight: MARGIN_RIGHT,
    marginBottom: below + LEGEND_HEIGHT,
    x: { domain: [0, 1] },
    y: { domain: [0, 1] },
    marks: [
      Plot.axisX(
        x.ticks.map(({ at }) => at),
        {
          ...BOTTOM,
          tickFormat: (_, j) => xLabels[j],
          labelOffset: below,
          tickRotate: slanted ? -45 : 0,
          label: x.title(columns),
        },
      ),
      Plot.axisY(
        y.ticks.map(({ at }) => at),
        { tickFormat: (_, j) => yLabels[j], tickSize: 4, label: y.title(width - 10), labelArrow: "none" },
      ),
    ],
  });
  return { x, y, left, columns, rows, axes };
}

/** Each effect has the same dimensions, the larger first. */
export function heatmaps(slices: Effect[], width: number): Picture[] {
  // Levels read best down the side, where the longer list has room.
  const isTable = "levels" in slices[0].dimensions[0];
  const effects = isTable ? slices.map((slice) => along(slice, slice.dimensions.toReversed())) : slices;
  const [across, up] = effects[0].dimensions;
  const { x, y, left, columns, rows, axes } = layOut(effects[0], width);
  const [wide, high] = [columns, rows].map((pixels) => Math.round(pixels / GRAIN));
  const sides: [Side, Side] = [
    { ruler: x, positions: centres(wide) },
    { ruler: y, positions: centres(high).reverse() },
  ];
  const surfaces = effects.map((effect) => ({
    columns: wide,
    values: surface(effect, sides),
    supported: support(effect, sides),
  }));
  const { limit, clipped } = colourLimit(surfaces, effects[0], isTable);
  const [xStops, yStops] = [x.stops(Math.round(columns / STOP_PIXELS)), y.stops(Math.round(rows / STOP_PIXELS))];
  const points = grid(
    xStops.map(({ value }) => value),
    yStops.map(({ value }) => value),
  );
  const pixel = (position: number, pixels: number): number => Math.min(Math.floor(position * pixels), pixels - 1);

  return effects.map((effect, slice) => {
    const read = seriesOf(effect, points);
    const cells = points[0].map((_, k) => {
      const [a, b] = [xStops[k % xStops.length], yStops[Math.floor(k / xStops.length)]];
      const hasRows = surfaces[slice].supported[pixel(1 - b.at, high) * wide + pixel(a.at, wide)] === 1;
      const spot: Spot = {
        box: [left + a.from * columns, TOP + (1 - b.to) * rows, left + a.to * columns, TOP + (1 - b.from) * rows],
        place: `${labelOf(across, a.value)}, ${labelOf(up, b.value)}`,
        reading: hasRows ? reading(read, k, [0, limit]) : `${amount(read.values[k], limit)}, no data`,
      };
      return { spot, value: read.values[k], text: hasRows ? amount(read.values[k], limit) : "" };
    });
    const hasRoom = isTable && widest(cells.map(({ text }) => text)) <= columns / xStops.length;
    const figures = (hasRoom ? cells : []).map(
      ({ spot: { box }, value, text }) => html`<text x="${Math.round((box[0] + box[2]) / 2)}"
        y="${Math.round((box[1] + box[3]) / 2) + 4}" fill="${Math.abs(value) > DARK * limit ? "#fff" : INK}">${text}</text>`,
    );
    const body = html`${hatching(left, TOP, columns, rows)}${image(toPng(surfaces[slice], limit), left, TOP, columns, rows)}
      <g font-size="10">${figures}</g>${axes.body}${legend(width, axes.height - 13, limit, clipped)}`;
    return withSpots(
      { ...axes, body },
      cells.map(({ spot }) => spot),
    );
  });
}

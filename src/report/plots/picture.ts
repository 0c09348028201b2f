// From Observable Plot to a standalone SVG string, and the look that all plots share.
import * as Plot from "@observablehq/plot";
import { scaleLinear } from "d3-scale";
import { drawingDocument } from "#document";
import { clip, widest } from "../labels.js";
import { html, Markup } from "../markup.js";
import { signed } from "../text.js";

export const INK = "#1c2430";
export const MUTED = "#5d6878";
export const RULE = "#e6e9ee";
export const SHADE = "#d5dbe4";
export const BLUE = "#2563b8";
export const ORANGE = "#d2601a";

/** For curves that share a plot. */
export const COLOURS = [BLUE, ORANGE, "#2a8a6a", "#8a56b0", "#c9a100", "#d6457f", "#35b4cc", INK, "#7a5233", "#7f9c2c"];

/** Three plots of this width fill a laptop's screen, and one a phone's, with neither scaled much. */
export const CARD_WIDTH = 350;

export type Domain = [low: number, high: number];

export interface Picture {
  width: number;
  height: number;
  body: Markup;
}

/** Text from the data must pass through `clip` or `printable`, and go only where Plot makes a text node of it. */
export function draw(width: number, height: number, options: Plot.PlotOptions): Picture {
  const svg = Plot.plot({ width, height, document: drawingDocument(), ...options });
  // Plot's style sheet is for a top-level element, and would be repeated for every plot.
  svg.querySelector("style")?.remove();
  return { width, height, body: new Markup(svg.innerHTML) };
}

export function message(width: number, text: string): Picture {
  return draw(width, 48, { marks: [Plot.text([text], { frameAnchor: "middle", fill: MUTED })] });
}

/** Pictures of one width, in rows of up to `across`. */
export function tiled(pictures: Picture[], across: number): Picture {
  const [{ width }] = pictures;
  const height = Math.max(...pictures.map((picture) => picture.height));
  const placed = pictures.map(
    ({ body }, k) =>
      html`<g transform="translate(${width * (k % across)},${height * Math.floor(k / across)})">${body}</g>`,
  );
  return {
    width: width * Math.min(pictures.length, across),
    height: height * Math.ceil(pictures.length / across),
    body: html`${placed}`,
  };
}

export function headed({ width, height, body }: Picture, heading: string): Picture {
  const text = html`<text x="3" y="12" text-anchor="start" font-weight="600" fill="${INK}">${heading}</text>`;
  return { width, height: height + 20, body: html`${text}<g transform="translate(0,20)">${body}</g>` };
}

export function toSvg({ width, height, body }: Picture, label: string): Markup {
  return html`<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" role="img"
    aria-label="${label}" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}"
    font-family="Inter, system-ui, sans-serif" font-size="11" text-anchor="middle" color="${MUTED}"
    fill="currentColor"><rect width="${width}" height="${height}" fill="#fff"/>${body}</svg>`;
}

/** The least and the greatest value, kept apart. */
export function extent(values: Iterable<number>): Domain {
  let [low, high] = [Number.POSITIVE_INFINITY, Number.NEGATIVE_INFINITY];
  for (const value of values) [low, high] = [Math.min(low, value), Math.max(high, value)];
  const room = low < high ? 0 : Math.abs(low) / 10 || 1;
  return [low - room, high + room];
}

/** Round ticks within a domain, and the margin that their labels need. */
export function roundTicks(domain: number[], about: number, format = signed): { ticks: number[]; margin: number } {
  const ticks = scaleLinear(domain, [0, 1]).ticks(about);
  return { ticks, margin: Math.ceil(widest(ticks.map(format))) + 10 };
}

/** Grid lines with their labels, and the axis's name above them. */
export function valueAxis(
  ticks: number[],
  format: (value: number) => string,
  name: string,
  room: number,
): Plot.Markish {
  return [
    Plot.gridY(ticks, { stroke: RULE, strokeOpacity: 1 }),
    Plot.axisY(ticks, { tickFormat: format, tickSize: 0, tickPadding: 6, label: clip(name, room), labelArrow: "none" }),
  ];
}

/** For an axis along the bottom, under one line of tick labels. */
export const BOTTOM = { labelAnchor: "center", labelArrow: "none", labelOffset: 34, tickSize: 4 } as const;
export const MARGINS = { marginTop: 26, marginRight: 16, marginBottom: 38 };

export const heightFor = (width: number): number => Math.round(Math.min(0.72 * width, 130 + 0.35 * width));

// Reading a value by pointing at it, without a script: each spot of a plot has a hidden caption that a style reveals.
import { clip, textWidth } from "../labels.js";
import { html, Markup } from "../markup.js";
import { INK, type Picture } from "./picture.js";

export interface Spot {
  /** In the picture's pixels. */
  box: [left: number, top: number, right: number, bottom: number];
  /** Where the spot is. This gives way if the caption is too long. */
  place: string;
  reading: string;
  dot?: [x: number, y: number];
}

/** Where a caption starts. It covers the plot's top line. */
const [LEFT, BASELINE] = [3, 12];

// Safari on a phone takes a tap for pointing only where the cursor is a pointer.
const STYLE = new Markup(`<style>.dpam-spots path{cursor:crosshair;fill-opacity:.07;pointer-events:all}
.dpam-spots:hover rect,.dpam-spots path:hover,.dpam-spots path:hover+*{visibility:visible}
@media(hover:none){.dpam-spots path{cursor:pointer}}</style>`);

export function withSpots({ width, height, body }: Picture, spots: Spot[]): Picture {
  const written = spots.map(({ box, place, reading, dot }) => {
    const [left, top, right, bottom] = box.map((side, k) => Math.round(side) - (k % 2 ? BASELINE : LEFT));
    const caption = html`<text>${clip(place, width - 2 * LEFT - textWidth(`: ${reading}`))}: ${reading}</text>`;
    const mark = dot && html`<circle cx="${Math.round(dot[0]) - LEFT}" cy="${Math.round(dot[1]) - BASELINE}" r="3"/>`;
    return html`<path d="M${left} ${top}H${right}V${bottom}H${left}z"/>${mark ? html`<g>${caption}${mark}</g>` : caption}`;
  });
  const layer = html`<g class="dpam-spots" transform="translate(${LEFT},${BASELINE})" visibility="hidden" fill="${INK}"
    text-anchor="start"><rect x="${-LEFT}" y="${-BASELINE}" width="${width}" height="${BASELINE + 5}" fill="#fff"/>${written}</g>`;
  return { width, height, body: html`${body}${STYLE}${layer}` };
}

import { clip, clipApart, textWidth } from "../labels.js";
import { html } from "../markup.js";
import { INK, type Picture } from "./picture.js";

const LINE = 15;
const SWATCH = 16;
const GAP = 10;

/** Names the colours under a plot, on as many lines as that takes. */
export function withKey({ width, height, body }: Picture, title: string, names: string[], colours: string[]): Picture {
  const heading = title && `${clip(title, 0.6 * width)}:`;
  let [x, y] = [3 + (title ? textWidth(heading) + GAP / 2 : 0), height + LINE];
  const first = html`<text x="3" y="${y}">${heading}</text>`;
  const entries = clipApart(names, width / 2 - SWATCH - GAP).map((label, k) => {
    const room = SWATCH + textWidth(label);
    if (x + room > width) [x, y] = [3, y + LINE];
    const left = Math.round(x);
    x += room + GAP;
    return html`<path d="M${left} ${y - 4}h12" stroke="${colours[k]}" stroke-width="3"/>
      <text x="${left + SWATCH}" y="${y}" fill="${INK}">${label}<title>${names[k]}</title></text>`;
  });
  return { width, height: y + 4, body: html`${body}<g aria-label="key" text-anchor="start">${first}${entries}</g>` };
}

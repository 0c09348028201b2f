// Chooses how a term is drawn, from the kinds of its dimensions.

import { clipApart } from "../labels.js";
import { sizeOf } from "../scales/dimension.js";
import type { Effect, Term } from "../term.js";
import { levelBars } from "./bars.js";
import { curve } from "./curve.js";
import { heatmaps } from "./heatmap.js";
import { lines, MOST_LINES } from "./lines.js";
import { type Domain, extent, headed, type Picture } from "./picture.js";
import type { Sketch } from "./series.js";
import { slicesOf } from "./slices.js";

export interface Drawing {
  /** The range of effects that its axis needs. A heat map has no such axis. */
  range?: Domain;
  /** One, or one for each slice. */
  panels: number;
  /** The axis takes in `shared` as well as its own range. */
  pictures(shared?: Domain): Picture[];
}

function sketcher({ dimensions: [first, second] }: Effect): ((effect: Effect, width: number) => Sketch) | undefined {
  if (!second) return "levels" in first ? levelBars : curve;
  return !("levels" in first) && sizeOf(second) <= MOST_LINES ? lines : undefined;
}

export function drawing(term: Term, width: number): Drawing {
  const slices = slicesOf(term);
  const effects = slices.map(({ effect }) => effect);
  // Bold letters are wider.
  const headings = clipApart(
    slices.map(({ heading }) => heading),
    0.92 * width,
  );
  const head = (picture: Picture, k: number): Picture => (headings[k] ? headed(picture, headings[k]) : picture);
  const sketch = sketcher(effects[0]);
  if (!sketch) return { panels: slices.length, pictures: () => heatmaps(effects, width).map(head) };
  const sketches = effects.map((effect) => sketch(effect, width));
  const range = extent(sketches.flatMap((found) => found.range));
  return {
    range,
    panels: slices.length,
    pictures: (shared = range) => sketches.map((found) => found.draw(extent([...range, ...shared]))).map(head),
  };
}

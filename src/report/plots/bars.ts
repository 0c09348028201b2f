// Plots of labelled rows: the main effect of levels, and rankings.
import * as Plot from "@observablehq/plot";
import { clip, clipApart, widest } from "../labels.js";
import type { Levels } from "../scales/dimension.js";
import type { Effect } from "../term.js";
import { amount, count, percent, signed, sizeText, tickText } from "../text.js";
import {
  BLUE,
  BOTTOM,
  type Domain,
  draw,
  extent,
  INK,
  MUTED,
  message,
  ORANGE,
  type Picture,
  RULE,
  roundTicks,
} from "./picture.js";
import { type Spot, withSpots } from "./pointing.js";
import { rangeOf, reading, type Sketch, seriesOf } from "./series.js";

/** Rows that can be taken in at a glance. Those past it are summed up in one more. */
const ROWS = 18;
const [TOP, BELOW] = [22, 38];

export interface Bar {
  label: string;
  value: number;
  lower?: number;
  upper?: number;
  /** The value in words, for whoever points at it. */
  reading: string;
}

interface Wording {
  axis: string;
  /** Columns of figures to the right of the bars. The first gives each bar's length. */
  columns: { heading: string; texts: string[] }[];
  format(value: number): string;
  fill(bar: Bar): string;
}

function bars(rows: Bar[], width: number, domain: Domain, { axis, columns, format, fill }: Wording): Picture {
  const widths = columns.map(({ heading, texts }) => Math.ceil(widest([heading, ...texts])) + 6);
  const marginRight = widths.reduce((sum, part) => sum + part, 4);
  const labels = clipApart(
    rows.map(({ label }) => label),
    0.48 * (width - marginRight),
  );
  const marginLeft = Math.ceil(widest(labels)) + 10;
  const room = width - marginLeft - marginRight;
  const { ticks } = roundTicks(domain, Math.max(2, room / 60));
  const places = rows.map((_, j) => j);
  const step = Math.max(14, Math.min(Math.floor(170 / rows.length), 34));
  const within = (value = 0): number => Math.max(domain[0], Math.min(value, domain[1]));
  const picture = draw(width, TOP + BELOW + rows.length * step, {
    marginTop: TOP,
    marginBottom: BELOW,
    marginLeft,
    marginRight,
    x: { domain },
    y: { type: "band", domain: places, paddingInner: 0.3, paddingOuter: 0.15, round: false },
    marks: [
      Plot.gridX(ticks, { stroke: RULE, strokeOpacity: 1 }),
      Plot.axisX(ticks, {
        ...BOTTOM,
        tickFormat: format,
        label: clip(axis, room + 2 * Math.min(marginLeft, marginRight)),
      }),
      Plot.axisY({ tickFormat: (j) => labels[j], tickSize: 0, tickPadding: 6 }),
      Plot.barX(rows, { x1: 0, x2: "value", y: places, fill: { value: fill, scale: null } }),
      Plot.ruleX([0], { stroke: MUTED, strokeOpacity: 0.6 }),
      Plot.ruleY(rows, {
        filter: ({ lower }) => lower !== undefined,
        y: places,
        x1: ({ lower }) => within(lower),
        x2: ({ upper }) => within(upper),
        stroke: INK,
      }),
      columns.map(({ heading, texts }, k) => {
        const at = { textAnchor: "end", dx: widths.slice(0, k + 1).reduce((sum, part) => sum + part, 2) } as const;
        return [
          Plot.text(texts, { ...at, frameAnchor: "right", y: places, text: texts, fill: k === 0 ? INK : MUTED }),
          Plot.text([heading], { ...at, frameAnchor: "top-right", dy: -15 }),
        ];
      }),
    ],
  });
  const spots = rows.map(
    (row, j): Spot => ({
      box: [0, TOP + j * step, width, TOP + (j + 1) * step],
      place: row.label,
      reading: row.reading,
    }),
  );
  return withSpots(picture, spots);
}

export interface LevelBar extends Bar {
  share: number;
  isMissing?: boolean;
}

/** Every level: in their own order if they have one, or else by effect. Missing values come last. */
export function levelRows(effect: Effect): LevelBar[] {
  const [{ levels, isOrdered }] = effect.dimensions as Levels[];
  const series = seriesOf(effect, [levels.map(({ value }) => value)]);
  const range = rangeOf([series]);
  const rows = levels.map(({ value, label, share }, j) => ({
    label,
    share,
    value: series.values[j],
    lower: series.lower?.[j],
    upper: series.upper?.[j],
    reading: reading(series, j, range),
    isMissing: value === null,
  }));
  return isOrdered ? rows : rows.sort((a, b) => Number(a.isMissing) - Number(b.isMissing) || b.value - a.value);
}

export const hidesLevels = ({ dimensions: [first, second] }: Effect): boolean =>
  !second && "levels" in first && first.levels.length > ROWS;

/** Of many levels, those that move the most predictions the furthest, then the mean of the others. */
function abridge(all: LevelBar[]): LevelBar[] {
  const weight = ({ share, value, isMissing }: LevelBar): number =>
    isMissing ? Number.MAX_VALUE : Math.sqrt(share) * Math.abs(value);
  const rest = new Set(all.toSorted((a, b) => weight(b) - weight(a)).slice(ROWS - 1));
  const share = [...rest].reduce((sum, bar) => sum + bar.share, 0);
  const value = [...rest].reduce((sum, bar) => sum + (bar.share / share) * bar.value, 0);
  const others = { label: `(${count(rest.size, "other")})`, value, share, reading: `${amount(value, 0)} on average` };
  return [...all.filter((bar) => !rest.has(bar)), others];
}

export function levelBars(effect: Effect, width: number): Sketch {
  const rows = hidesLevels(effect) ? abridge(levelRows(effect)) : levelRows(effect);
  const column = (name: "value" | "lower" | "upper"): Float64Array => Float64Array.from(rows, (bar) => bar[name] ?? 0);
  const range = rangeOf([{ values: column("value"), lower: column("lower"), upper: column("upper") }]);
  const columns = [
    { heading: "effect", texts: rows.map(({ value }) => amount(value, Math.max(-range[0], range[1]))) },
    { heading: "rows", texts: rows.map(({ share }) => percent(share)) },
  ];
  const fill = ({ value }: Bar): string => (value > 0 ? ORANGE : BLUE);
  return { range, draw: (domain) => bars(rows, width, domain, { axis: effect.unit, columns, format: signed, fill }) };
}

/** `ranked` has the largest first. */
export function rankingBars(ranked: { label: string; value: number }[], axis: string, width: number): Picture {
  if (!(ranked[0]?.value > 0)) return message(width, "The model has no components.");
  const rows = ranked.map(({ label, value }) => ({ label, value, reading: sizeText(value) }));
  const rest = rows.length > ROWS ? rows.splice(ROWS - 1) : [];
  if (rest.length > 0) rows.push({ ...rest[0], label: `(largest of ${count(rest.length, "other")})` });
  const columns = [{ heading: "", texts: rows.map((row) => row.reading) }];
  return bars(rows, width, extent([0, rows[0].value]), { axis, columns, format: tickText, fill: () => BLUE });
}

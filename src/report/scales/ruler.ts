// Lays a dimension along an axis from 0 to 1, so that plots treat numbers, dates, levels and gaps alike.
import { scaleLinear } from "d3-scale";
import { sumOf } from "../../arrays.js";
import { offCodes } from "../../model/locate.js";
import type { NumericFeature } from "../../types.js";
import { clip, textWidth } from "../labels.js";
import { extent } from "../plots/picture.js";
import { count, DAY, dateText, tickText, valueText } from "../text.js";
import { commonest, type Dimension, type Levels, type Numbers, type Value } from "./dimension.js";
import { nearest, offLine, quantile } from "./distribution.js";
import { cycleTicks, type Direction, dateTicks, ladder, spaced, type Tick, type Ticks } from "./ticks.js";

/** A stretch of an axis, and the value that pointing at it reads. */
export interface Stop {
  from: number;
  to: number;
  at: number;
  value: Value;
}

export interface Slot extends Stop {
  /** Of the training rows. */
  share: number;
}

export interface Ruler {
  /** The axis's name within so many pixels, with a remark if the axis is not what one would assume. */
  title(room: number): string;
  ticks: Tick[];
  /** The value at a position; undefined in the spaces between slots. */
  valueAt(position: number): Value | undefined;
  /** A stop for each level or own value; otherwise about so many at round numbers, and one at each of `extra`. */
  stops(about: number, extra?: number[]): Stop[];
}

export interface NumberRuler extends Ruler {
  /** Numbers lie from 0 to here. */
  end: number;
  /** Those that follow: one for each special code, and one for missing values. */
  slots: Slot[];
  place(value: number): number;
  numberAt(position: number): number;
}

/** Pixels of a slot on an upright axis, and those beside its label on a level one. With these, `spaced` keeps every label. */
const [SLOT_HEIGHT, SLOT_PADDING] = [20.5, 8.5];
/** Pixels before the first slot, and the most of an axis that the slots take. */
const SLOT_GAP = 6;
const SLOT_ROOM = 0.5;
/** When the middle 80% of the rows take less of the range than this, an even axis would hide them. */
const CROWDED = 0.2;
const TIED = 1e-5;
export const LEVEL_PIXELS = 13;
/** The steps to which a date is rounded when it is read, in milliseconds. */
const TIME_STEPS = [DAY, DAY / 24, 60_000, 1000, 1];

function titled(name: string, remark: string): Ruler["title"] {
  return (room) => {
    const suffix = remark && ` (${remark})`;
    return clip(name, Math.max(room - textWidth(suffix), 50)) + suffix;
  };
}

/** A round value that the column can hold, within half of `room` of this one. */
function roundNear({ type, whole }: NumericFeature, value: number, room: number): number {
  const power = 10 ** Math.floor(Math.log10(room));
  const steps = type === "date" ? TIME_STEPS : [5 * power, power];
  const step = Math.max(steps.find((tried) => tried <= room) ?? power, whole ? 1 : 0);
  return step > 0 ? Number((Math.round(value / step) * step).toPrecision(15)) : value;
}

function numberTicks({ feature, own }: Numbers, about: number, least?: number): Ticks {
  const domain = extent(feature.edges);
  if ("cycle" in feature) return cycleTicks(feature.cycle);
  const breaks = feature.breaks?.filter((at) => at >= domain[0] && at <= domain[1]) ?? [];
  if (feature.type === "date") return dateTicks(domain, about);
  const round = scaleLinear(domain, [0, 1]).ticks(about);
  const values = least === undefined ? round : ladder(domain, least, round);
  const isWhole = feature.whole ?? own?.every(Number.isInteger);
  const usual = isWhole ? values.filter(Number.isInteger) : values;
  return { values: breaks.length > 1 ? breaks : [...breaks, ...usual], format: tickText };
}

/** A code within the range could be taken for a tick of the line. */
function slotLabel(feature: NumericFeature, value: Value): string {
  if (value === null) return "missing";
  const [[low, high], code] = [extent(feature.edges), Number(value)];
  return code >= low && code <= high ? valueText(feature, code) : tickText(code);
}

function slotsOf(feature: NumericFeature, pixels: number, direction: Direction): Slot[] {
  const all = offLine(feature);
  const widths = all.map(
    ({ value }) => (direction === "up" ? SLOT_HEIGHT : textWidth(slotLabel(feature, value)) + SLOT_PADDING) / pixels,
  );
  const scale = Math.min(SLOT_ROOM / sumOf(widths), 1);
  return all.map((own, k) => {
    const [from, to] = [k, k + 1].map((first) => 1 - scale * sumOf(widths.slice(first)));
    return { ...own, from, to, at: (from + to) / 2 };
  });
}

export function numberRuler(dimension: Numbers, pixels: number, direction: Direction): NumberRuler {
  const { feature, own } = dimension;
  const domain = extent(feature.edges);
  const [low, high] = domain;
  const slots = slotsOf(feature, pixels, direction);
  const end = slots.length > 0 ? slots[0].from - SLOT_GAP / pixels : 1;
  const onCurve = (value: number): number => offCodes(value, feature.special?.codes);
  const isDate = feature.type === "date";

  const middle = quantile(feature, 0.5);
  const bulk = quantile(feature, 0.9) - quantile(feature, 0.1);
  // Where one value has nearly all the rows, the others say how wide the even part should be.
  const spread = bulk > TIED * (high - low) ? bulk : (quantile(feature, 0.99) - quantile(feature, 0.01)) / 2;
  const squeezed = !isDate && !("cycle" in feature) && spread > 0 && spread < CROWDED * (high - low);
  // asinh is even among the bulk of the rows and logarithmic in both tails.
  const bend = (value: number): number => (squeezed ? Math.asinh((2 * (value - middle)) / spread) : value);
  const unbend = (bent: number): number => (squeezed ? middle + (spread * Math.sinh(bent)) / 2 : bent);
  const scale = scaleLinear(domain.map(bend), [0, end]).clamp(true);
  const place = (value: number): number => scale(bend(value));
  const numberAt = (position: number): number => onCurve(unbend(scale.invert(position)));

  const about = Math.max(2, (end * pixels) / (direction === "across" ? 64 : 40));
  const { values, format } = numberTicks(dimension, about, squeezed ? spread / 20 : undefined);
  // A tick just outside the values, such as 1 January, still belongs at the end of the axis.
  const isOnAxis = (value: number): boolean => Math.abs(value - numberAt(place(value))) <= 0.005 * (high - low);
  const ticks = values.filter(isOnAxis).map((value) => ({ at: place(value), label: format(value) }));
  ticks.unshift(...slots.map(({ at, value }) => ({ at, label: slotLabel(feature, value) })).reverse());

  const possible = (value: number): number => (own ? nearest(own, value) : value);
  const stops = (about: number, extra: number[] = []): Stop[] => {
    const even = Array.from({ length: about + 1 }, (_, j) => {
      const [before, here, after] = [-0.5, 0, 0.5].map((shift) => numberAt((end * (j + shift)) / about));
      return onCurve(Math.max(low, Math.min(roundNear(feature, here, after - before), high)));
    });
    const isClear = (value: number): boolean =>
      extra.every((other) => Math.abs(place(other) - place(value)) > end / about / 1.5);
    const read = own ?? [...new Set([...even.filter(isClear), ...extra])].sort((a, b) => a - b);
    const between = (j: number): number => (place(read[j - 1]) + place(read[j])) / 2;
    const found = read.map((value, j) => ({
      from: j > 0 ? between(j) : 0,
      to: j < read.length - 1 ? between(j + 1) : end,
      at: place(value),
      value,
    }));
    return [...found, ...slots];
  };
  // Ticks within a few days give no year. A time of day is stored on 1970-01-01, which is no news.
  const start = isDate && high - low < 7 * DAY && (low < 0 || high > DAY) ? `from ${dateText(low)}` : "";
  return {
    title: titled(feature.name, squeezed ? "tail compressed" : start),
    ticks: spaced(ticks, pixels, direction),
    valueAt: (position) =>
      position <= end ? possible(numberAt(position)) : slots.findLast(({ from }) => position >= from)?.value,
    stops,
    end,
    slots,
    place,
    numberAt,
  };
}

function levelRuler(dimension: Levels, pixels: number, direction: Direction): Ruler {
  const all = dimension.levels.length;
  const slots = commonest(dimension, Math.max(2, Math.floor(pixels / LEVEL_PIXELS)));
  if (direction === "up") slots.reverse();
  const size = 1 / slots.length;
  const remark = `${slots.length} ${dimension.feature ? "commonest" : "largest"} of ${count(all, "level")}`;
  return {
    title: titled(dimension.name, all > slots.length ? remark : ""),
    ticks: slots.map(({ label }, j) => ({ at: (j + 0.5) * size, label })),
    valueAt: (position) => slots[Math.floor(position * slots.length)]?.value,
    stops: () => slots.map(({ value }, j) => ({ from: j * size, to: (j + 1) * size, at: (j + 0.5) * size, value })),
  };
}

export function ruler(dimension: Dimension, pixels: number, direction: Direction): Ruler {
  return "levels" in dimension ? levelRuler(dimension, pixels, direction) : numberRuler(dimension, pixels, direction);
}

// A model's axes and tables as SQL, for `toSQL` and for the scans on ClickHouse. The twin of model/locate.ts and
// model/evaluate.ts.
import { CYCLES } from "../data/cycles.js";
import { nodeCount } from "../model/locate.js";
import type { Cycle, KnotAxis, LevelAxis } from "../types.js";
import { type Dialect, real } from "./dialects.js";
import type { Program } from "./program.js";

/** Element `index + plus` of some constants. */
export type Lookup = (index: string, plus: number) => string;

/** Where a row lies on an axis. */
export interface Place {
  nodes: number;
  cell: string;
  /** On a linear axis: from 0 to 1 towards the next node. */
  position?: string;
}

/** A category as its level's index. An unseen level is `levels`, and a gap is one more. */
export interface Coded {
  code: string;
  levels: number;
}

export function clamp({ least, greatest }: Dialect, value: string, low: string, high: string): string {
  return `${greatest}(${least}(${value},${high}),${low})`;
}

export function knotPlace(program: Program, axis: KnotAxis, x: string, knot: Lookup, extrapolate = false): Place {
  const { dialect } = program;
  const { when, isGap } = dialect;
  const isLinear = axis.kind === "linear";
  const cells = axis.knots.length - Number(isLinear);
  // A binary search whose steps have the same lengths for every row.
  let found = "0";
  for (let left = cells; left > 1; left -= left >> 1) {
    const from = found === "0" ? found : program.define("c", found);
    found = `${from}+${when(`${x}>=${knot(from, left >> 1)}`, String(left >> 1), "0")}`;
  }
  // The nodes of special codes, and then the missing node, follow the knots.
  const { special = [] } = axis;
  const isCode = special.map((code) => `${x}=${real(code)}`);
  const present = isCode.reduceRight((rest, test, k) => when(test, String(cells + k), rest), found);
  const cell = program.define(
    "c",
    when(isGap(x), axis.missing ? String(cells + special.length) : dialect.nowhere, present),
  );
  if (!isLinear) return { nodes: nodeCount(axis), cell };
  const along = `(${x}-${knot(cell, 0)})/(${knot(cell, 1)}-${knot(cell, 0)})`;
  const position = when(
    [isGap(x), ...isCode].join(" OR "),
    "1",
    (axis.extrapolate ?? extrapolate) ? along : clamp(dialect, along, "0", "1"),
  );
  return { nodes: nodeCount(axis), cell, position: program.define("s", position) };
}

export function levelPlace(program: Program, axis: LevelAxis, { code, levels }: Coded): Place {
  const { when, nowhere } = program.dialect;
  const { from, to } = axis;
  const nodes = nodeCount(axis);
  let rest = axis.missing ? when(`${code}>${levels}`, String(nodes - 1), nowhere) : nowhere;
  if (axis.other) rest = when(`${code}<${levels}`, String(to - from), rest);
  return { nodes, cell: program.define("c", when(`${code}>=${from} AND ${code}<${to}`, `${code}-${from}`, rest)) };
}

export function stridesOf(axes: readonly { nodes: number }[]): number[] {
  return axes.map((_, k) => axes.slice(k + 1).reduce((size, { nodes }) => size * nodes, 1));
}

/** The number of a row's cell in a grid, which is that of its first node. */
export function cellOf(places: readonly Place[]): string {
  const strides = stridesOf(places);
  return places.map(({ cell }, k) => (strides[k] === 1 ? cell : `${cell}*${strides[k]}`)).join("+");
}

/** A table's value at a row, or 0 if the row has no node on some axis. */
export function interpolate(dialect: Dialect, places: readonly Place[], value: Lookup): string {
  const strides = stridesOf(places);
  const cell = cellOf(places);
  const from = (k: number, plus: number): string => {
    if (k === places.length) return value(cell, plus);
    const s = places[k].position;
    return s ? `(${from(k + 1, plus)}*(1-${s})+${from(k + 1, plus + strides[k])}*${s})` : from(k + 1, plus);
  };
  return dialect.orZero(from(0, 0));
}

/** Terms in one chain of additions. A chain is as deep as it is long, and engines allow a depth of 1,000. */
const CHAIN = 32;

export function sum(terms: readonly string[]): string {
  if (terms.length <= CHAIN) return terms.join("\n  + ");
  const half = terms.length >> 1;
  return `(${sum(terms.slice(0, half))})\n  + (${sum(terms.slice(half))})`;
}

/** PostgreSQL raises an error where exp leaves the range of a double. */
const LARGEST_EXPONENT = 700;

/** A NULL stays one, as it would not in `least`. */
export function exp({ when }: Dialect, x: string): string {
  const [low, high] = [real(-LARGEST_EXPONENT), real(LARGEST_EXPONENT)];
  return `exp(${when(`${x}<${low}`, low, when(`${x}>${high}`, high, x))})`;
}

/** The probabilities of the classes whose links these are, and the logarithm's argument and shift in log Σ exp(link). */
export function softmax(program: Program, links: readonly string[]): { shares: string[]; top: string; total: string } {
  const { dialect } = program;
  const largest = (some: readonly string[]): string =>
    some.length === 1
      ? some[0]
      : `${dialect.greatest}(${largest(some.slice(0, some.length >> 1))},${largest(some.slice(some.length >> 1))})`;
  const top = program.define("m", largest(links));
  const powers = links.map((link) => program.define("e", exp(dialect, `${link}-${top}`)));
  const total = program.define("z", sum(powers));
  return { shares: powers.map((power) => `${power}/${total}`), top, total };
}

const DAY = 86_400_000;
const wrap = (value: string, period: number): string => `(${value}-${real(period)}*floor(${value}/${real(period)}))`;

/** From 0, in the Gregorian calendar. Its eras of 400 years, and their years, are counted from a 1 March, so that a leap day comes last. */
function dayOfMonth(time: string, _: number, program: Program): string {
  const ofEra = program.define("d", wrap(`(floor(${time}/${DAY})+719468)`, 146_097));
  const year = program.define(
    "d",
    `floor((${ofEra}-floor(${ofEra}/1460)+floor(${ofEra}/36524)-floor(${ofEra}/146096))/365)`,
  );
  const ofYear = program.define("d", `${ofEra}-365*${year}-floor(${year}/4)+floor(${year}/100)`);
  // From March on, every five months have 153 days.
  return `(${ofYear}-floor((153*floor((5*${ofYear}+2)/153)+2)/5))`;
}

/** The twins of `CYCLES[cycle].at`. */
const SEASONS: Record<Cycle, (time: string, period: number, program: Program) => string> = {
  hour: (time, period) => `${wrap(time, DAY)}/${DAY / period}`,
  weekday: (time, period) => wrap(`(floor(${time}/${DAY})+3)`, period),
  month: dayOfMonth,
  year: (time, period) => wrap(`(${time}/${DAY})`, period),
};

/** A time's place in a cycle: a number, or with a count of `levels` a code as `levelPlace` takes it. */
export function season(program: Program, time: string, cycle: Cycle, levels?: number): string {
  const { when, isGap } = program.dialect;
  const value = SEASONS[cycle](time, CYCLES[cycle].period, program);
  return program.define("x", levels ? `CAST(${when(isGap(time), `${levels + 1}`, value)} AS INTEGER)` : value);
}

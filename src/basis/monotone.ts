// Monotone effects. Along a monotone feature every column only rises, and its coefficient has the feature's direction.
// In an interaction a rise is multiplied by columns of the other features, which are "anchored": not centred, but of one
// sign everywhere. Each product, and so their sum, is then monotone for every value of the other features.
import { clamp, list, sumBy } from "../arrays.js";
import { type Curve, KIND, type Kind } from "./weights.js";

/** The part of an axis in a block with a monotone feature. */
export interface Cone {
  /** 1 or −1 if its own feature is monotone, else 0. */
  direction: number;
  /** Whether another feature of the block is monotone. */
  isAnchored: boolean;
  /** Whether its end knots are a margin, across which all columns are flat. Extrapolated, they keep their signs. */
  hasMargin: boolean;
  /**
   * Its columns beside the steps: none, or for the paper's linear basis "runs" in a main effect and "hinges" in an
   * interaction, or for the `auto` basis "smooth" ones, or "arcs" on a cycle.
   */
  curves: "none" | "runs" | "hinges" | "smooth" | "arcs";
}

/** What a column asks of its block: the `slope` that it must contribute, or 0, and the `sign` of its values. */
export interface Role {
  slope: number;
  sign: number;
}

/** Anchored columns are stored by their values, at a cost that grows with the square of the knots. */
export const MOST_ANCHORED_KNOTS = 24;
/** A curve of up to this many cells has every run. A longer one has those between this many evenly spaced knots. */
const ALL_RUNS = 48;
const RUN_ENDS = 16;
/** Rises that take under this share of the range are local, and count as bends. */
const LOCAL = 1 / 4;
/** A smooth column costs this much more than a line, for each halving of its width. */
const NARROWING = 0.12;

const hat = (t: number): number => Math.max(1 - Math.abs(t), 0);

/** The integral of the hat up to t. */
function hatIntegral(t: number): number {
  const s = clamp(t, -1, 1);
  return 0.5 + s - (s * Math.abs(s)) / 2;
}

/** 1, 2, 4, … up to `most`. */
function doublings(most: number): number[] {
  return list(Math.max(Math.floor(Math.log2(most)) + 1, 0), (k) => 2 ** k);
}

/** The weight of a column that reaches this share of the range to each side. */
const factorOf = (reach: number): number => 1 + NARROWING * Math.log2(2 / reach);

/** Runs from 0 at the first knot to 1 at the last. */
function rising(kind: Kind, values: number[], factor?: number): Curve {
  const [low, high] = [values[0], values[values.length - 1]];
  return { kind, factor, values: values.map((value) => (value - low) / (high - low)) };
}

/** Rises whose slopes are hats, of several widths and half a width apart. A few of them make any smooth rise. */
function smoothRises(u: number[], waves: number): Curve[] {
  return doublings(Math.min(waves, u.length - 1) / 2).flatMap((pieces) =>
    list(2 * pieces + 1, (peak) => {
      const values = u.map((at) => hatIntegral(pieces * at - peak / 2));
      return rising(1 / pieces < LOCAL ? KIND.hinge : KIND.wave, values, factorOf(1 / pieces));
    }),
  );
}

/**
 * Straight rises over a run of cells. Any rising curve is a sum of them whose slopes change no more in all than its own,
 * so with every run the paper's penalty is kept exactly. A hinge is a run that reaches an end.
 */
function runs(u: number[], areHinges: boolean): Curve[] {
  const cells = u.length - 1;
  const ends =
    areHinges || cells <= ALL_RUNS ? [...u.keys()] : list(RUN_ENDS + 1, (k) => Math.round((k * cells) / RUN_ENDS));
  return ends.flatMap((from) =>
    ends
      .filter((to) => to > from + 1 && to - from < cells && (!areHinges || from === 0 || to === cells))
      .map((to) =>
        rising(
          KIND.hinge,
          u.map((at) => clamp(at, u[from], u[to])),
        ),
      ),
  );
}

/** Hats that reach 1, 2, 4, … knots to each side, and that on a cycle go round it. */
function bumps(cells: number, isCyclic: boolean): Curve[] {
  return doublings(cells / 2).flatMap((reach) => {
    const peaks = list(cells, (k) => k).filter((k) => k % Math.max(reach / 2, 1) === 0 && (k > 0 || isCyclic));
    const distance = (a: number, b: number): number =>
      Math.min(Math.abs(a - b), isCyclic ? cells - Math.abs(a - b) : cells);
    return peaks.map((peak) => ({
      kind: reach > 1 ? KIND.wave : KIND.step,
      factor: factorOf(reach / cells),
      values: list(cells + 1, (k) => hat(distance(k, peak) / reach)),
    }));
  });
}

/**
 * An axis's columns beside the kernel's steps and indicators, the line first. `lines` holds the knots' places on each
 * scale that a line may follow. An anchored rise comes twice: up from 0, and up to 0.
 */
export function coneCurves(cone: Cone, lines: number[][], waves: number): (Curve & Role)[] {
  const { direction, isAnchored, hasMargin, curves: kind } = cone;
  if (lines[0].length < 2) return [];
  const straight = lines.map((line) => rising(KIND.line, hasMargin ? line.slice(1, -1) : line, 1));
  const u = straight[0].values;
  const cells = u.length - 1;
  const rises: Curve[] = [];
  if (kind === "smooth" && cells > 1) rises.push(...straight, ...smoothRises(u, waves));
  if ((kind === "runs" || kind === "hinges") && cells > 1) rises.push(straight[0], ...runs(u, kind === "hinges"));
  if (isAnchored && kind !== "arcs") {
    rises.push(
      ...list(cells, (j) => ({ kind: cells > 1 ? KIND.step : KIND.line, values: u.map((_, k) => Number(k > j)) })),
    );
  }
  // Bumps triple the columns, which a block of three features cannot afford.
  const hasBumps = kind === "arcs" || (kind === "smooth" && direction === 0 && waves > 2);
  const curves = [...rises, ...(hasBumps ? bumps(cells, kind === "arcs") : [])].map((curve) => ({ ...curve, sign: 1 }));
  if (isAnchored) curves.push(...rises.map((rise) => ({ ...rise, sign: -1, values: rise.values.map((y) => y - 1) })));
  return curves.map(({ values, ...curve }) => ({
    ...curve,
    slope: direction,
    values: hasMargin ? [values[0], ...values, values[cells]] : values,
  }));
}

/** The knots with a margin on both sides. */
export function withMargin(knots: number[]): number[] {
  const [low, high] = [knots[0], knots[knots.length - 1]];
  const margin = Math.max(1e-6 * (high - low), 1e-12 * Math.max(-low, high));
  return [low - margin, ...knots, high + margin];
}

/** The paper's weight of a column on a linear axis: the total change of its slope. A line costs as much as one hinge. */
export function bending(values: number[], u: number[]): number {
  const slopes = u.slice(1).map((next, k) => (values[k + 1] - values[k]) / (next - u[k]));
  const change = sumBy(slopes.slice(1), (slope, k) => Math.abs(slope - slopes[k]));
  return Math.max(change, 1);
}

/**
 * The sign that each of a block's coefficients must have: 0 if it is free, and NaN if two monotone features ask for
 * opposite ones, so that the column is of no use.
 */
export function blockSigns(axes: Role[][]): number[] {
  // Along feature k, a product's slope has the sign of its coefficient times all the values' signs but k's own.
  let products = [{ wanted: 0, sign: 1 }];
  for (const roles of axes) {
    products = products.flatMap(({ wanted, sign }) =>
      roles.map((role) => {
        const own = role.slope * role.sign;
        const agreed = wanted === 0 ? own : own === 0 || own === wanted ? wanted : NaN;
        return { wanted: agreed, sign: sign * role.sign };
      }),
    );
  }
  return products.map(({ wanted, sign }) => wanted * sign);
}

// From columns and options to the axes of each block. No rows are touched, except to find knots.
import { cached, list } from "../arrays.js";
import { type Column, isCategorical, isCyclic } from "../data/columns.js";
import { CYCLES } from "../data/cycles.js";
import { nodeCount } from "../model/locate.js";
import type { Axis, Season } from "../types.js";
import type { AxisPlan, Scale } from "./axis.js";
import { MOST_CYCLIC_KNOTS } from "./cyclic.js";
import type { PenaltyFactors } from "./factors.js";
import {
  automaticKnots,
  bandKnots,
  distinctCount,
  fencesOf,
  innerKnots,
  knotAxis,
  quantileKnots,
  taperedKnots,
  tidy,
  usefulKnots,
  warpOf,
  withLongTails,
} from "./knots.js";
import { MOST_ANCHORED_KNOTS, withMargin } from "./monotone.js";
import { TREND_KNOTS, withSlivers } from "./trend.js";
import type { Weighting } from "./weights.js";

/** One block. */
export interface TermPlan {
  /** Equal keys mean equal blocks, in any thread. */
  key: string;
  axes: AxisPlan[];
  /** Which of a row's links it adds to: the class of a multinomial model. If unset, each link gets such a block. */
  link?: number;
  factors?: PenaltyFactors;
}

/** How a block represents its features. */
export interface Style {
  /** How many features the block has. */
  order: number;
  knots: number;
  /** Even quantiles, as when the caller gives `knots`; otherwise placed with ties in mind. */
  evenKnots: boolean;
  hinges: boolean;
  steps: boolean;
  /** Whether steps are sharp. If not, they ramp across one cell. */
  sharp: boolean;
  /** The most waves beside the lines; null for neither. */
  waves: number | null;
  /** The same for a monotone or a cyclic axis, which always has some. */
  ownWaves: number;
  extrapolates: boolean;
  /** "warp" is a column's own units, or a warp of them if it is skewed. */
  scale: Scale | "warp";
  weighting: Weighting;
  /** Whether the end cells set the slopes beyond them. */
  hasTails: boolean;
  /** A category's levels past this many share one effect. It also limits the bands of a column with breaks. */
  levels: number;
  /** So do those with fewer rows than this, if there are more than a few levels. */
  leastRows: number;
}

/** Levels in one block of a main effect. The lasso's work grows with the cube of that, so more levels take more blocks. */
const LEVELS_PER_BLOCK = 128;
const FEW_LEVELS = 32;

/** How many of the leading levels get their own node. Levels with equal counts are never told apart. */
function namedLevels({ counts, season }: Column, { levels: limit, leastRows }: Style): number {
  if (season) return counts.length;
  const least = Math.max(counts.length > FEW_LEVELS ? leastRows : 1, (counts[limit] ?? 0) + 1);
  const named = counts.filter((count) => count >= least).length;
  // In a balanced design every level ties. The order that `breakTies` gave them then decides.
  return named >= Math.min(limit, counts.filter((count) => count >= leastRows).length) / 2 && named > 0
    ? named
    : Math.min(limit, counts.length);
}

/** As many of the `most` waves as these knots have room for. */
export function wavesOn(knots: number[], most: number | null): number | null {
  return most === null || knots.length < 3 ? null : Math.min(most, knots.length - 2);
}

export function choose<T>(items: readonly T[], size: number): T[][] {
  if (size === 0) return [[]];
  return items.flatMap((item, k) => choose(items.slice(k + 1), size - 1).map((rest) => [item, ...rest]));
}

/** A plan for each block that these stand for. */
export function byLink(plans: readonly TermPlan[], links: number): readonly TermPlan[] {
  if (plans.every(({ link }) => link !== undefined)) return plans;
  return plans.flatMap((plan) => (plan.link === undefined ? list(links, (link) => ({ ...plan, link })) : plan));
}

/** In rising order. */
export function featuresOf({ axes }: { axes: AxisPlan[] }): number[] {
  return axes.map(({ column }) => column).sort((a, b) => a - b);
}

function term(axes: AxisPlan[]): TermPlan {
  return { key: axes.reduce((keys, { key }) => keys + key, ""), axes };
}

export class Planner {
  readonly #columns: Column[];
  readonly #styled = new WeakMap<Style, AxisPlan[]>();
  readonly #cones = new WeakMap<Style, AxisPlan[]>();

  constructor(columns: Column[]) {
    this.#columns = columns;
  }

  /** The blocks of one component: one, except for the main effect of a category with many levels. */
  terms(features: readonly number[], style: Style): TermPlan[] {
    const column = this.#columns[features[0]];
    const directed = features.filter((j) => this.#columns[j].direction);
    const isAnchored = (j: number): boolean => directed.some((other) => other !== j);
    if (directed.length > 0) return [term(features.map((j) => this.#coneAxis(j, style, isAnchored(j))))];
    if (features.length > 1 || !isCategorical(column)) return [term(features.map((j) => this.axis(j, style)))];
    const named = namedLevels(column, style);
    return list(Math.ceil(named / LEVELS_PER_BLOCK), (k) =>
      term([this.#levelAxis(features[0], k * LEVELS_PER_BLOCK, Math.min(named, (k + 1) * LEVELS_PER_BLOCK), style)]),
    );
  }

  /** About how many nodes a feature has in a grid of this many knots a side. */
  nodeCount(feature: number, knots: number): number {
    const column = this.#columns[feature];
    if (isCategorical(column)) return column.levels.length;
    const along = column.breaks ? bandKnots(column, Infinity).length : Math.min(knots, distinctCount(column));
    return along + (column.special?.codes.length ?? 0);
  }

  axis(feature: number, style: Style): AxisPlan {
    const known = cached(this.#styled, style, (): AxisPlan[] => []);
    const column = this.#columns[feature];
    known[feature] ??= isCategorical(column)
      ? this.#levelAxis(feature, 0, namedLevels(column, style), style)
      : isCyclic(column)
        ? this.#cyclicAxis(feature, style)
        : column.breaks
          ? this.#bandAxis(feature, style)
          : column.isTime && style.weighting === "noise"
            ? this.#trendAxis(feature, style)
            : this.#knotAxis(feature, style);
    return known[feature];
  }

  #cyclicAxis(feature: number, style: Style): AxisPlan {
    const column = this.#columns[feature];
    const { period } = CYCLES[(column.season as Season).cycle];
    const seen = innerKnots(column, Math.min(style.knots, MOST_CYCLIC_KNOTS[Math.min(style.order, 2) - 1]));
    const knots = tidy([0, ...seen, period]);
    const axis = knotAxis(column, "linear", knots);
    const plan = { column: feature, axis, hinges: false, steps: false, scale: "range", hasTails: false } as const;
    const hasGap = seen[0] > 0 && seen[seen.length - 1] < period;
    return keyed({
      ...plan,
      waves: style.ownWaves,
      weighting: style.weighting,
      isCyclic: true,
      ...(hasGap && { hasGap }),
    });
  }

  #trendAxis(feature: number, style: Style): AxisPlan {
    const column = this.#columns[feature];
    const placed = style.evenKnots
      ? quantileKnots(column, style.knots)
      : automaticKnots(column, style.order === 1 && style.steps ? TREND_KNOTS : style.knots);
    // A stray early date would hold the line level. The late end must stay open, for the trend to go on.
    const [from] = fencesOf(column) ?? [column.min];
    const isFenced = from > column.min;
    const axis = knotAxis(column, "linear", withSlivers(isFenced ? tidy([...placed, from]) : placed));
    // Waves would take a part of the seasons, and bend at the ends. A smooth curve has bends in their place.
    return keyed({
      column: feature,
      axis,
      hinges: style.order === 1,
      steps: style.steps,
      waves: 0,
      scale: "range",
      ...(isFenced && { fences: [from, column.max] }),
      weighting: "noise",
      hasTails: true,
      isTrend: true,
      isInInteraction: style.order > 1,
    });
  }

  /** A feature's axis in a block with a monotone feature. */
  #coneAxis(feature: number, style: Style, isAnchored: boolean): AxisPlan {
    const known = cached(this.#cones, style, (): AxisPlan[] => []);
    const at = 2 * feature + Number(isAnchored);
    if (known[at]) return known[at];
    const knots = isAnchored && !style.evenKnots ? Math.min(style.knots, MOST_ANCHORED_KNOTS) : style.knots;
    const { key: _, ...plan } = this.axis(feature, { ...style, knots, hasTails: style.hasTails && !isAnchored });
    const { axis, isCyclic } = plan;
    const isPaper = style.weighting === "paper";
    const extrapolates = style.extrapolates || plan.isTrend === true;
    const hasMargin = isAnchored && extrapolates && axis.kind === "linear" && !isCyclic;
    const ofPaper = axis.kind !== "linear" ? "none" : style.order === 1 ? "runs" : "hinges";
    const curves = isCyclic ? "arcs" : isPaper ? ofPaper : "smooth";
    known[at] = keyed({
      ...plan,
      axis: hasMargin ? { ...axis, knots: withMargin(axis.knots) } : axis,
      hinges: false,
      // Only a smooth curve does without steps. On the other bases they complete the cone.
      steps: !isAnchored && (plan.steps || style.weighting !== "noise"),
      waves: style.ownWaves,
      hasTails: !isAnchored && extrapolates && !isPaper && !this.#columns[feature].breaks,
      cone: { direction: this.#columns[feature].direction ?? 0, isAnchored, hasMargin, curves },
    });
    return known[at];
  }

  #knotAxis(feature: number, style: Style): AxisPlan {
    const column = this.#columns[feature];
    const most = style.weighting === "noise" ? usefulKnots : distinctCount;
    const count = style.evenKnots ? style.knots : Math.min(style.knots, most(column));
    const isAllWaves = style.waves !== null && !style.steps && !style.hinges;
    const placed = (style.evenKnots ? quantileKnots : isAllWaves ? taperedKnots : automaticKnots)(column, count);
    // A curve that goes on past the data cannot be flat at its ends.
    const fences = style.weighting === "noise" && !style.extrapolates ? fencesOf(column) : undefined;
    const knots = style.hasTails ? withLongTails(column, placed) : fences ? tidy([...placed, ...fences]) : placed;
    // With a single cell, the hinge and the ramp are the same function.
    const hinges = style.hinges && knots.length > (style.steps ? 2 : 1);
    const steps = style.steps || (!hinges && (style.waves === null || knots.length < 3));
    const kind = knots.length === 1 || (style.sharp && !hinges) ? "constant" : "linear";
    const axis = knotAxis(column, kind, knots);
    const waves = wavesOn(knots, style.waves);
    const scale = style.scale === "warp" ? (warpOf(column) ?? "range") : style.scale;
    const { weighting, hasTails } = style;
    return keyed({
      column: feature,
      axis,
      hinges,
      steps,
      waves,
      scale,
      ...(fences && { fences }),
      weighting,
      hasTails,
      isInInteraction: style.order > 1 && weighting === "noise",
    });
  }

  /** Bands are like levels in a row: a step parts each two, and lines and waves run over their ranks. */
  #bandAxis(feature: number, { levels, waves, weighting, order }: Style): AxisPlan {
    const column = this.#columns[feature];
    const knots = bandKnots(column, levels);
    return keyed({
      column: feature,
      axis: knotAxis(column, "constant", knots),
      hinges: false,
      steps: true,
      waves: wavesOn(knots, waves),
      scale: "range",
      weighting,
      hasTails: false,
      isInInteraction: order > 1 && weighting === "noise",
    });
  }

  #levelAxis(feature: number, from: number, to: number, { weighting, order }: Style): AxisPlan {
    const { name, levels, missing } = this.#columns[feature];
    const axis: Axis = {
      feature: name,
      kind: "levels",
      from,
      to,
      other: to - from < levels.length,
      missing: missing > 0,
    };
    return keyed({
      column: feature,
      axis,
      hinges: false,
      steps: nodeCount(axis) === 2,
      waves: null,
      scale: "range",
      weighting,
      hasTails: false,
      isInInteraction: order > 1 && weighting === "noise",
    });
  }
}

/** A key is a hash of all that the plan holds, so that it cannot leave a field out. */
function keyed(plan: Omit<AxisPlan, "key">): AxisPlan {
  const text = JSON.stringify(plan, (name, value) =>
    name === "knots" ? fingerprint(new Int32Array(new Float64Array(value).buffer)) : value,
  );
  return Object.assign(plan, { key: `${plan.column} ${fingerprint(encoder.encode(text))};` });
}

const encoder = new TextEncoder();

/** 64 bits of two multiplicative hashes. */
function fingerprint(values: Int32Array | Uint8Array): string {
  let low = values.length;
  let high = 0;
  for (let i = 0; i < values.length; i++) {
    const word = values[i];
    low = Math.imul(low ^ (low >>> 15) ^ word, 0x9e3779b1);
    high = Math.imul(high ^ (high >>> 13) ^ word, 0x85ebca6b) + low;
  }
  return `${low.toString(36)} ${(high | 0).toString(36)}`;
}

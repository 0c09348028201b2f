// One feature's basis functions, as their values at the nodes of an axis:
//   hinge j   (u − u_j)₊ − P(x ≥ t_j)·u, and u itself for j = 0
//   step j    1 from knot j + 1 on (across a linear cell, a ramp)
//   indicator 1 at one level's node, or at the node of a special code or of missing values
//   waves     in a tuned fit: lines, and smooth curves with more and more turns
// all centred on the training rows. All but the indicators are 0 at the nodes of codes and gaps.
// A block with a monotone feature has the columns of monotone.ts instead, and a cyclic axis those of cyclic.ts.
import { clamp, list, sumBy, sumOf } from "../arrays.js";
import { type Column, quantitiesOf } from "../data/columns.js";
import { nodeCount } from "../model/locate.js";
import type { Axis } from "../types.js";
import { bridgedCurves, cyclicCurves } from "./cyclic.js";
import { bending, type Cone, coneCurves, type Role } from "./monotone.js";
import { LEAST_RUN, LEAST_STAY } from "./trend.js";
import { type Warp, warped } from "./warp.js";
import { line, waves } from "./waves.js";
import { type Curve, givenWeights, KIND, type Kind, noiseWeights, type Weighed, type Weighting } from "./weights.js";

/** A factor on Γ that keeps a column out. */
const PROHIBITIVE = 1e9;

export type Scale = "quantile" | "range" | "standard" | "none";

export interface AxisPlan {
  /** Equal keys mean equal plans. */
  key: string;
  /** An index into the dataset's columns. */
  column: number;
  axis: Axis;
  hinges: boolean;
  steps: boolean;
  /** How many waves there are beside the lines. null for no lines either. */
  waves: number | null;
  scale: Scale | Warp;
  /** If set, the lines, hinges and waves are flat below the first of these values and above the second. */
  fences?: [number, number];
  weighting: Weighting;
  /** Whether the end cells set the slopes beyond them, so that they may hold no step. */
  hasTails: boolean;
  /** Set in a block with a monotone feature. */
  cone?: Cone;
  isCyclic?: true;
  /** Set on a cycle with no row at its start. Its curves run straight from the last row to the first. */
  hasGap?: true;
  /** Set on the axis of trend.ts. */
  isTrend?: true;
  /** Set in a tuned fit's interactions, whose weights differ. */
  isInInteraction?: boolean;
}

export interface AxisBasis {
  plan: AxisPlan;
  /** Whether rows lie between the nodes, not on them. */
  sloped: boolean;
  nodes: number;
  /** Columns: hinges + steps + extras + waves. */
  size: number;
  knots: number;
  hinges: number;
  steps: number;
  extras: number;
  waves: number;
  /** The layout of `AxisShape` in the kernel interface. */
  table: Float64Array;
  kinds: Kind[];
  /** This feature's factor of Γ. */
  weights: number[];
  /** 1 over each column's standard deviation, roughly: it only ranks the columns that might enter the lasso. */
  scales: number[];
  /** Set if the plan has a `cone`. */
  roles?: Role[];
}

/** How many knots the axis has as far as the basis goes. Two levels need just one step between them. */
function knotCount({ axis }: AxisPlan): number {
  if (axis.kind !== "levels") return axis.knots.length;
  return nodeCount(axis) === 2 ? 2 : 0;
}

export function columnCount(plan: AxisPlan): number {
  const knots = knotCount(plan);
  const kinds = Number(plan.hinges) + Number(plan.steps);
  return kinds * Math.max(knots - 1, 0) + nodeCount(plan.axis) - knots + waveCount(plan);
}

/** The lines among the waves: along u, unless that is the first hinge, and in the column's own units, unless u is. */
function lines({ hinges, scale }: AxisPlan): { along: boolean; own: boolean } {
  return { along: !hinges, own: scale === "quantile" || typeof scale === "object" };
}

function linePositions(plan: AxisPlan): number[][] {
  const { along, own } = lines(plan);
  return [...(along ? [plan.scale] : []), ...(own ? ["range" as const] : [])].map((scale) =>
    positions(plan, scale, knotCount(plan)),
  );
}

const drawn = new WeakMap<AxisPlan, (Curve & Partial<Role>)[]>();

/** What a monotone or a cyclic axis has in place of the waves. */
function ownCurves(plan: AxisPlan): (Curve & Partial<Role>)[] | undefined {
  const { cone, isCyclic, hasGap, waves } = plan;
  if ((cone || isCyclic) && !drawn.has(plan)) {
    const straight = linePositions(plan);
    drawn.set(
      plan,
      cone ? coneCurves(cone, straight, waves ?? 0) : (hasGap ? bridgedCurves : cyclicCurves)(straight[0], waves ?? 0),
    );
  }
  return drawn.get(plan);
}

function waveCount(plan: AxisPlan): number {
  const curves = ownCurves(plan);
  if (curves) return curves.length;
  return plan.waves === null ? 0 : plan.waves + Number(lines(plan).along) + Number(lines(plan).own);
}

/** The knots' places on [0, 1]. */
function positions({ axis, fences }: AxisPlan, scale: Scale | Warp, knots: number): number[] {
  if (axis.kind !== "linear" || scale === "quantile") return list(knots, (k) => k / (knots - 1));
  const fenced = fences ? axis.knots.map((x) => clamp(x, ...fences)) : axis.knots;
  const at = typeof scale === "object" ? fenced.map((x) => warped(scale, x)) : fenced;
  return at.map((x) => (x - at[0]) / (at[knots - 1] - at[0]));
}

/** The range of u. The kernels see u scaled to [0, 1], where nothing overflows; the penalty makes up for it. */
function span(scale: Scale | Warp, column: Column, weights: Float64Array | null): number {
  if (scale !== "standard") return scale === "none" ? column.max - column.min : 1;
  const { values, min, max } = quantitiesOf(column);
  let [total, mean, squares] = [0, 0, 0];
  for (let i = 0; i < values.length; i++) {
    if (Number.isNaN(values[i])) continue;
    const weight = weights ? weights[i] : 1;
    const distance = (values[i] - min) / (max - min) - mean;
    total += weight;
    mean += (weight / total) * distance;
    squares += weight * distance * distance * (1 - weight / total);
  }
  return 1 / Math.sqrt(squares / total);
}

function joined(parts: ArrayLike<number>[]): Float64Array {
  const all = new Float64Array(sumBy(parts, ({ length }) => length));
  for (let k = 0, at = 0; k < parts.length; at += parts[k++].length) all.set(parts[k], at);
  return all;
}

// The loops over the knots are small functions of their own. The engine compiles `axisBasis` anew for each kind of plan
// once it is hot, which costs more than a small fit.

/** At each knot: the share of rows past it and from it on, and the first two moments of its hinge. */
type Tails = Record<"past" | "reached" | "first" | "second", Float64Array>;

function tailMoments(widths: number[], inCell: number[], mass: number[], present: number): Tails {
  const [past, reached, first, second] = list(4, () => new Float64Array(widths.length + 1));
  for (let j = widths.length - 1; j >= 0; j--) {
    past[j] = past[j + 1] + mass[j + 1] / present;
    reached[j] = reached[j + 1] + inCell[j] / present;
    first[j] = first[j + 1] + widths[j] * past[j];
    second[j] = second[j + 1] + widths[j] * (2 * first[j + 1] + widths[j] * past[j]);
  }
  return { past, reached, first, second };
}

/** The columns so far, their means, and the share of the line that each hinge leaves out. */
interface Columns {
  columns: Weighed[];
  means: number[];
  shares: number[];
}

function addColumn({ columns }: Columns, kind: Kind, variance: number, factor?: number): void {
  columns.push({ kind, factor, deviation: Math.sqrt(Math.max(variance, 1e-16)) });
}

function addHinges(found: Columns, tails: Tails, u: number[], isTuned: boolean, present: number, total: number): void {
  const { reached, first, second } = tails;
  for (let j = 0; j < first.length - 1; j++) {
    const withLine = second[j] + u[j] * first[j];
    // A tuned fit tells lines from bends, so there a hinge has nothing in common with the line.
    const regression = (withLine - first[j] * first[0]) / (second[0] - first[0] ** 2);
    const share = j === 0 ? 0 : isTuned && Number.isFinite(regression) ? regression : reached[j];
    const mean = first[j] - share * first[0];
    const square = second[j] - 2 * share * withLine + share * share * second[0];
    found.shares.push(share);
    found.means.push(mean);
    addColumn(found, j === 0 ? KIND.line : KIND.hinge, ((square - mean * mean) * present) / total);
  }
}

function addSteps(found: Columns, past: Float64Array, present: number, total: number): void {
  for (let j = 0; j < past.length - 1; j++) {
    found.means.push(past[j]);
    addColumn(found, past.length === 2 ? KIND.line : KIND.step, (past[j] * (1 - past[j]) * present) / total);
  }
}

/**
 * `inCell[k]` is the weight of the rows in cell k, and `mass[k]` that of node k's hat function.
 * Only the standard scale reads `column` and `rowWeights`.
 */
export function axisBasis(
  plan: AxisPlan,
  inCell: number[],
  mass: number[],
  column: Column,
  rowWeights: Float64Array | null,
): AxisBasis {
  const { axis, weighting } = plan;
  const sloped = axis.kind === "linear";
  const knots = knotCount(plan);
  const cells = Math.max(knots - 1, 0);
  const total = sumOf(mass);
  const present = sumOf(mass.slice(0, knots));
  const u = positions(plan, plan.scale, knots);
  const widths = u.slice(1).map((next, k) => next - u[k]);

  const tails = tailMoments(widths, inCell, mass, present);
  const { past } = tails;
  const found: Columns = { means: [], shares: [], columns: [] };
  const { means, shares, columns } = found;
  if (plan.hinges) addHinges(found, tails, u, weighting === "noise", present, total);
  if (plan.steps) addSteps(found, past, present, total);
  const add = (kind: Kind, variance: number, factor?: number): void => addColumn(found, kind, variance, factor);
  const isCentred = !plan.cone?.isAnchored;
  for (const share of mass.slice(knots).map((weight) => weight / total)) {
    means.push(isCentred ? share : 0);
    add(knots > 0 ? KIND.line : KIND.level, share * (1 - share) ** (isCentred ? 1 : 0.5));
  }
  const parts: ArrayLike<number>[] = [means, shares, widths];
  const curves = ownCurves(plan);
  for (const { kind, factor, values } of curves ?? []) {
    const moment = (power: number): number => sumBy(values, (value, j) => mass[j] * value ** power) / total;
    const mean = isCentred && present > 0 ? (moment(1) * total) / present : 0;
    parts.push(values.map((value) => value - mean));
    const square = moment(2) - mean * moment(1);
    // An anchored column's constant part is a main effect, which can make way for it. So it counts by half.
    add(kind, isCentred ? square : Math.sqrt(square * Math.max(square - moment(1) ** 2, 0)), factor);
  }
  if (!curves && plan.waves !== null) {
    const atKnots = new Float64Array(
      mass.slice(0, knots).map((weight) => (present > 0 ? weight / present : 1 / knots)),
    );
    const straight = linePositions(plan);
    for (const [k, wave] of [...straight.map((at) => line(at, atKnots)), ...waves(u, atKnots, plan.waves)].entries()) {
      parts.push(wave);
      add(k < straight.length ? KIND.line : KIND.wave, present / total);
    }
  }

  const hinges = plan.hinges ? cells : 0;
  const unit = weighting === "paper" && hinges > 0 ? span(plan.scale, column, rowWeights) : 1;
  const weights =
    weighting === "paper"
      ? columns.map((_, j) => (j < hinges ? 1 / unit : 1))
      : weighting === "noise"
        ? noiseWeights(columns, plan.isInInteraction)
        : givenWeights(columns, weighting === "curve" ? 0.25 : 0.45, plan.hinges);
  const steps = plan.steps ? cells : 0;
  const firstCurve = steps + mass.length - knots;
  if (plan.cone && weighting === "paper" && sloped) {
    const range = span(plan.scale, column, rowWeights);
    const ramp = (j: number): number[] => u.map((_, k) => Number(k > j));
    for (let j = 0; j < steps; j++) weights[j] = bending(ramp(j), u) / range;
    for (const [c, { values }] of (curves ?? []).entries()) weights[firstCurve + c] = bending(values, u) / range;
    if (plan.cone.curves === "runs") weights[cells > 1 ? firstCurve : 0] = 0;
  }
  const roleOf = (_: Weighed, j: number): Role => {
    const { slope = j < steps ? (plan.cone as Cone).direction : 0, sign = 1 } = curves?.[j - firstCurve] ?? {};
    return { slope, sign };
  };
  if (plan.hasTails && plan.steps && cells > 1) for (const j of [0, cells - 1]) weights[hinges + j] *= PROHIBITIVE;
  for (let j = 0; plan.isTrend && j < cells; j++) {
    const shorter = Math.min(past[j], 1 - past[j]);
    if (plan.hinges && j > 0 && shorter < LEAST_RUN) weights[j] *= PROHIBITIVE;
    if (plan.steps && shorter < LEAST_STAY) weights[hinges + j] *= PROHIBITIVE;
  }
  return {
    plan,
    sloped,
    nodes: mass.length,
    size: columns.length,
    knots,
    hinges,
    steps,
    extras: mass.length - knots,
    waves: columns.length - hinges - firstCurve,
    roles: plan.cone && columns.map(roleOf),
    table: joined(parts),
    kinds: columns.map(({ kind }) => kind),
    weights,
    scales: columns.map(({ deviation }) => 1 / deviation),
  };
}

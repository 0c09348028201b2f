// Which columns a block has. A fit with a given ρ must keep its problem from release to release, so only the style of
// a fit that learns its penalties may change.
import type { Style } from "../basis/plan.js";
import type { FitOptions } from "./options.js";
import { ofOrder } from "./run.js";

type StyleOptions = Pick<FitOptions, "basis" | "knots" | "scale" | "extrapolate" | "smooth">;

/** Levels of a category that keep their own node, by order. */
const LEVELS = [4096, 64, 24, 8, 4];
/** The same for a main effect that learns its penalties. Each 128 levels cost a pass over the rows. */
const LEARNED_LEVELS = 32_768;
/** Grids finer than this use steps alone. Hinges would quadruple the columns for little gain. */
const HINGE_KNOTS = 24;
/** Waves on each axis, by order; on a pair's grid of more than `COARSE_KNOTS`; and in a curve with `smooth`. */
const [WAVES, FINE_WAVES, SMOOTH_WAVES] = [[16, 4, 2, 0], 6, 10];
const COARSE_KNOTS = 14;
/** Waves on a monotone or a cyclic axis, by order. They are part of a monotone problem with a given ρ. */
const OWN_WAVES = [16, 4, 2, 0];

function commonStyle(
  order: number,
  knots: number,
  options: StyleOptions,
): Pick<Style, "order" | "knots" | "evenKnots" | "ownWaves" | "extrapolates"> {
  return {
    order,
    knots,
    evenKnots: options.knots !== undefined,
    ownWaves: ofOrder(OWN_WAVES, order),
    extrapolates: options.extrapolate === "linear",
  };
}

export function givenStyle(order: number, knots: number, options: StyleOptions): Style {
  const { basis = "auto", scale = "quantile", extrapolate } = options;
  const isSmall = order === 1 || (order === 2 && knots <= HINGE_KNOTS);
  return {
    ...commonStyle(order, knots, options),
    hinges: basis === "linear" || (basis === "auto" && (isSmall || extrapolate === "linear")),
    // A ramp in the last cell would set the slope of the extrapolation.
    steps: basis === "constant" || (basis === "auto" && extrapolate !== "linear"),
    sharp: basis === "constant",
    waves: null,
    scale,
    weighting: basis !== "auto" ? "paper" : order === 1 ? "curve" : "surface",
    hasTails: false,
    levels: ofOrder(LEVELS, order),
    leastRows: 3,
  };
}

export function learnedStyle(order: number, knots: number, options: StyleOptions): Style {
  const { scale = "warp", extrapolate, smooth } = options;
  const isSmoothCurve = order === 1 && smooth === true;
  return {
    ...commonStyle(order, knots, options),
    hinges: order === 1 && !smooth,
    steps: !isSmoothCurve,
    sharp: false,
    waves: isSmoothCurve ? SMOOTH_WAVES : order === 2 && knots > COARSE_KNOTS ? FINE_WAVES : ofOrder(WAVES, order),
    scale,
    weighting: "noise",
    hasTails: extrapolate === "linear",
    levels: order === 1 ? LEARNED_LEVELS : ofOrder(LEVELS, order),
    leastRows: order === 1 ? 2 : 3,
  };
}

import { clamp, sumBy } from "../arrays.js";
import { isCategorical } from "../data/columns.js";
import type { Penalties } from "../training/run.js";
import type { Context } from "./context.js";

/** Where the search stands among the penalties. */
export interface PathPosition {
  /** Both penalties' size, in powers of two. */
  scale: number;
  /** From 1, where the penalty is most concave and suits a few clear effects, to 0, where it is convex and suits many. */
  sparsity: number;
  /** λ's size beside ρ, in powers of two. */
  tilt: number;
}

/** What the options say of the penalties, in the solver's units. Plain data. */
export interface PenaltyScale {
  given: Partial<Penalties>;
  /** ρ and λ at scale 0, in units of the noise. */
  rho: number;
  lambda: number;
  /** How many powers of two λ moves for each of the scale. */
  lambdaPace: number;
}

/** Without learned factors, λ at scale 0 is about the norm that a few columns pick up from noise alone. */
const PLAIN_LAMBDA = 2;

/** How much less ρ the paper's bases need, per feature of a block, than "auto", whose columns are weighted. */
function basisFactor({ options, dataset }: Context): number {
  const { basis = "auto", scale = "quantile" } = options;
  if (basis !== "linear") return basis === "auto" ? 1 : 0.6;
  const spans = dataset.columns
    .filter((column) => !isCategorical(column) && column.max > column.min)
    .map(({ min, max }) => max - min);
  const typicalSpan = Math.exp(sumBy(spans, (span) => Math.log(span) / spans.length));
  return 0.1 * (scale === "none" ? clamp(typicalSpan, 1e-100, 1e100) : scale === "standard" ? 4 : 1);
}

export function penaltyScale(context: Context): PenaltyScale {
  const { options, standard, recipe } = context;
  const given = (value?: number | readonly number[]): number[] | undefined =>
    value === undefined ? undefined : [value].flat().map((x) => x / standard.penaltyUnit);
  return {
    given: { rho: given(options.rho), lambda: given(options.lambda) },
    rho: basisFactor(context) ** Math.min(options.order ?? 2, 2),
    lambda: recipe.learns ? 1 : PLAIN_LAMBDA,
    lambdaPace: recipe.learns || options.rho !== undefined ? 1 : 0.5,
  };
}

/** `noise` is the standard error of the gradient along a column of norm 1. */
export function penaltiesAt(
  { given, rho, lambda, lambdaPace }: PenaltyScale,
  noise: number,
  { scale, tilt }: PathPosition,
): Penalties {
  return {
    rho: given.rho ?? [noise * rho * 2 ** scale],
    lambda: given.lambda ?? [noise * lambda * 2 ** (lambdaPace * scale + tilt)],
  };
}

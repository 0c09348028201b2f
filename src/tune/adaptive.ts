// How a block's penalties follow from what it has found, as in the adaptive lasso. Coefficients are measured in standard
// errors. A Laplace prior fitted to a group of them would set its penalty in inverse proportion to their usual size. So
// a kind of column that carries a real effect gets cheaper, and is hardly shrunk, while one that picked up a little noise
// keeps its entry price and drops out.
import { clamp, sumBy } from "../arrays.js";
import { describe, type PenaltyFactors } from "../basis/factors.js";
import { KIND } from "../basis/weights.js";
import type { Term } from "../objective/term.js";
import type { Sparse } from "../solvers/lasso.js";
import { ofOrder } from "../training/run.js";

/** What a tariff is set from, beside the block itself. */
export interface Scale {
  /** The standard error of a coefficient whose column has norm 1. */
  unit: number;
  /** The level that the tariff is for. */
  level: number;
  /** This link's noise over the one that ρ and λ are set from. */
  noise: number;
  /** False if the caller gave λ. */
  setsLambda: boolean;
}

/** The z-score that a line must show to enter a block that has found nothing yet, by order. λ asks for about 1 more. */
const ENTRY = [1.2, 1.8, 2];
/** A main effect has only one or two lines, so chance favours them less than its other columns. */
const MAIN_LINE = 0.7;
/** A pilot lets in more, as a share of the entry price, so that there is something to learn from. */
const PILOT = [0.4, 0.6];
/** In a main effect's pilot, lines are nearly free, or a few rows with many strong effects would look like noise. */
const [PILOT_LINE, PILOT_LAMBDA] = [0.2, [0.3, 1]];
/** A group whose coefficients times their prices are of this size keeps the entry price. Noise stays just under it. */
const NEUTRAL = 1.2;
/** A group's price falls as this power of its size, by order. 1 is the Laplace prior's own answer. */
const RESPONSE = [1, 0.8];
/** A group's price rises by this factor at most. */
const DEAREST = 1.5;
/** An interaction's groups are drawn towards its overall size, which is drawn towards neutral as by this many columns. */
const PRIOR_COLUMNS = 3;
/** A column over this many times its group's size, such as a real jump, gets a lower price of its own. */
const OUTSTANDING = 4;
/** λ is halved for a block whose norm is this many standard errors, and rises by this share with each of its columns. */
const LAMBDA_HALVING = 3;
const LAMBDA_PER_COLUMN = 0.05;

/**
 * Tables of many small, overlapping effects are best fitted the other way round: a low price on every column, and a λ
 * that shrinks each block like a ridge. Tariffs turn into that as the level falls to `level`, and go on to `furthest`.
 */
const DENSE = { level: -2.4, furthest: 1.1, response: 0.07, price: 0.7, ridge: 2 };

function densityAt(level: number): number {
  return clamp(level / DENSE.level, 0, DENSE.furthest);
}

function lambdaFactor(own: number, { level, noise, setsLambda }: Scale): number {
  return setsLambda ? noise * (own + DENSE.ridge * densityAt(level) ** 3) : 1;
}

/** For a block that has not been fitted yet. */
export function pilotFactors(order: number, scale: Scale): PenaltyFactors {
  return {
    groups: order === 1 ? { [KIND.line]: scale.noise * PILOT_LINE } : {},
    rest: scale.noise * ofOrder(PILOT, order) * ofOrder(ENTRY, order),
    columns: {},
    lambda: lambdaFactor(ofOrder(PILOT_LAMBDA, order), scale),
  };
}

/** The square of the mean root, with `count` more sizes of `prior`. One large coefficient does not dominate it. */
function usualSize(sizes: number[], prior: number, count: number): number {
  const roots = sizes.reduce((sum, size) => sum + Math.sqrt(size), count * Math.sqrt(prior));
  return (roots / (sizes.length + count)) ** 2;
}

/** For a block with these coefficients. */
export function learnFactors({ block, norm }: Term, { indices, values }: Sparse, scale: Scale): PenaltyFactors {
  const order = block.axes.length;
  const density = densityAt(scale.level);
  const response = (1 - density) * ofOrder(RESPONSE, order) + density * DENSE.response;
  const entry = scale.noise * ofOrder(ENTRY, order) * DENSE.price ** density;

  const groups = new Map<number, { columns: number[]; sizes: number[] }>();
  const all = indices.map((j, a) => {
    const { group, weight: price } = describe(block, j);
    const size = (ofOrder(ENTRY, order) * price * Math.abs(values[a])) / scale.unit / NEUTRAL;
    const members = groups.get(group) ?? { columns: [], sizes: [] };
    groups.set(group, members);
    members.columns.push(j);
    members.sizes.push(size);
    return size;
  });
  const overall = order === 1 ? 1 : usualSize(all, 1, PRIOR_COLUMNS);
  const tariff: PenaltyFactors = {
    groups: order === 1 ? { [KIND.line]: MAIN_LINE * entry } : {},
    rest: entry / overall ** response,
    columns: {},
    lambda: lambdaFactor((1 + LAMBDA_PER_COLUMN * all.length) / (1 + norm / scale.unit / LAMBDA_HALVING), scale),
  };
  for (const [group, { columns, sizes }] of groups) {
    const relief = usualSize(sizes, overall, 1) ** response;
    tariff.groups[group] = (tariff.groups[group] ?? entry) * Math.min(1 / relief, DEAREST);
    for (const [a, size] of sizes.entries()) {
      const excess = size / relief / OUTSTANDING;
      if (excess > 1 && density < 1) tariff.columns[columns[a]] = excess ** (density - 1);
    }
  }
  return tariff;
}

/** The geometric mean of several tariffs for one block. */
export function meanFactors(tariffs: PenaltyFactors[]): PenaltyFactors {
  const mean = (of: (tariff: PenaltyFactors) => number): number =>
    Math.exp(sumBy(tariffs, (tariff) => Math.log(of(tariff))) / tariffs.length);
  const keys = (name: "groups" | "columns"): number[] => [
    ...new Set(tariffs.flatMap((tariff) => Object.keys(tariff[name]).map(Number))),
  ];
  return {
    groups: Object.fromEntries(keys("groups").map((g) => [g, mean(({ groups, rest }) => groups[g] ?? rest)])),
    rest: mean(({ rest }) => rest),
    columns: Object.fromEntries(keys("columns").map((j) => [j, mean(({ columns }) => columns[j] ?? 1)])),
    lambda: mean(({ lambda }) => lambda),
  };
}

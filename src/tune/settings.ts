// The settings of the search, for each effort. docs/method.md has the equations that they enter.
import type { Effort } from "../training/options.js";

/** A value for main effects, then for pairs, and so on. The last serves all higher orders. */
type ByOrder = readonly number[];

/** A concave function ψ with the derivative (1 + x/size)^(−power × sparsity). x is in standard errors. */
export interface Concave {
  size: number;
  power: number;
}

export interface PenaltySettings {
  /** ρ for a block at zero, in standard errors: about the z-score at which a column of weight 1 enters. */
  rho: ByOrder;
  /** λ for a block at zero, in standard errors. */
  lambda: ByOrder;
  /** The shares of `rho` and `lambda` that are left at sparsity 0. */
  denseRho: ByOrder;
  denseLambda: ByOrder;
  /** The share of both that a new block's first solve gets. What it then holds sets its weights. */
  pilot: ByOrder;
  /** The share of ρ that a main effect's lines pay. */
  line: number;
  /** The least share of ρ that the bends and jumps of a trend pay. Were they nearly free, they would draw the seasons. */
  trend: number;
  /** How the penalty flattens with the size of a group of columns, with that of the block, and with its norm. */
  group: readonly Concave[];
  block: readonly Concave[];
  norm: Concave;
  /** The share of λ that the strongest block still pays. It hardly shrinks one, but lets blocks that overlap settle. */
  leastLambda: number;
}

export type MoveName = "trend" | "yearly" | "denser" | "pairs" | "denseMore" | "sparsity" | "more" | "scale" | "prune";

export interface Settings {
  penalty: PenaltySettings;

  /** The moves that are proposed, in order. */
  moves: readonly MoveName[];
  /** How far one step moves the sparsity, and the scale in powers of two. */
  sparsityStep: number;
  scaleStep: number;
  /** A move is repeated while it gains this share of the score, and at most `rounds` times. */
  repeat: number;
  rounds: number;
  /** The same for a walk of the scale, with a given ρ or one of the paper's bases. */
  walk: { repeat: number; rounds: number };
  /** How far the scale rises at a time while the best model is worse than a constant. */
  retreat: number;

  /** A step's gain counts only beyond this many standard errors of the comparison. */
  confidence: number;
  /** A component must gain the share `cost` + `chance`/rows of the score. */
  cost: ByOrder;
  chance: ByOrder;
  /** Every step drops the interactions that seem worth less than this many times their cost. */
  least: number;
  /** Pruning starts there, with main effects too, and each round asks this many times as much. */
  severity: number;

  /** The most columns in an interaction, unless the caller sets `order`. */
  order: number;
  /** How many pairs the first screening takes in; and how many of each order from 2 a later one does. */
  pairs: number;
  more: readonly number[];
  /** A candidate of higher order extends one of this many strongest interactions by a column. */
  parents: number;
  /** All triples among this many strongest columns are candidates too, whether or not two of them interact. */
  blind: number;
  /** A column counts towards a candidate's promise by what its z-score has over this share of its weight. */
  threshold: number;
  /** In deciding whether there is anything to find, no column must show more than this many times a line's z-score. */
  dearest: number;
  /** The first interactions are screened in only if one has a z-score this far above what the best of mere noise has. */
  margin: number;
  /** That bar is lower by this much at sparsity 0, and by as much again once interactions are known to exist. */
  relief: number;
  /** A grid may have `refine` × non-zeros^`byCount` × evidence^`byEvidence` nodes, by order from 2. */
  refine: readonly number[];
  byCount: number;
  byEvidence: number;

  /** Parts of the rows are held out in turn until there are this many folds, and this many scored rows. */
  folds: number;
  heldOut: number;
  /** A trial's solve ends when a cycle gains less than this share of the objective, or after `maxCycles`. */
  gain: number;
  maxCycles: number;
  /** A first solve is repeated while the noise that it leaves falls below this share of what it assumed. */
  settled: number;
  /** How often the first step takes its weights from its own solution and solves again. */
  reweighs: number;
}

const NORMAL: Settings = {
  penalty: {
    rho: [1.4, 1.1],
    lambda: [0.65, 1.2],
    denseRho: [0.2, 0.25],
    denseLambda: [0.16, 0.5],
    pilot: [0.3, 0.7],
    line: 0.5,
    trend: 0.15,
    group: [
      { size: 1.8, power: 0.45 },
      { size: 1.8, power: 0.25 },
    ],
    block: [
      { size: 8, power: 0.07 },
      { size: 8, power: 0.27 },
    ],
    norm: { size: 2.2, power: 1 },
    leastLambda: 0.2,
  },
  moves: ["trend", "yearly", "denser", "pairs", "denseMore", "more", "sparsity", "scale", "trend", "prune"],
  sparsityStep: 0.5,
  scaleStep: 0.7,
  repeat: 4e-3,
  rounds: 5,
  walk: { repeat: 3e-4, rounds: 18 },
  retreat: 2,
  confidence: 0.35,
  cost: [2e-4, 1.1e-3],
  chance: [0.7, 0.2],
  least: 0.25,
  severity: 3,
  order: 3,
  pairs: 25,
  more: [20, 18],
  parents: 10,
  blind: 0,
  threshold: 0.35,
  dearest: 2,
  margin: 0.85,
  relief: 1.9,
  refine: [24, 20],
  byCount: 0.5,
  byEvidence: 1.2,
  folds: 2,
  heldOut: 400,
  gain: 1.5e-3,
  maxCycles: 40,
  settled: 0.85,
  reweighs: 2,
};

export const EFFORTS: Record<Effort, Settings> = {
  low: {
    ...NORMAL,
    moves: ["trend", "yearly", "denser", "pairs", "sparsity", "more", "scale", "trend", "prune"],
    penalty: { ...NORMAL.penalty, pilot: [0.3, 0.9] },
    refine: [14, 12],
    repeat: 0.01,
    confidence: 0.1,
    cost: [1e-4, 5e-4],
    chance: [0.7, 0.1],
    folds: 1,
    heldOut: 250,
    gain: 3e-3,
    reweighs: 1,
  },
  normal: NORMAL,
  high: {
    ...NORMAL,
    moves: [
      "trend",
      "yearly",
      "denser",
      "pairs",
      "denseMore",
      "sparsity",
      "more",
      "scale",
      "sparsity",
      "more",
      "scale",
      "trend",
      "prune",
    ],
    scaleStep: 0.6,
    repeat: 1e-3,
    rounds: 8,
    confidence: 0.2,
    cost: [2e-5],
    chance: [0.4, 0.05],
    order: 4,
    pairs: 56,
    more: [32],
    parents: 24,
    blind: 16,
    folds: 4,
  },
};

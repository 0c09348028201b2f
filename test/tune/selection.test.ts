// The rule for accepting, on folds whose held-out scores are scripted.
import { expect, test } from "vitest";
import { CrossValidation, compare } from "../../src/tune/cross-validation.js";
import { Selection } from "../../src/tune/selection.js";

const ROWS = 400;
const SETTINGS = { confidence: 1, cost: [0.005, 0.0075], chance: [0, 1], repeat: 0.05, rounds: 9 };

/** A log loss of `level` on average. Rows differ by far more than trials do, and `spread` of that is this trial's own. */
function result({ level, spread = 0, mains = 3, interactions = 0 }) {
  const scores = Float64Array.from(
    { length: ROWS },
    (_, i) => level + (i % 2 ? 0.5 : -0.5) + (i & 2 ? spread : -spread),
  );
  const scored = { response: { y: scores } };
  return {
    scores,
    weights: new Float64Array(ROWS).fill(1),
    scored,
    baseline: ROWS,
    rho: 1,
    lambda: 1,
    mains,
    interactions,
  };
}

/** The index of the trial that wins when one move proposes these in turn, after a first that scores 1. */
async function winner(trials, step = {}) {
  const standard = { response: { family: "binomial", y: new Float64Array(ROWS) }, unit: 1, penaltyUnit: 1 };
  const job = { settings: SETTINGS, standard, dataset: {}, scale: { given: {} } };
  const all = [{ level: 1, interactions: 4 }, ...trials];
  const folds = new CrossValidation(job, "holdout", { run: async ({ id }) => [result(all[id])] });
  const selection = new Selection({ standard, progress: { advance() {} } }, folds);
  const propose = ({ position }, round) => (round < trials.length ? { position, ...step } : undefined);
  return (await selection.improve(await selection.start("first"), { stage: "next", proposals: [propose] })).id;
}

test("a gain counts only beyond the noise of the paired difference", async () => {
  // The standard error of the difference is spread/20.
  expect(await winner([{ level: 0.99, spread: 0.19, interactions: 4 }])).toBe(1);
  expect(await winner([{ level: 0.99, spread: 0.21, interactions: 4 }])).toBe(0);
});

test("components must pay their cost, and dropping them may raise the loss by as much", async () => {
  expect(await winner([{ level: 0.974, interactions: 6, mains: 4 }])).toBe(1);
  expect(await winner([{ level: 0.976, interactions: 6, mains: 4 }])).toBe(0);
  expect(await winner([{ level: 1.029, interactions: 1 }])).toBe(1);
  expect(await winner([{ level: 1.031, interactions: 1 }])).toBe(0);
});

test("in pruning, doubt favours the smaller model", async () => {
  const pruned = (level) => [{ level, spread: 0.2, interactions: 3 }];
  expect(await winner(pruned(1.019), { prune: 1 })).toBe(1);
  expect(await winner(pruned(1.021), { prune: 1 })).toBe(0);
});

test("a move is repeated only while it gains enough", async () => {
  expect(await winner([0.9, 0.8, 0.79, 0.1].map((level) => ({ level, interactions: 4 })))).toBe(3);
});

test("a tie goes to the smaller model", async () => {
  const same = [{ level: 1, interactions: 4 }];
  expect(await winner(same, { prune: 1 })).toBe(1);
  expect(await winner(same, { add: [5] })).toBe(0);
});

test("the paired error follows the weights, and not their unit", () => {
  const judged = (values, weights) => ({
    mean: values.reduce((sum, value, i) => sum + value * weights[i], 0) / weights.reduce((a, b) => a + b),
    results: [{ scores: values.map((value, i) => value * weights[i]), weights }],
  });
  for (const unit of [1, 1000]) {
    const weights = [3 * unit, unit];
    // The differences 1 and 5 have the mean 2, so the weighted deviations are −3 and 3.
    expect(compare(judged([2, 7], weights), judged([1, 2], weights)).error).toBeCloseTo(Math.sqrt(18) / 4, 12);
  }
});

test("by shares, one window that every model misses does not outweigh the others", () => {
  const judged = (means) => ({
    mean: (means[0] + means[1]) / 2,
    results: means.map((value) => ({ scores: [value], weights: [1] })),
  });
  const [next, best] = [judged([90, 2]), judged([100, 1])];
  expect(compare(next, best).difference).toBe(-4.5);
  // A tenth is gained in one window, and a half is lost in the other.
  expect(compare(next, best, true).difference).toBeCloseTo((50.5 * (0.5 - 0.1)) / 2, 12);
});

// Small random problems for the dense solver, and the checks that every certificate must pass.
import fc from "fast-check";
import { expect } from "vitest";
import { isIndependent } from "../dense/minimize.js";
import { denseProblem, objectiveOf } from "../dense/problem.js";
import { BACKENDS, generator } from "../helpers.js";

const logistic = (link) => 1 / (1 + Math.exp(-link));
const amount = (random) => -Math.log(random() * random()) / 2;
const SCALES = [1, 1e-30, 1e30];

/**
 * How each family draws a target from its link and a `size`, which is 0 for an ordinary scale and else extreme.
 * `unit` is the size of the loss's slope, which the penalties follow, and `link` that of the link.
 */
const TARGETS = {
  gaussian: (random, size) => {
    const unit = SCALES[size];
    return { unit, link: unit, draw: (link) => unit * (link + 0.4 * random.normal() + 1e4 * size) };
  },
  binomial: (random, size) => ({ unit: 0.3, draw: (link) => Number(random() < logistic(link - 0.6 * size)) }),
  poisson: (random, size) => {
    if (size < 2) return { unit: [1, 0.4][size], draw: (link) => random.count(Math.exp(link + [1, -0.7][size])) };
    return { unit: 1e4, link: 1e-4, draw: (link) => Math.round(1e8 * Math.exp(1e-4 * link) + 1e4 * random.normal()) };
  },
  gamma: (random, size) => ({ unit: 0.7, draw: (link) => SCALES[size] * Math.exp(link) * amount(random) }),
  tweedie: (random, size) => {
    const power = random.pick([1.1, 1.5, 1.9]);
    const draw = (link) => SCALES[size] * random.count(2 * Math.exp(link)) * amount(random);
    return { unit: SCALES[size] ** (2 - power), draw, settings: { power } };
  },
  quantile: (random, size) => ({
    unit: 0.4,
    link: SCALES[size],
    // The noise has heavy tails.
    draw: (link) => SCALES[size] * (link + (0.3 * random.normal()) / amount(random)),
    settings: { quantile: random.pick([0.1, 0.5, 0.8]) },
  }),
  multinomial: (random, size) => ({
    unit: 0.3,
    draw: (link) =>
      random() < logistic(link - 1) ? "high" : random() < logistic(-link - 0.6 * size) ? "low" : "middle",
  }),
};

export const FAMILIES = Object.keys(TARGETS);

export const tables = fc.record({
  seed: fc.nat(),
  size: fc.constantFrom(0, 1, 2),
  weights: fc.constantFrom("none", "mild", "uneven and huge", "tiny"),
  hasOffset: fc.boolean(),
  featureUnit: fc.constantFrom(1, 1e-6, 1e9),
  backend: fc.constantFrom(...BACKENDS),
});

const WEIGHTS = {
  none: () => 1,
  mild: (random) => 0.2 + 2 * random(),
  "uneven and huge": (random) => 1e20 * Math.exp(1.5 * random.normal()),
  tiny: (random) => 1e-20 * (0.2 + random()),
};

/**
 * Rows with two correlated numbers, a number with ties and gaps, and a category; and the options that read them.
 * A tuned fit needs a higher `strength` of the effects, or it may rightly find none.
 */
export function drawTable(family, { seed, size, weights, hasOffset, featureUnit, backend }, count, strength = 1) {
  const random = generator(seed);
  const { unit, link = 1, draw, settings } = TARGETS[family](random, size);
  const isOffset = hasOffset && family !== "multinomial";
  const rows = Array.from({ length: count }, (_, i) => {
    const a = random();
    const b = Math.exp(2 * a + 0.4 * random.normal());
    const c = i % 7 === 3 ? null : Math.floor(6 * random());
    const group = ["red", "green", "blue"][i % 3];
    const offset = isOffset ? 0.5 * random.normal() : 0;
    const f = strength * (Math.sin(5 * a) + 0.5 * (a - 0.5) * ((c ?? 0) - 2) + (group === "red" ? 0.6 : -0.3));
    return { a, b: featureUnit * b, c, group, o: link * offset, w: WEIGHTS[weights](random), y: draw(f + offset) };
  });
  const options = { target: "y", family, backend, threads: 1, ...settings };
  return {
    rows,
    unit,
    options: { ...options, ...(weights !== "none" && { weights: "w" }), ...(isOffset && { offset: "o" }) },
  };
}

/** Far from the optimum, where a false gap shows most, and then closer. */
export const STOPS = [{ maxCycles: 1 }, { maxCycles: 3 }, { maxCycles: 6 }, { tolerance: 0.2 }, { tolerance: 1e-6 }];

/** The problem that a model says it solved. */
export function statedProblem(rows, options, { classes, diagnostics: { rho, lambda, smoothing } }) {
  return denseProblem(rows, { ...options, classes, rho, lambda, smoothing });
}

/** What rounding, here and in the dense solver, may take from a relative comparison of objectives. */
export const ROUNDING = 1e-8;

/** `best` is the dense solver's objective. As that of a real point, it is never below the true optimum. */
export function expectTrueGap({ objective, gap, status, tolerance }, best) {
  expect(gap, "the gap bounds the true excess").toBeGreaterThanOrEqual(1 - best / objective - ROUNDING);
  expect(objective / best, "no objective is below the optimum").toBeGreaterThan(1 - 10 * ROUNDING);
  expect(status === "converged").toBe(gap <= tolerance);
}

export function expectTrueObjective(model, problem, rows) {
  const share = objectiveOf(problem, model, rows) / model.diagnostics.objective;
  expect(share, "the model's objective is no higher than reported").toBeLessThan(1 + 100 * ROUNDING);
  // Where a block's columns depend on each other, a fit that stops early need not hold the cheapest coefficients.
  if (problem.blocks.every(({ columns }) => isIndependent(columns)))
    expect(share, "nor lower").toBeGreaterThan(1 - 100 * ROUNDING);
}

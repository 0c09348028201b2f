import { expect } from "vitest";
import { generator } from "../helpers.js";

/**
 * Columns that are hard on a sample: a and b correlate at 0.9, the rows are sorted by a, c has gaps, and the level
 * "rare" has a large effect in six rows. Numbers take so few values that a sample sees all of them, so the knots are
 * those of a fit in memory. There is a target for each family, a weight, and an offset.
 */
export function hardTable(rows = 15_000, seed = 1) {
  const random = generator(seed);
  const grade = (x) => Math.max(-4, Math.min(Math.round(2 * x), 4)) / 2;
  const made = Array.from({ length: rows }, (_, i) => {
    const z = random.normal();
    const [a, b] = [grade(z), grade(0.9 * z + 0.436 * random.normal())];
    const c = random() < 0.1 ? null : Math.floor(8 * random());
    const group = i < 6 ? "rare" : random.pick(["red", "red", "red", "green", "green", "it's \\ blue"]);
    const level = { red: 0.4, green: 0, rare: 3 }[group] ?? -0.5;
    const f = Math.sin(2 * a) + 0.3 * a * b + (c === null ? 0.7 : 0.1 * c * (group === "red")) + level - 1;
    const exposure = random() - 0.5;
    const count = random.count(Math.exp(f / 2 + exposure));
    const gammaNoise = -Math.log((1 - random()) * (1 - random())) / 2;
    const scores = [0, f, b].map((score) => score - Math.log(-Math.log(random())));
    return {
      ...{ a, b, c, group, weight: 1 + Math.floor(3 * random()), exposure, count },
      // Some rows without a claim have no exposure either.
      years: count === 0 && i % 50 === 49 ? 0 : Math.exp(exposure),
      y: 100 + f + 0.5 * random.normal(),
      label: random() < 1 / (1 + Math.exp(-f)) ? "yes" : "no",
      amount: Math.exp(f / 2) * gammaNoise,
      claim: count * gammaNoise,
      kind: ["low", "mid", "top"][scores.indexOf(Math.max(...scores))],
    };
  }).sort((p, q) => p.a - q.a);
  return Object.fromEntries(Object.keys(made[0]).map((name) => [name, made.map((row) => row[name])]));
}

export const GIVEN = { features: ["a", "b", "c", "group"], knots: 12, rho: 1e-3, lambda: 3e-3 };

export const CASES = {
  gaussian: { ...GIVEN, target: "y" },
  binomial: { ...GIVEN, target: "label" },
  weighted: {
    ...GIVEN,
    target: "y",
    weights: "weight",
    offset: "exposure",
    basis: "linear",
    scale: "standard",
    rho: 1e-4,
  },
  poisson: { ...GIVEN, target: "count", family: "poisson", weights: "weight", offset: "exposure" },
  gamma: { ...GIVEN, target: "amount", family: "gamma" },
  tweedie: { ...GIVEN, target: "claim", family: "tweedie", power: 1.4, offset: "exposure" },
  rate: { ...GIVEN, target: "claim", family: "tweedie", power: 1.4, exposure: "years", weights: "weight" },
  // Each code lies elsewhere: at the end of the range, within it, and in no row.
  coded: { ...GIVEN, target: "y", special: { a: [-2], c: [3, 99] }, breaks: { b: [-1, 0.5, 0.7, 2], c: [2, 5] } },
  multinomial: { ...GIVEN, target: "kind" },
  quantile: { ...GIVEN, target: "y", family: "quantile", quantile: 0.8 },
  // The truth falls with `a` at both ends and rises with `c`, so the constraints bind.
  monotone: { ...GIVEN, target: "y", monotone: { a: "increasing", c: "decreasing" } },
};

/** The hour and the weekday have effects. One row lacks its date, and a sample will not hold that row. */
export function seasonalRows(count = 6000) {
  const random = generator(6);
  return Array.from({ length: count }, (_, i) => {
    const [when, x] = [new Date(1000 * Math.floor(86_400 * (19_000 + (60 * i) / count))), random()];
    const f = Math.sin((2 * Math.PI * when.getUTCHours()) / 24) + Number(when.getUTCDay() === 0) + x;
    return { when: i === 4321 ? null : when, x, f, y: f + 0.3 * random.normal() };
  });
}

export function* inChunks(table, size) {
  const entries = Object.entries(table);
  for (let from = 0; from < entries[0][1].length; from += size) {
    yield Object.fromEntries(entries.map(([name, values]) => [name, values.slice(from, from + size)]));
  }
}

/** `exact` is the fit in memory, to a far smaller gap. Every gap on the way must bound the distance to it. */
export function expectAgreement(model, exact) {
  const { status, gap, tolerance, objective, trace, rows, training } = model.diagnostics;
  const best = exact.diagnostics;
  expect({ status, rows }).toEqual({ status: "converged", rows: best.rows });
  expect(gap).toBeLessThanOrEqual(tolerance);
  expect(objective).toBeGreaterThanOrEqual(best.objective * (1 - best.gap - 1e-12));
  for (const point of trace)
    expect(point.objective * (1 - point.gap)).toBeLessThanOrEqual(best.objective * (1 + 1e-12));
  expect(training.score / best.training.score).toBeCloseTo(1, 2);
}

export function asCsv(table) {
  const names = Object.keys(table).filter((name) => table[name]);
  const rows = table[names[0]].map((_, i) => names.map((name) => table[name][i] ?? ""));
  return `${[names, ...rows].map((cells) => cells.join(",")).join("\n")}\n`;
}

import fc from "fast-check";
import { expect, test } from "vitest";
import { fit, loadModel } from "../../src/index.js";
import { BACKENDS, generator, maxDifference, rmse } from "../helpers.js";

const list = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const MONOTONE = { a: "increasing", b: "decreasing" };

const TARGETS = {
  gaussian: (f, random) => f + 0.3 * random.normal(),
  binomial: (f, random) => Number(random() < 1 / (1 + Math.exp(-2 * f))),
  poisson: (f, random) => random.count(Math.exp(f / 2)),
  gamma: (f, random) => Math.exp(f / 2 + 0.3 * random.normal()),
  tweedie: (f, random) => random.count(Math.exp(f / 2)) * (0.5 + random()),
  quantile: (f, random) => f + 0.3 * random.normal(),
};

/** A truth that pulls against both directions, alone and in every interaction. */
function unrulyRows(count, family, random) {
  return list(count, (i) => {
    const [a, b, c] = list(3, () => 2 * random() - 1);
    const shop = random.pick(["north", "south", "east"]);
    const f = a + Math.sin(5 * a) / 2 - b + 1.5 * a * b + 2 * a * c + (shop === "east" ? -2 * a : b) + a * b * c;
    return { a: i % 11 ? a : null, b, c: i % 13 ? c : null, shop, y: TARGETS[family](f, random) };
  });
}

/** The furthest that the link goes the wrong way, as a column moves on rows that reach far past the training range. */
function worstTurn(predict, name, direction, random) {
  const grid = list(40, () => 3 * random.normal() ** 3).sort((x, y) => x - y);
  const rows = list(60, () => {
    const [a, b, c] = list(3, () => (random() < 0.15 ? null : random.pick([1, 1, 30]) * (2 * random() - 1)));
    return { a, b, c, shop: random.pick(["north", "south", "east", "unseen", null]) };
  });
  const links = predict(rows.flatMap((row) => grid.map((x) => ({ ...row, [name]: x }))));
  const sign = direction === "increasing" ? 1 : -1;
  return Math.max(...links.map((link, i) => (i % grid.length ? sign * (links[i - 1] - link) : 0)));
}

const settings = fc.record({
  seed: fc.nat(),
  monotone: fc.constantFrom(MONOTONE, { a: "increasing" }, { a: "decreasing", b: "decreasing", c: "increasing" }),
  extrapolate: fc.constantFrom("clamp", "linear"),
  purify: fc.boolean(),
  more: fc.constantFrom(
    { order: 2, folds: 2 },
    { basis: "auto", order: 3, knots: [8, 5, 3], rho: 2e-3, lambda: 2e-3 },
    { basis: "linear", knots: [8, 4], rho: 1e-4, lambda: 5e-3 },
    { basis: "constant", order: 3, knots: [8, 5, 3], rho: 1e-3, lambda: 1e-3 },
  ),
});

test.each(Object.keys(TARGETS))("a %s prediction and its curves never go the wrong way", async (family) => {
  let interactions = 0;
  const property = fc.asyncProperty(settings, async ({ seed, more, ...options }) => {
    const random = generator(seed);
    const fitted = await fit(unrulyRows(200, family, random), { target: "y", family, ...options, ...more });
    const model = await loadModel(JSON.stringify(fitted));
    expect(model.diagnostics.status).toBe("converged");
    expect(model.monotone).toEqual(options.monotone);
    for (const [name, direction] of Object.entries(options.monotone)) {
      expect(worstTurn((rows) => model.predict(rows, { type: "link" }), name, direction, random)).toBeLessThan(1e-10);
      const own = model.components.filter(({ features }) => features.includes(name));
      interactions += own.filter(({ features }) => features.length > 1).length;
      if (own.some(({ features }) => features.length === 1))
        expect(worstTurn((rows) => model.effect([name], rows), name, direction, random)).toBeLessThan(1e-10);
    }
  });
  await fc.assert(property, {
    seed: Object.keys(TARGETS).indexOf(family),
    numRuns: 3,
    endOnFailure: true,
  });
  expect(interactions).toBeGreaterThan(0);
});

test("without the option, that same check fails", async () => {
  const random = generator(1);
  const model = await fit(unrulyRows(200, "gaussian", random), { target: "y", knots: 5, rho: 1e-3, lambda: 1e-3 });
  expect(worstTurn((rows) => model.predict(rows), "a", "increasing", random)).toBeGreaterThan(0.1);
});

/** Isotonic regression from its definition: the largest, over starts, of the least mean over ends. */
function isotonic(y) {
  const mean = (from, to) => y.slice(from, to + 1).reduce((a, b) => a + b) / (to + 1 - from);
  return y.map((_, i) => Math.max(...list(i + 1, (from) => Math.min(...list(y.length - i, (k) => mean(from, i + k))))));
}

test.each(BACKENDS)("with no penalty the fit is isotonic regression, and its gap says so, on %s", async (backend) => {
  const random = generator(2);
  const data = { x: list(30, (i) => i), y: list(30, (i) => i / 10 + random.normal()) };
  for (const basis of ["constant", "linear", "auto"]) {
    const options = { basis, backend, knots: 30, rho: 0, lambda: 0, tolerance: 1e-8, monotone: { x: "increasing" } };
    const model = await fit(data, { target: "y", ...options });
    expect(model.diagnostics.status).toBe("converged");
    expect(maxDifference(model.predict(data), isotonic(data.y))).toBeLessThan(1e-6);
  }
});

test.each([
  ["linear", 1e-4, 0.01],
  ["linear", 1e-3, 0],
  ["constant", 0.02, 0.01],
])(
  "on the %s basis, a curve that is monotone anyway keeps its objective at ρ = %f, λ = %f",
  async (basis, rho, lambda) => {
    const random = generator(3);
    const rows = list(300, () => [random(), random()]).map(([a, b]) => ({
      a,
      b,
      y: a + Math.tanh(8 * a - 4) - b - b ** 3 + 0.1 * random.normal(),
    }));
    const options = { target: "y", basis, order: 1, knots: 10, rho, lambda, tolerance: 1e-9 };
    const [free, bound] = [await fit(rows, options), await fit(rows, { ...options, monotone: MONOTONE })];
    expect(bound.diagnostics.status).toBe("converged");
    expect(bound.diagnostics.objective / free.diagnostics.objective).toBeCloseTo(1, 7);
  },
);

test.each([
  [200, (a) => 3 * a],
  [1000, (a) => 3 * a],
  [1000, (a) => a + 2 * Math.tanh(a)],
])("a tuned monotone curve on %i rows is smooth, case %#", async (count, truth) => {
  const random = generator(count);
  const rows = list(count, random.normal).map((a) => ({ a, y: truth(a) + 0.5 * random.normal() }));
  const model = await fit(rows, { target: "y", monotone: { a: "increasing" } });
  const a = list(21, (k) => k / 10 - 1);
  const curve = model.predict({ a });
  const slopes = a.slice(1).map((x, k) => (curve[k + 1] - curve[k]) / (truth(x) - truth(a[k])));
  expect(
    maxDifference(
      slopes,
      slopes.map(() => 1),
    ),
  ).toBeLessThan(0.25);
});

test("a monotone column keeps its interactions, and an unseen level gets its average slope", async () => {
  const random = generator(4);
  const slopes = { flat: 0, mild: 1, steep: 5 };
  const rows = list(600, (i) => ({ a: random(), shop: Object.keys(slopes)[i % 3] }));
  const truth = rows.map(({ a, shop }) => slopes[shop] * a);
  const target = truth.map((f) => f + 0.1 * random.normal());
  const model = await fit(rows, { target, monotone: { a: "increasing" } });
  expect(rmse(model.predict(rows), truth)).toBeLessThan(0.03);
  const [low, high] = model.predict({ a: [0.1, 0.9], shop: ["new", "new"] });
  expect((high - low) / 0.8).toBeCloseTo(2, 0.7);
});

test.each([
  [{ monotone: { shop: "increasing" } }, "BAD_OPTION", /"shop" .* category/],
  [{ monotone: { d: "increasing" } }, "MISSING_COLUMN", /"d"/],
  [{ monotone: { a: "up" } }, "BAD_OPTION", /"increasing" or "decreasing"/],
  [{ monotone: ["increasing"] }, "BAD_OPTION", /an object/],
  [{ monotone: { y: "increasing" } }, "BAD_OPTION", /both "monotone" and "target"/],
  [{ monotone: MONOTONE, features: ["a"] }, "BAD_OPTION", /"b" is in "monotone" but not in "features"/],
  [{ monotone: MONOTONE, solver: "as-bdt" }, "BAD_OPTION", /"as-bdt" cannot keep to option "monotone"/],
  [{ monotone: MONOTONE, target: "shop" }, "BAD_OPTION", /multinomial/],
])("a constraint that cannot be kept is refused, case %#", async (options, code, message) => {
  const failure = fit(unrulyRows(30, "gaussian", generator(1)), { target: "y", ...options });
  await expect(failure).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
});

test("effects that a constraint forbids do not crowd a real pair out of the search", async () => {
  const random = generator(3);
  const names = [..."abcdefghijklmnop"];
  const bound = names.slice(2, 8);
  const rows = Array.from({ length: 2000 }, () => {
    const row = Object.fromEntries(names.map((name) => [name, random()]));
    const forbidden = bound.reduce((sum, name) => sum - 2 * row[name], 0);
    return { ...row, y: forbidden + 8 * (row.a - 0.5) * (row.b - 0.5) + 0.1 * random.normal() };
  });
  const monotone = Object.fromEntries(bound.map((name) => [name, "increasing"]));
  const model = await fit(rows, { target: "y", monotone, order: 2, threads: 1 });
  const { tuning } = model.diagnostics;
  expect(model.components[0].features).toEqual(["a", "b"]);
  expect(tuning.find(({ stage }) => stage === "pairs").score).toBeLessThan(0.95 * tuning[0].score);
});

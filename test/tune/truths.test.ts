// Simulated tables whose truth is known, and on which a search is easily fooled.
import { expect, test } from "vitest";
import { fit } from "../../src/index.js";
import { generator, maxDifference, mean, rmse } from "../helpers.js";

const list = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const interactionsOf = ({ components }) =>
  components.filter(({ features }) => features.length > 1).map(({ features }) => features.join(""));
const tuned = (rows, options) => fit(rows, { target: "y", threads: 1, ...options });

/** Independent normal columns, and a target that is the truth plus normal noise. */
function table(count, seed, truth, noise, names = "abcde") {
  const random = generator(seed);
  const rows = list(count, () => Object.fromEntries([...names].map((name) => [name, random.normal()])));
  return rows.map((row) => ({ ...row, y: truth(row) + noise * random.normal() }));
}

function errorOf(model, truth, names) {
  const fresh = table(2000, "fresh", truth, 0, names);
  return rmse(model.predict(fresh), fresh.map(truth));
}

/** How often a curve turns back by more than a twentieth of its range. */
function turnsOf(curve) {
  const least = (Math.max(...curve) - Math.min(...curve)) / 20;
  let [turns, direction, low, high] = [0, 0, curve[0], curve[0]];
  for (const value of curve) {
    [low, high] = [Math.min(low, value), Math.max(high, value)];
    const now = direction <= 0 && value > low + least ? 1 : direction >= 0 && value < high - least ? -1 : 0;
    if (now) [turns, direction, low, high] = [turns + Math.abs(direction), now, value, value];
  }
  return turns;
}

test.each([25, 30, 60])("five strong lines in %i rows are all found", async (count) => {
  const truth = ({ a, b, c, d, e }) => a + b + c + d + e;
  // Past the range of so few rows, a clamped line would miss by more than the noise.
  const errors = [];
  for (const seed of [1, 2, 3, 4])
    errors.push(errorOf(await tuned(table(count, seed, truth, 0.3), { extrapolate: "linear" }), truth));
  const leastSquares = 0.3 * Math.sqrt(6 / (count - 7));
  expect(mean(errors) / leastSquares).toBeLessThan(2);
});

test.each([4, 5, 8, 20])("%i rows on a line give that line", async (count) => {
  const rows = list(count, (x) => ({ x, y: 7 - 3 * x }));
  const x = [0, 1.5, count - 1];
  const truth = x.map((value) => 7 - 3 * value);
  expect(maxDifference((await tuned(rows)).predict({ x }), truth)).toBeLessThan(0.05);
});

test.each([
  [200, 1],
  [600, 2],
  [2000, 3],
  [5000, 4],
])("a noisy line in %i rows has its slope everywhere, to a tenth", async (count, seed) => {
  const model = await tuned(table(count, seed, ({ a }) => 3 * a, 1, "abc"));
  const curve = model.effect(["a"], { a: list(61, (k) => k / 20 - 1.5) });
  const slopes = list(60, (k) => 20 * (curve[k + 1] - curve[k]));
  expect(Math.max(...slopes.map((slope) => Math.abs(slope / 3 - 1)))).toBeLessThan(0.1);
});

test("a line in a skewed column stays a line in its own units", async () => {
  const rows = table(800, 1, ({ a }) => 2 * Math.exp(a), 1, "a").map(({ a, y }) => ({ x: Math.exp(a), y }));
  const x = [0.2, 0.5, 1, 2, 4, 8];
  const curve = (await tuned(rows)).predict({ x });
  for (let k = 1; k < x.length; k++) expect((curve[k] - curve[k - 1]) / (x[k] - x[k - 1]) / 2).toBeCloseTo(1, 0.6);
});

test.each([
  [150, 1],
  [1000, 2],
  [4000, 3],
])("with %i rows, linear tails continue the trend and not the last cell", async (count, seed) => {
  const rows = table(count, seed, ({ a }) => 3 * a, 1.5, "a");
  const [p, q, r, s] = (await tuned(rows, { extrapolate: "linear" })).predict({ a: [-7, -6, 6, 7] });
  expect(maxDifference([q - p, s - r], [3, 3])).toBeLessThan(0.45);
  const [near, far] = (await tuned(rows)).predict({ a: [6, 7] });
  expect(far).toBe(near);
});

test.each([1, 2])("each tail of a bent curve has its own slope, with seed %i", async (seed) => {
  const rows = table(1500, seed, ({ a }) => (a > 0 ? 3 * a : -a), 0.5, "a");
  const [p, q, r, s] = (await tuned(rows, { extrapolate: "linear" })).predict({ a: [-7, -6, 6, 7] });
  expect(maxDifference([q - p, s - r], [-1, 3])).toBeLessThan(0.6);
});

test("at most 1 fit of pure noise in 20 has an interaction", async () => {
  let found = 0;
  for (let seed = 0; seed < 40; seed++) {
    const model = await tuned(table([40, 120, 300, 600][seed % 4], seed, () => 0, 1));
    found += Number(interactionsOf(model).length > 0);
  }
  expect(found).toBeLessThanOrEqual(2);
});

test.each([
  [500, 1],
  [2000, 2],
  [4000, 3],
])("in %i rows, a pair of correlated columns does not restate their main effects", async (count, seed) => {
  // With b so close to a, a·b could stand in for a², and b·c takes a part of b's slope.
  const rows = table(count, seed, () => 0, 0.5, "abc").map(({ a, b: own, c, y }) => {
    const b = 0.9 * a + 0.436 * own;
    return { a, b, c, y: y + a * a + (c > 0 ? 2 * b : 0) };
  });
  const model = await tuned(rows);
  const [low, high] = model.effect(["b"], { b: [-1, 1] });
  expect(Math.abs((high - low) / 2 - 1)).toBeLessThan(0.2);
  expect(interactionsOf(model)[0]).toBe("bc");
  const shareOf = (name) => model.components.find(({ features }) => features.join("") === name)?.share ?? 0;
  expect(shareOf("ab")).toBeLessThan(0.01);
});

test.each([1, 2, 3])("an additive truth in correlated columns gets no interaction, with seed %i", async (seed) => {
  const rows = table(800, seed, () => 0, 0.5, "ab").map(({ a, b: own, y }) => {
    const b = 0.9 * a + 0.436 * own;
    return { a, b, y: y + a * a + Math.sin(2 * b) };
  });
  expect(interactionsOf(await tuned(rows))).toEqual([]);
});

test.each([
  [500, 4],
  [5000, 5],
])("each of %i levels with %i rows keeps its effect", async (levels, each) => {
  const random = generator(levels);
  const effects = list(levels, random.normal);
  const rows = list(levels * each, (i) => ({ shop: `s${i % levels}`, y: effects[i % levels] + 0.5 * random.normal() }));
  const error = rmse((await tuned(rows)).predict(rows.slice(0, levels)), effects);
  expect(error / (0.5 / Math.sqrt(each)), "over the error of plain means").toBeLessThan(1.15);
});

test("`maxInteractions` keeps the strongest interactions, and no more", async () => {
  const rows = table(800, 1, ({ a, b, c, d, e }) => a + 2 * a * b + c * d + 0.5 * b * e, 0.3);
  const strongest = ["ab", "cd", "be"];
  expect(interactionsOf(await tuned(rows)).slice(0, 3)).toEqual(strongest);
  for (const maxInteractions of [0, 1, 2]) {
    const model = await tuned(rows, { maxInteractions });
    expect(interactionsOf(model)).toEqual(strongest.slice(0, maxInteractions));
    // The held-out score is that of the small model.
    const fresh = table(2000, 2, ({ a, b, c, d, e }) => a + 2 * a * b + c * d + 0.5 * b * e, 0.3);
    expect(model.diagnostics.validation.score / model.evaluate(fresh).rmse).toBeCloseTo(1, 0.3);
  }
  await expect(tuned(rows, { maxInteractions: 1, rho: 1, lambda: 1 })).rejects.toThrow(/"maxInteractions" steers/);
});

test.each([1, 2])("real spikes are kept, unless `smooth` asks for the curve beneath, with seed %i", async (seed) => {
  const random = generator(seed);
  const wave = (x) => 2 * Math.sin(x / 16);
  const spike = (x) => (x % 10 === 5 ? 1.5 : 0);
  const x = list(100, (k) => k);
  const rows = list(3000, (i) => ({ x: i % 100, y: wave(i % 100) + spike(i % 100) + 0.3 * random.normal() }));
  const [sharp, smooth] = [(await tuned(rows)).predict({ x }), (await tuned(rows, { smooth: true })).predict({ x })];
  const [whole, beneath] = [spike, () => 0.15].map((rest) => x.map((value) => wave(value) + rest(value)));
  expect(rmse(sharp, whole)).toBeLessThan(0.1);
  expect(turnsOf(sharp)).toBeGreaterThan(15);
  expect(turnsOf(smooth)).toBeLessThanOrEqual(12);
  expect(rmse(smooth, beneath)).toBeLessThan(0.25);
});

test("`smooth` costs little where the truth is smooth", async () => {
  const truth = ({ a, b }) => Math.sin(2 * a) + Math.tanh(a) * Math.tanh(b);
  const rows = table(1000, 1, truth, 0.4, "ab");
  const [free, smooth] = [await tuned(rows), await tuned(rows, { smooth: true })];
  expect(errorOf(smooth, truth, "ab") / errorOf(free, truth, "ab")).toBeLessThan(1.25);
});

test("a search whose every trial is far worse than a constant ends on the constant", async () => {
  // Only one or two of these rows lie below the quantile.
  for (const seed of [1, 2, 3]) {
    const rows = table(150, seed, ({ a }) => Math.tanh(a), 1);
    const { validation } = (await tuned(rows, { family: "quantile", quantile: 0.01 })).diagnostics;
    expect(validation.score / validation.baseline).toBeLessThan(1.5);
  }
});

test("mistyped values of a feature cost nothing elsewhere", async () => {
  const truth = ({ a, b, c }) => a - 0.8 * b + 0.5 * c * c;
  const rows = table(1000, 1, truth, 1);
  const clean = errorOf(await tuned(rows), truth);
  [rows[5].a, rows[6].c] = [5000, -9999];
  expect(errorOf(await tuned(rows), truth)).toBeLessThan(1.2 * clean);
});

test("rare events are fitted about as closely as by mgcv, whose error is 0.43", async () => {
  const truth = ({ a, b, c }) => Math.sin(2 * a) + 0.5 * b - 0.3 * c - 5;
  const [random, fresh] = [generator("events"), table(2000, "fresh", truth, 0)];
  const errors = [];
  for (const seed of [1, 2, 3]) {
    const rows = table(10_000, seed, (row) => Number(random() < 1 / (1 + Math.exp(-truth(row)))), 0);
    errors.push(rmse((await tuned(rows)).predict(fresh, { type: "link" }), fresh.map(truth)));
  }
  expect(mean(errors)).toBeLessThan(1.25 * 0.43);
});

import { expect, test } from "vitest";
import { familyOf } from "../../src/families/index.js";
import { fit } from "../../src/index.js";
import { generator, maxDifference, mean, rmse } from "../helpers.js";

const truth = ({ a, b }) => 3 * Math.sin(4 * a) + 2 * b;

function table(count, noise, seed = 1) {
  const random = generator(seed);
  const rows = Array.from({ length: count }, () => ({ a: random(), b: random() }));
  return rows.map((row) => ({ ...row, y: truth(row) + noise(random, row) }));
}

const OPTIONS = { target: "y", family: "quantile", order: 1, threads: 1 };
const FIXED = { ...OPTIONS, knots: 16, rho: 1e-3, lambda: 1e-3 };
const shareBelow = (model, rows) => mean(model.predict(rows).map((value, i) => Number(rows[i].y < value)));

test.each([
  ["normal", (random) => random.normal()],
  ["tiny", (random) => 0.03 * random.normal()],
  ["skewed", (random) => Math.exp(1.5 * random.normal())],
  ["uneven", (random, { a }) => (0.1 + 2 * a) * random.normal()],
])("the right share of new rows lies below the quantiles of %s noise", async (_, noise) => {
  const [rows, fresh] = [table(4000, noise), table(5000, noise, 2)];
  for (const quantile of [0.1, 0.9]) {
    const model = await fit(rows, { ...FIXED, knots: 32, quantile });
    expect(model.diagnostics.status).toBe("converged");
    expect(Math.abs(shareBelow(model, fresh) - quantile)).toBeLessThan(0.03);
  }
});

test("a tuned median finds the curve through Cauchy noise and huge outliers", async () => {
  const rows = table(1500, (random) => (random() < 0.02 ? 1e9 : 0.5 * Math.tan(Math.PI * (random() - 0.5))));
  const model = await fit(rows, OPTIONS);
  expect(model.quantile).toBe(0.5);
  expect(model.diagnostics.status).toBe("converged");
  expect(rmse(model.predict(rows), rows.map(truth))).toBeLessThan(0.15);
});

test("tuning moves a quantile that leans towards its training rows", async () => {
  const noise = (random) => random.normal();
  const [rows, fresh] = [table(600, noise), table(5000, noise, 2)];
  const model = await fit(rows, { ...OPTIONS, quantile: 0.1, rho: 2e-5 });
  expect(model.diagnostics.shift).toBeLessThan(0);
  expect(Math.abs(shareBelow(model, fresh) - 0.1)).toBeLessThan(0.03);
});

test.each([1e6, -1e30, 1e300])("one target of %d moves a median no more than a mild outlier does", async (wild) => {
  const rows = table(300, (random) => 0.3 * random.normal());
  const [far, near] = await Promise.all(
    [wild, 100 * Math.sign(wild)].map((y) => fit(rows.with(3, { ...rows[3], y }), FIXED)),
  );
  expect(maxDifference(far.predict(rows), near.predict(rows))).toBeLessThan(0.02);
});

test.each([1, 2, 3])("a few heavy rows do not narrow a tuned fit's corner, seed %d", async (seed) => {
  const random = generator(seed);
  const rows = table(300, (own) => 0.3 * own.normal(), seed);
  const weights = rows.map(() => Math.exp(3 * random.normal()));
  const [even, uneven] = [await fit(rows, OPTIONS), await fit(rows, { ...OPTIONS, weights })];
  expect(uneven.diagnostics.status).toBe("converged");
  expect(uneven.diagnostics.cycles).toBeLessThan(30);
  expect(uneven.diagnostics.smoothing).toBeGreaterThanOrEqual(even.diagnostics.smoothing);
});

test.each([
  [0.5, 1.5],
  [0.9, 1.18],
])("at the level %d, a tuned fit's corner takes in %d times the rows", (quantile, times) => {
  const variance = quantile * (1 - quantile);
  const widthAt = (isTuned, multiple) => {
    const share = multiple * (1e4 * variance) ** -0.2;
    return familyOf({ family: "quantile", quantile, isTuned }).adapt(8 * share * variance, 1e4)?.smoothing;
  };
  expect([widthAt(false, 1.59), widthAt(false, 1.61)]).toEqual([undefined, 1 / 16]);
  expect([widthAt(true, 1.59 * times), widthAt(true, 1.61 * times)]).toEqual([undefined, 1 / 16]);
});

// The widths and the objectives are those of the release.
test.each([
  [0, 1, 0.125, 0.14731],
  [3, 1, 0.125, 0.136468],
  [3, 3, 0.015625, 0.053587],
])("given penalties keep their problem, with log weights of size %d, seed %d", async (size, seed, width, objective) => {
  const random = generator(seed);
  const rows = table(300, (own) => 0.3 * own.normal(), seed);
  const { diagnostics } = await fit(rows, { ...FIXED, weights: rows.map(() => Math.exp(size * random.normal())) });
  expect(diagnostics.smoothing).toBe(width);
  expect(Math.abs(diagnostics.objective / objective - 1)).toBeLessThan(1e-3);
});

test("a constant target is its own quantile, in any unit", async () => {
  const rows = table(30, () => 0).map((row) => ({ ...row, y: 7e-9 }));
  expect((await fit(rows, { ...FIXED, quantile: 0.9 })).predict(rows)[0]).toBe(7e-9);
});

test("a quantile that many rows tie at is that value", async () => {
  const rows = table(800, () => 0).map((row, i) => ({ ...row, y: i % 4 ? 0 : 100 * row.a }));
  const model = await fit(rows, FIXED);
  expect(model.diagnostics.status).toBe("converged");
  expect(Math.max(...model.predict(rows).map(Math.abs))).toBeLessThan(0.2);
});

test("ties narrow a tuned median's corner less, and it still stays near their value", async () => {
  const rows = table(800, () => 0).map((row, i) => ({ ...row, y: i % 20 ? 0 : 128 * row.a }));
  const model = await fit(rows, OPTIONS);
  expect(model.diagnostics.smoothing).toBe(1);
  expect(Math.max(...model.predict(rows).map(Math.abs))).toBeLessThan(0.2);
});

test("the fit follows the target's unit and an offset, at the same penalties", async () => {
  const rows = table(400, (random) => random.normal());
  const options = { ...FIXED, quantile: 0.8, tolerance: 1e-7, weights: rows.map(({ b }) => 1 + b) };
  const plain = await fit(rows, options);
  const unit = 2 ** -200;
  const moved = rows.map((row) => ({ ...row, o: 50 * unit * row.a, y: unit * (row.y + 50 * row.a) }));
  const model = await fit(moved, { ...options, offset: "o" });
  const back = model.predict(moved).map((value, i) => value / unit - 50 * rows[i].a);
  expect(maxDifference(back, plain.predict(rows))).toBeLessThan(1e-3);
  expect(model.diagnostics.objective / unit).toBeCloseTo(plain.diagnostics.objective, 6);
  expect(model.diagnostics.smoothing / unit).toBe(plain.diagnostics.smoothing);
  const losses = plain.predict(rows).map((value, i) => Math.max(0.8 * (rows[i].y - value), 0.2 * (value - rows[i].y)));
  const pinball = mean(losses.map((loss, i) => loss * options.weights[i])) / mean(options.weights);
  expect(plain.diagnostics.training).toMatchObject({ metric: "pinball", score: expect.closeTo(pinball, 6) });
});

test.each([
  [{ quantile: 1 }, /"quantile".*below 1/],
  [{ family: "gaussian", quantile: 0.9 }, /takes no option "quantile"/],
  [{ solver: "admm" }, /"admm".*"quantile"/],
])("%o is refused", async (options, message) => {
  await expect(
    fit(
      table(20, () => 0),
      { ...FIXED, ...options },
    ),
  ).rejects.toThrow(message);
});

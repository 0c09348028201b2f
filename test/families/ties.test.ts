// Quantiles of targets whose values tie.
import { expect, test } from "vitest";
import { leastShift } from "../../src/diagnostics/recentre.js";
import { fit, loadModel, refit } from "../../src/index.js";
import { generator, mean } from "../helpers.js";

function table(seed, count, target) {
  const random = generator(seed);
  return Array.from({ length: count }, () => ({ a: random(), b: random() })).map((row) => ({
    ...row,
    y: target(row, random),
  }));
}

const covered = (model, rows) => mean(model.predict(rows).map((value, i) => Number(rows[i].y <= value)));
const amount = ({ a, b }, random) => (random() < (a < 0.5 ? 0.03 : 0.6 * b) ? -100 * Math.log(random()) : 0);

test.each([1, 2, 3])("a quantile of amounts that are mostly 0 is never negative, with seed %i", async (seed) => {
  const fitted = await fit(table(seed, 1500, amount), { target: "y", family: "quantile", quantile: 0.8 });
  const [model, rows] = [await loadModel(JSON.stringify(fitted)), table(9, 5000, amount)];
  expect([model.floor, model.ceiling]).toEqual([0, undefined]);
  expect(Math.min(...model.predict(rows))).toBeGreaterThanOrEqual(0);
  expect(Math.min(...model.interval(rows).lower)).toBe(0);
  expect(covered(model, rows)).toBeGreaterThan(0.8);
  expect(model.evaluate(table(seed, 1500, amount)).pinball).toBeCloseTo(model.diagnostics.training.score, 3);
});

test("a ceiling holds too, and a refit finds the ends anew", async () => {
  const capped = (cap) => table(4, 800, ({ a, b }, random) => Math.min(4 * a + 4 * b + random.normal(), cap));
  const model = await fit(capped(5), { target: "y", family: "quantile" });
  expect(model.predict([{ a: 1, b: 1 }], { type: "link" })[0]).toBeGreaterThan(5);
  expect(model.predict([{ a: 1, b: 1 }])[0]).toBe(5);
  expect(Math.max(...model.interval(capped(5)).upper)).toBe(5);
  expect((await refit(model, capped(6))).ceiling).toBe(6);
  expect((await fit(capped(5), { target: "y", family: "quantile", rho: 0.01, lambda: 0.01 })).ceiling).toBeUndefined();
  await expect(loadModel({ ...model.toJSON(), floor: 6 })).rejects.toThrow("floor");
});

test.each([0.3, 0.5, 0.8])("the %f quantile of ratings covers its share", async (quantile) => {
  const rating = ({ a }, random) => Math.round(3 + (a > 0.5 ? 1 : 0) + 0.6 * random.normal());
  for (const seed of [5, 6, 7]) {
    const model = await fit(table(seed, 600, rating), { target: "y", family: "quantile", quantile });
    expect(covered(model, table(8, 4000, rating))).toBeGreaterThan(quantile - 0.04);
  }
});

test("a pile far from the fit does not hold back the shift", () => {
  const y = Float64Array.from({ length: 200 }, (_, i) => Math.min(i, 150));
  const at = (link) =>
    leastShift({ response: { family: "quantile", quantile: 0.9, y, weights: null }, link: y.map(() => link) }, 0.1);
  expect(at(20)).toBe(-Infinity);
  expect(at(149.9)).toBeCloseTo(0.1, 3);
});

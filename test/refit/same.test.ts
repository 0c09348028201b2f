// On the rows of the fit, a refit solves the same problem.
import { expect, test } from "vitest";
import { fit, fitPath, loadModel, refit } from "../../src/index.js";
import { fitLarge, fromChunks } from "../../src/large/index.js";
import { loadModel as loadPlainModel } from "../../src/predict.js";
import { maxDifference } from "../helpers.js";
import { FEATURES, problemOf, shopRows } from "./rows.js";

const rows = shopRows(400);
const PAIR = { features: FEATURES, interactions: [["a", "b"]], threads: 1, tolerance: 1e-5 };
const GIVEN = { ...PAIR, target: "y", rho: [0.5, 1], lambda: 2 };

/** Both objectives lie within their gaps of one optimum. */
async function expectSameProblem(model, data, options) {
  const again = await refit(await loadModel(JSON.stringify(model)), data, options);
  const [before, after] = [model.diagnostics, again.diagnostics];
  expect([before.status, after.status]).toEqual(["converged", "converged"]);
  expect(Math.abs(after.objective / before.objective - 1)).toBeLessThanOrEqual(before.tolerance);
  expect([after.rows, after.rho, after.lambda]).toEqual([before.rows, before.rho, before.lambda]);
  expect([again.features.map(({ name }) => name), again.monotone]).toEqual([
    model.features.map(({ name }) => name),
    model.monotone,
  ]);
  expect(again.toJSON().problem.blocks).toHaveLength(model.toJSON().problem.blocks.length);
  return again;
}

test.each([
  ["gaussian", { target: "y" }],
  ["binomial", { target: "label" }],
  ["multinomial", { target: "kind" }],
  ["poisson, with an offset", { target: "count", family: "poisson", offset: "o" }],
  ["gamma, with weights", { target: "cost", family: "gamma", weights: "w" }],
  ["tweedie", { target: "claim", family: "tweedie", power: 1.3 }],
  ["quantile", { target: "y", family: "quantile", quantile: 0.8, offset: "o" }],
  ["seasons and time", { target: "y", features: ["a", "b", "day"], time: "day" }],
  ["monotone and linear", { target: "y", monotone: { b: "increasing" }, extrapolate: "linear" }],
  ["many levels", { target: "byShop", features: ["a", "shop"], interactions: [["a", "shop"]], groups: "group" }],
  ["gaps and a flag", { target: "y", features: ["gappy", "flag"], interactions: [["gappy", "flag"]], smooth: true }],
  ["a given rho", { target: "y", rho: 0.5 }],
  ["given penalties", GIVEN],
  ["the constant basis", { ...GIVEN, basis: "constant", knots: 6, purify: true }],
  ["the linear basis", { ...GIVEN, basis: "linear", knots: 6, scale: "standard", monotone: { a: "decreasing" } }],
])("%s", async (_, options) => {
  const model = await fit(rows, { ...PAIR, ...options });
  const again = await expectSameProblem(model, rows);
  const link = model.predict(rows, { type: "link" });
  expect(maxDifference(again.predict(rows, { type: "link" }), link)).toBeLessThan(
    0.02 * (Math.max(...link) - Math.min(...link)),
  );
  expect(again.hasIntervals).toBe(model.hasIntervals);
  expect(problemOf(again)).toEqual(problemOf(model));
  expect(again.features.map(({ levels }) => levels)).toEqual(model.features.map(({ levels }) => levels));
});

test("copies are merged again, and a wild row is left out again", async () => {
  const data = [...rows, ...rows.slice(0, 150), { ...rows[0], a: 0.5, y: 1e7 }];
  const again = await expectSameProblem(await fit(data, { ...PAIR, target: "y" }), data.toReversed());
  expect(again.diagnostics.warnings).toEqual([expect.stringContaining("copies"), expect.stringContaining("in row 0,")]);
});

test("a point of a path", async () => {
  const [, { model }] = await fitPath(rows, { ...PAIR, target: "y", rho: [1, 0.3], lambda: 2, folds: 2 });
  expect((await expectSameProblem(model, rows)).diagnostics.validation).toBeUndefined();
});

test.each([
  ["tuned", { ...PAIR, target: "y" }],
  ["given", { ...GIVEN, target: "label", rho: 0.003, lambda: 0.01, weights: "w" }],
])("a %s model of fitLarge", async (_, options) => {
  const many = shopRows(1500);
  const model = await fitLarge(
    fromChunks(() => [many]),
    { ...options, sampleRows: 1000 },
  );
  expect(model.diagnostics.passes).toBeGreaterThan(2);
  await expectSameProblem(model, many);
});

test("roles that were arrays, and a model from dpam/predict", async () => {
  const [target, weights] = [rows.map(({ y }) => y), rows.map(({ w }) => w)];
  const model = await fit(rows, { ...GIVEN, target, weights });
  await expectSameProblem(model, rows, { target, weights });
  await expect(refit(model, rows)).rejects.toThrow('target in an array, so a refit needs option "target"');
  await expect(refit(model, rows, { target })).rejects.toThrow('needs option "weights"');
  const again = await refit(await loadPlainModel(model.toJSON()), rows, { target: "y", weights: "w" });
  expect([again.target, again.toJSON().problem.roles]).toEqual(["y", { weights: "w" }]);
});

test("it starts from the saved model, however the levels are ranked", async () => {
  // Each column nearly gives the other away, so one cycle cannot make up for a wrong start.
  const data = rows.map(({ a, b, y }) => ({ a, b, y, side: a + b / 50 < 0.6 ? "left" : "right" }));
  const model = await fit(data, { target: "y", features: ["a", "side"], order: 1, knots: 3, rho: 0.01, lambda: 0.01 });
  const excess = ({ diagnostics: { trace, objective } }) => trace[0].objective / objective - 1;
  expect(excess(model)).toBeGreaterThan(1e-2);
  const [first] = model.features[1].levels;
  const again = await refit(
    model,
    data.filter(({ side }, i) => side !== first || i % 4 > 0),
  );
  expect(again.features[1].levels[1]).toBe(first);
  expect(excess(again)).toBeLessThan(excess(model) / 10);
});

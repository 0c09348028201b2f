// Saved models of format version 3. Later releases must read these files as they are, so never write them again.
// The numbers of v3-written.json are round, so that each answer can be worked out from docs/model-format.md.
import { describe, expect, test } from "vitest";
import { loadModel, refit } from "../../src/index.js";
import { loadModel as loadPlainModel } from "../../src/predict.js";
import { renderReport } from "../../src/report/index.js";
import { fixture, maxDifference } from "../helpers.js";

const DAY = 86_400_000;
const written = () => JSON.parse(fixture("models/v3-written.json"));
const expectSame = (found, wanted) => expect(maxDifference(found, wanted)).toBeLessThan(1e-12);

const rows = [
  { score: 400, age: 24.9, day: new Date(0), years: 1, claims: 1 },
  { score: -9, age: 25, day: new Date(46.5 * DAY), years: 2, claims: 0 },
  { score: -8, age: 60, day: new Date(150 * DAY), years: 0.5, claims: 2 },
  { score: null, age: 10, day: new Date(-10 * DAY), years: 1, claims: 0 },
  { score: -7, age: 99, day: new Date(304 * DAY), years: 3, claims: 4 },
];
/** The days are 1 January, 16 February, 31 May, 22 December and 1 November. */
const PARTS = [
  [0.25, 1, 2, 0.25, 0.5],
  [-0.25, -0.0175, 0.5, -0.3, 1.27],
  [0.125 - 0.03, 0, -0.4 + 0.06, 0.5 - 0.03, -0.1 + 0.06],
  [0.3, 0, (0.3 * 15) / 16, (0.3 * 6) / 16, 0.3],
];
const rates = rows.map((_, i) => Math.exp(PARTS.reduce((sum, part) => sum + part[i], -2)));
const totals = rates.map((rate, i) => rate * rows[i].years);

describe.each([
  ["dpam", loadModel],
  ["dpam/predict", loadPlainModel],
])("in %s", (_, load) => {
  test("codes, breaks, the trend, the day of the month and an edit's table have their effects", async () => {
    const model = await load(written());
    expect([model.toJSON(), model.edits]).toEqual([written(), written().edits]);
    for (const [c, { features, values }] of model.explain(rows).components.entries()) {
      expectSame(values, PARTS[c]);
      expectSame(model.effect(features, rows), PARTS[c]);
    }
    // Enough rows for the wasm path.
    const many = (values) => Array(60).fill(values).flat();
    expectSame(model.predict(many(rows)), many(totals));
    expectSame(model.predict(rows, { type: "link" }), totals.map(Math.log));
  });

  test.each(["problem", "tuned"])("a model that holds its problem predicts as it did: v3-%s", async (name) => {
    const { model: file, rows, response } = JSON.parse(fixture(`models/v3-${name}.json`));
    const model = await load(file);
    expect(model.toJSON()).toEqual(file);
    expectSame(model.predict(rows), response);
  });
});

test.each(["problem", "tuned"])("the saved problem is still the one that was solved: v3-%s", async (name) => {
  const { model: file, rows } = JSON.parse(fixture(`models/v3-${name}.json`));
  const { objective, status } = (await refit(await loadModel(file), rows)).diagnostics;
  expect(status).toBe("converged");
  expect(Math.abs(objective / file.diagnostics.objective - 1)).toBeLessThan(1e-7);
});

test("an exposure is a column, an array or one number", async () => {
  const model = await loadModel(written());
  expectSame(model.predict(rows, { exposure: 1 }), rates);
  expectSame(
    model.predict(rows, { exposure: [0, 1, 1, 1, 1], offset: Math.LN2 }),
    rates.map((rate, i) => (i ? 2 * rate : 0)),
  );
  const mae = totals.reduce((sum, total, i) => sum + Math.abs(total - rows[i].claims) / 5, 0);
  expect(model.evaluate([...rows, { ...rows[0], years: 0 }])).toMatchObject({ rows: 5, mae: expect.closeTo(mae, 12) });
  expect(() => model.predict([rows[0], { ...rows[0], years: -1 }])).toThrow('"years" has -1 in row 1');
  expect(() => model.predict([{ ...rows[0], years: null }])).toThrow("an exposure cannot be missing");
  const unnamed = await loadModel({ ...written(), exposure: true });
  expect(() => unnamed.predict(rows)).toThrow("fitted with an array of exposures");
  const gaussian = await loadModel({ ...written(), family: "gaussian", exposure: undefined });
  expect(() => gaussian.predict(rows, { exposure: 2 })).toThrow("needs a log link");
});

test("intervals widen with the horizon, and go on widening past the last saved time", async () => {
  const factors = [1, 1, 1.5, 1, 3.04];
  // The quartiles of the saved targets are 0.5 and 3 times the prediction.
  const { lower, upper } = (await loadModel(written())).interval(rows, { level: 0.5 });
  expectSame(
    lower,
    totals.map((total, i) => total * 0.5 ** factors[i]),
  );
  expectSame(
    upper,
    totals.map((total, i) => total * (1 + 2 * factors[i])),
  );
  const gaussian = await loadModel({ ...written(), family: "gaussian", exposure: undefined });
  expectSame(
    gaussian.interval(rows, { level: 0.5 }).lower,
    rates.map((rate, i) => Math.log(rate) - 0.5 * factors[i]),
  );
});

test("it is reported, and a refit that would lose a part of it is refused", async () => {
  const page = renderReport(await loadModel(written()), rows);
  for (const text of ["Effect of day (day of month)", "log of the exposure", "edited"]) expect(page).toContain(text);
  expect(page).not.toContain("NaN");
  const { model: file, rows: data } = JSON.parse(fixture("models/v3-problem.json"));
  const edited = { ...file, edits: [{ drop: ["a"] }], diagnostics: { ...file.diagnostics, status: "edited" } };
  await expect(refit(await loadModel(edited), data)).rejects.toThrow("with edits, but cannot refit");
});

test.each([
  ["exposure", (file) => Object.assign(file, { family: "gaussian" })],
  ["exposure", (file) => Object.assign(file, { exposure: 1 })],
  ["features[0]", (file) => file.features[0].special.codes.reverse()],
  ["features[0]", (file) => file.features[0].weighted.pop()],
  ["features[1]", (file) => file.features[1].breaks.reverse()],
  ["axes[0]", (file) => Object.assign(file.axes[0], { special: [-9, -7] })],
  ["axes[0]", (file) => Object.assign(file.features[0], { special: undefined, weighted: undefined })],
  ["axes[1]", (file) => Object.assign(file.axes[1], { kind: "linear" })],
  ["axes[1]", (file) => Object.assign(file.axes[1], { knots: [18, 30, 60] })],
  ["axes[2]", (file) => Object.assign(file.axes[2], { extrapolate: "clamp" })],
  ["components[0]", (file) => file.components[0].features.push("height")],
  ["components[0]", (file) => file.components[0].tables[0].values.pop()],
  ["intervals", (file) => file.intervals.horizon.factors.reverse()],
  ["intervals", (file) => Object.assign(file.intervals.horizon, { feature: "week" })],
  ["edits[1]", (file) => Object.assign(file.edits[1], { set: "steep" })],
  ["diagnostics.status", (file) => Object.assign(file.diagnostics, { status: "converged" })],
  ["version", (file) => Object.assign(file, { version: 2, components: [] })],
])("a file is refused for its %s (%#)", async (where, damage) => {
  const file = written();
  damage(file);
  await expect(loadModel(file)).rejects.toThrow(`damaged: ${where} is`);
});

import { describe, expect, test } from "vitest";
import { fit } from "../../src/index.js";
import { FEATURES, mean, mixedRows } from "../helpers.js";

const GIVEN = { features: FEATURES, order: 1, knots: 4, rho: 1e-3, lambda: 0.01 };
const extend = (row) => ({ ...row, cost: Math.exp(row.y), kind: row.y > 0.7 ? "high" : row.y > -0.5 ? "mid" : "low" });
const [TRAIN, TEST] = [mixedRows(300).map(extend), mixedRows(200, 2).map(extend)];
const close = (found) => Object.fromEntries(Object.entries(found).map(([key, x]) => [key, expect.closeTo(x, 10)]));
const over = (predicted, target, term) => mean(TEST.map((row, i) => term(row[target], predicted[i])));

describe("evaluate", () => {
  const tweedie = (y, m) => 2 * (-4 * Math.sqrt(y) + (2 * y) / Math.sqrt(m) + 2 * Math.sqrt(m));
  test.each([
    [{ target: "y" }, {}],
    [{ target: "count", family: "poisson" }, { deviance: (y, m) => 2 * ((y && y * Math.log(y / m)) - y + m) }],
    [{ target: "cost", family: "gamma" }, { deviance: (y, m) => 2 * (y / m - 1 - Math.log(y / m)) }],
    [{ target: "count", family: "tweedie" }, { deviance: tweedie }],
    [{ target: "y", family: "quantile", quantile: 0.8 }, { pinball: (y, q) => Math.max(0.8 * (y - q), 0.2 * (q - y)) }],
  ])("numbers: %j", async (options, own) => {
    const model = await fit(TRAIN, { ...GIVEN, ...options });
    const average = (term) => over(model.predict(TEST), options.target, term);
    const [squares, centre] = [average((y, m) => (y - m) ** 2), average((y) => y)];
    const wanted = {
      rows: 200,
      rmse: Math.sqrt(squares),
      mae: average((y, m) => Math.abs(y - m)),
      balance: average((_, m) => m) / centre,
      r2: 1 - squares / average((y) => (y - centre) ** 2),
      ...Object.fromEntries(Object.entries(own).map(([name, term]) => [name, average(term)])),
    };
    expect(model.evaluate(TEST)).toEqual(close(wanted));
    if (!own.pinball) expect(model.diagnostics.training.r2).toBeCloseTo(model.evaluate(TRAIN).r2, 10);
  });

  test("two classes, with tied predictions", async () => {
    const model = await fit(TRAIN, { ...GIVEN, target: "label", basis: "constant" });
    const p = model.predict(TEST);
    const [no, yes] = ["no", "yes"].map((label) => [...p].filter((_, i) => TEST[i].label === label));
    const wanted = {
      rows: 200,
      logLoss: over(p, "label", (y, q) => -Math.log(y === "yes" ? q : 1 - q)),
      balance: mean(p) / (yes.length / 200),
      auc: mean(yes.flatMap((high) => no.map((low) => (Math.sign(high - low) + 1) / 2))),
      accuracy: over(p, "label", (y, q) => Number(q > 0.5 === (y === "yes"))),
    };
    expect(model.evaluate(TEST)).toEqual(close(wanted));

    const { auc, accuracy, calibration } = model.diagnostics.training;
    expect(model.evaluate(TRAIN)).toMatchObject(close({ auc, accuracy }));
    const total = (key) => calibration.reduce((sum, bin) => sum + bin[key] * bin.rows, 0);
    expect(total("observed")).toBeCloseTo(TRAIN.filter(({ label }) => label === "yes").length, 8);
    expect(total("predicted")).toBeCloseTo(300 * mean(model.predict(TRAIN)), 8);
    expect(calibration.at(-1).observed - calibration[0].observed).toBeGreaterThan(0.6);
  });

  test("many classes, whose components add up to each class's link", async () => {
    const model = await fit(TRAIN, { ...GIVEN, target: "kind", order: 2, purify: true });
    const [p, links, labels] = ["response", "link", "class"].map((type) => model.predict(TEST, { type }));
    const logLoss = mean(TEST.map(({ kind }, i) => -Math.log(p[3 * i + model.classes.indexOf(kind)])));
    const accuracy = over(labels, "kind", (y, label) => Number(y === label));
    expect(model.evaluate(TEST)).toEqual(close({ rows: 200, logLoss, accuracy }));
    expect(accuracy).toBeGreaterThan(0.7);

    const { intercepts, components } = model.explain(TEST);
    for (const [k, label] of model.classes.entries()) {
      const own = components.filter((part) => part.class === label);
      expect(own.reduce((sum, { values }) => sum + values[5], intercepts[k])).toBeCloseTo(links[15 + k], 10);
      expect(model.effect(own[0].features, TEST, { class: label })).toEqual(own[0].values);
      expect(model.effect(own[0].features, TEST)[15 + k]).toBe(own[0].values[5]);
    }
    expect(() => model.effect(["a"], TEST, { class: "top" })).toThrow(/"class" must be one of high, low, mid/);
  });

  test.each([
    { target: "y" },
    { target: "label", basis: "constant" },
    { target: "kind" },
    { target: "cost", family: "gamma" },
  ])("weights give the scores of the repeated rows: %j", async (options) => {
    const model = await fit(TRAIN, { ...GIVEN, ...options });
    const rows = TEST.map((row, i) => ({ ...row, n: i % 4 }));
    const repeated = close(model.evaluate(rows.flatMap((row) => Array(row.n).fill(row))));
    expect(model.evaluate(rows, { frequencyWeights: "n" })).toEqual(repeated);
    expect(model.evaluate(rows, { weights: rows.map(({ n }) => n / 7) })).toEqual({ ...repeated, rows: 150 });
    expect(() => model.evaluate(rows.with(9, { ...rows[9], n: -1 }), { weights: "n" })).toThrow(/"n" has -1 in row 9/);
  });

  test("leaves out rows without a target, and refuses a target that the model cannot have", async () => {
    const counts = await fit(TRAIN, { ...GIVEN, target: TRAIN.map(({ count }) => count), family: "poisson" });
    const target = TEST.map(({ count }, i) => (i < 150 ? null : count));
    expect(counts.evaluate(TEST, { target })).toEqual(counts.evaluate(TEST.slice(150), { target: "count" }));
    expect(() => counts.evaluate(TEST)).toThrow(/"target" must be .* fitted with an array/);
    expect(() => counts.evaluate(TEST, { target: target.with(7, -1) })).toThrow(/-1 in row 7/);
    expect(() => counts.evaluate(TEST, { target: target.fill(null) })).toThrow(/No row has a value/);
    const classes = await fit(TRAIN, { ...GIVEN, target: "label" });
    expect(() => classes.evaluate([{ ...TEST[0], label: "maybe" }])).toThrow(/"maybe" in row 0: the classes are/);
    expect(() => classes.evaluate([{ a: 1, b: 1, group: "red" }])).toThrow(/no column "label"/);
  });
});

test("held-out measures count a row by its weight", async () => {
  const validation = TEST.map((row, i) => ({ ...row, w: i % 2 ? 3 : 1 }));
  const rows = TRAIN.map((row) => ({ ...row, w: 1 }));
  const model = await fit(rows, { ...GIVEN, target: "label", weights: "w", validation });
  const { auc, accuracy } = model.evaluate(validation.flatMap((row) => Array(row.w).fill(row)));
  expect(model.diagnostics.validation).toMatchObject(close({ auc, accuracy }));
});

test("importance counts a date's seasons towards it, and is the mean over the classes", async () => {
  const rows = mixedRows(300).map(({ a, y }, i) => {
    const score = y + 2 * Math.sin((i % 24) / 3.8) + i / 100;
    return { a, day: new Date(3_600_000 * i), kind: score < 0.5 ? "low" : score < 2.5 ? "middle" : "high" };
  });
  const model = await fit(rows, { target: "kind", order: 1, folds: 2, threads: 1 });
  const parts = model.explain(rows).components.filter(({ features }) => features[0].startsWith("day"));
  expect(new Set(parts.map(({ features }) => features[0])).size).toBeGreaterThan(1);
  const sizes = model.classes.flatMap((label) =>
    rows.map((_, i) => Math.abs(parts.reduce((sum, part) => sum + (part.class === label ? part.values[i] : 0), 0))),
  );
  expect(model.importance.find(({ feature }) => feature === "day").value).toBeCloseTo(mean(sizes), 9);
});

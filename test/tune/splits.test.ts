import { expect, test } from "vitest";
import { fit } from "../../src/index.js";
import { makeSplits } from "../../src/tune/splits.js";
import { generator, rmse } from "../helpers.js";

const column = (count, make) => Float64Array.from({ length: count }, (_, i) => make(i));
const labels = (y) => ({ family: "binomial", classes: [0, 1], y });
const numbers = (count) => ({ family: "gaussian", classes: null, y: column(count, Math.sin) });
const at = (values, rows) => Array.from(rows, (row) => values[row]);

test.each([3, 40, 1001, 9000])("folds of %i rows are disjoint, and share a rare class evenly", (count) => {
  const y = column(count, (i) => Number(i % 20 < 2));
  const { splits } = makeSplits({ response: labels(y) }, undefined, count);
  const rare = splits.map(({ test }) => test.filter((row) => y[row]).length);
  expect(Math.max(...rare) - Math.min(...rare)).toBeLessThanOrEqual(1);
  const tested = splits.flatMap(({ test }) => [...test]);
  expect(new Set(tested).size).toBe(tested.length);
  for (const { train, test } of splits) {
    expect([...train, ...test].sort((a, b) => a - b)).toEqual([...y.keys()]);
    expect(new Set(at(y, train)).size).toBe(2);
  }
});

test.each([1, 2, 3])("groups stay whole, in folds of like size and classes, with seed %i", (seed) => {
  const random = generator(seed);
  const groups = column(2000, () => Math.floor(100 * random() ** 2));
  const y = groups.map((group) => Number(group % 5 === 0));
  const { splits } = makeSplits({ response: labels(y), groups }, 4, seed);
  for (const { train, test } of splits) {
    const held = new Set(at(groups, test));
    expect(train.some((row) => held.has(groups[row]))).toBe(false);
    expect(Math.abs(test.length - 500)).toBeLessThan(125);
    expect(test.filter((row) => y[row]).length).toBeGreaterThan(80);
  }
});

test.each([2, 3, 30, 2000])("with %i different times, every fold trains on earlier rows only", (times) => {
  const time = column(2000, (i) => (7 * i) % times);
  const { splits } = makeSplits({ response: numbers(2000), time }, undefined, 0);
  expect(Math.max(...at(time, splits[0].test))).toBe(times - 1);
  for (const { train, test } of splits) {
    const first = Math.min(...at(time, test));
    expect([...train]).toEqual([...time.keys()].filter((row) => time[row] < first));
    expect(train.length).toBeGreaterThan(600);
  }
});

test.each([
  ["all through the years", (i) => i % 20],
  ["for a while each", (i) => Math.floor(i / 30)],
])("groups that are seen %s keep both rules beside time", (_, group) => {
  const [time, groups] = [column(600, (i) => i), column(600, group)];
  const { splits } = makeSplits({ response: numbers(600), time, groups }, 4, 0);
  expect(splits).toHaveLength(4);
  for (const { train, test } of splits) {
    expect(Math.max(...train)).toBeLessThan(Math.min(...test));
    expect(at(groups, train).filter((own) => at(groups, test).includes(own))).toEqual([]);
  }
});

test.each([1, 2])("`groups` keeps a model from memorizing its patients, with seed %i", async (seed) => {
  const random = generator(seed);
  const visits = (patients) =>
    Array.from({ length: patients }, (_, k) => {
      const [age, height, own] = [random(), random(), random.normal()];
      return Array.from({ length: 8 }, () => ({
        patient: `p${k}`,
        age,
        height,
        y: 2 * age + own + 0.1 * random.normal(),
      }));
    }).flat();
  const [rows, fresh] = [visits(60), visits(500)];
  const model = await fit(rows, { target: "y", groups: "patient", order: 1 });
  const error = rmse(
    model.predict(fresh),
    fresh.map(({ y }) => y),
  );
  expect(model.features.map(({ name }) => name)).toEqual(["age", "height"]);
  expect(error).toBeLessThan(1.15);
  expect(model.diagnostics.validation.score / error).toBeGreaterThan(0.8);
});

const days = Array.from({ length: 60 }, (_, i) => ({
  day: new Date(Date.UTC(2020, 0, 1 + i)).toISOString().slice(0, 10),
  shop: `s${i % 3}`,
  y: i + (i % 3),
}));

test("`time` stays a feature, also as text, and `groups` is one only if it is named", async () => {
  const model = await fit(days, { target: "y", time: "day", groups: "shop" });
  expect(model.features).toMatchObject([{ name: "day", type: "date" }]);
  expect(model.diagnostics.rows).toBe(60);
  const named = await fit(days, { target: "y", features: ["shop"], groups: "shop", time: days.map((_, i) => i) });
  expect(named.features).toMatchObject([{ name: "shop" }]);
});

test.each([
  [{ groups: "shops" }, "MISSING_COLUMN", /"shops"/],
  [{ groups: [1, 2] }, "BAD_OPTION", /"groups" has 2 values/],
  [{ groups: days.map(() => "all") }, "BAD_DATA", /at least 2 groups/],
  [{ groups: "shop", folds: 4 }, "BAD_OPTION", /only 3 groups/],
  [{ groups: days.map((_, i) => (i === 7 ? null : i)) }, "BAD_VALUE", /row 7: option "groups" needs/],
  [{ groups: "y" }, "BAD_OPTION", /both "groups" and "target"/],
  [{ time: "shop" }, "BAD_VALUE", /"s0" in row 0/],
  [{ time: days.map(() => 1) }, "BAD_DATA", /same value of option "time"/],
  [{ time: "day", validation: days }, "BAD_OPTION", /"time" or option "validation"/],
])("bad folds are refused, case %#", async (options, code, message) => {
  await expect(fit(days, { target: "y", ...options })).rejects.toMatchObject({
    code,
    message: expect.stringMatching(message),
  });
});

/** The last `late` rows bring something new where b is above 0. */
function lateRows(late, target) {
  const random = generator(1);
  return Array.from({ length: 400 }, (_, t) => {
    const [a, b] = [random.normal(), random.normal()];
    return { a, b, t, y: target(t >= 400 - late && b > 0, a + 0.5 * random.normal()) };
  });
}

const LATE = { target: "y", features: ["a", "b"], time: "t", threads: 1 };

test("a class that first appears in the last window is in the model, and does not spoil the score", async () => {
  const model = await fit(
    lateRows(20, (isNew, f) => (isNew ? "new" : f > 0 ? "high" : "low")),
    LATE,
  );
  const { status, training, validation } = model.diagnostics;
  expect([status, model.classes]).toEqual(["converged", ["high", "low", "new"]]);
  expect(training.score).toBeLessThan(0.7 * training.baseline);
  expect(validation.score).toBeLessThan(0.45);
});

test.each(["binomial", "poisson", "tweedie"])("a %s fold needs an event among its earlier rows", async (family) => {
  const { diagnostics, importance } = await fit(lateRows(110, Number), { ...LATE, family });
  expect(diagnostics.validation.folds).toBe(2);
  expect(importance[0]).toEqual({ feature: "b", value: expect.toSatisfy((size) => size > 0.5) });
  await expect(fit(lateRows(20, Number), { ...LATE, family })).rejects.toThrow(/"time", no fold's earlier rows have/);
});

test.each(["binomial", "multinomial"])("a %s fit converges though each fold lacks a class", async (family) => {
  const rows = Array.from({ length: 40 }, (_, i) => ({ x: Math.sin(i), y: i < 10 ? "a" : "b" }));
  const model = await fit(rows, { target: "y", family, groups: rows.map(({ y }) => y) });
  expect(model.diagnostics.status).toBe("converged");
  expect(model.diagnostics.training.score).toBeCloseTo(model.diagnostics.training.baseline, 3);
});

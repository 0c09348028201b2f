// What every engine must do with exported SQL. `engine()` gives one that is open.
import { fit } from "dpam";
import { loadModel } from "dpam/predict";
import { toSQL } from "dpam/sql";
import { beforeAll, expect, test } from "vitest";
import { fixture, maxDifference } from "../helpers.ts";
import { seasonalRows } from "../large/cases.ts";
import { awkwardModel, awkwardRows, CATEGORY, codedModel } from "./models.ts";

const TABLE = 'new "rows" \\ `x`';
const CLASSES = ["it's", "b\\", "_l3"];

const dated = seasonalRows(400).map(({ when, x, y }, id) => ({
  id,
  when,
  x,
  y: y + 3 * x * (when.getUTCHours() < 12),
}));
const tuned = await fit(dated, {
  ...{ target: "y", features: ["when", "x"], maxInteractions: 1, threads: 1 },
  ...{ monotone: { x: "increasing" }, smooth: true, extrapolate: "linear" },
});

async function scored(engine, model, options) {
  const found = await engine.query(toSQL(model, { keep: ["id"], ...options }));
  return found.sort((a, b) => a.id - b.id);
}

export async function expectPredictions(engine, model, rows, { dialect, from, ...options }) {
  const names = model.intercepts.length > 1 ? model.classes.map((label) => `prediction[${label}]`) : ["prediction"];
  const results = await scored(engine, model, { dialect, from, ...options });
  const found = results.flatMap((row) => names.map((name) => row[name] ?? Number.NaN));
  const expected = model.predict(rows, options);
  const relative = (values) => Array.from(values, (value, i) => value / Math.max(1, Math.abs(expected[i])));
  expect(maxDifference(relative(found), relative(expected))).toBeLessThan(1e-9);
}

export function predictionTests(dialect, engine) {
  const rows = awkwardRows();
  beforeAll(() => engine().load(TABLE, rows));

  const run = (model, options) => scored(engine(), model, { dialect, from: TABLE, ...options });
  const expectSame = (model, data, options) =>
    expectPredictions(engine(), model, data, { dialect, from: TABLE, ...options });

  test.each([
    { family: "gaussian" },
    { family: "gaussian", extrapolate: "linear" },
    { family: "binomial", classes: ["no", "yes"] },
    { family: "poisson", offset: "log years" },
    { family: "gamma" },
    { family: "tweedie", power: 1.5, offset: "log years" },
    { family: "quantile", quantile: 0.9 },
    { family: "quantile", quantile: 0.9, version: 3, floor: -0.25, ceiling: 0.75 },
    { family: "multinomial", classes: CLASSES, intercepts: [0.2, -0.5, 0.3] },
  ])("gaps, unseen levels, dates, quotes and backslashes, with %o", async (settings) => {
    await expectSame(await awkwardModel(settings), rows);
  });

  test("a purified, smooth and monotone model with seasons, within its range and beyond", async () => {
    expect(tuned.components.map(({ features }) => features)).toContainEqual(["when (hour)", "x"]);
    const data = rows.map(({ id, when, _x3 }) => ({ id, when, x: _x3 }));
    await engine().load("dated", data);
    await expectSame(tuned, data, { from: "dated" });
  });

  test("special codes, a trend that goes on, the day of the month and an exposure", async () => {
    await expectSame(await codedModel({ family: "gaussian" }), rows);
    const ends = ["1972-02-29", "2000-02-29", "2000-03-01", "2099-12-31", "2100-02-28", "2100-03-01"];
    const data = rows.map((row, k) => ({ ...row, when: ends[k] ? new Date(ends[k]) : row.when, years: k % 4 }));
    await engine().load("exposed", data);
    await expectSame(await codedModel({ family: "gaussian" }), data, { from: "exposed" });
    const rate = await codedModel({ family: "tweedie", power: 1.5, exposure: "years", offset: "log years" });
    await expectSame(rate, data, { from: "exposed" });
    const links = (await run(rate, { from: "exposed", type: "link" })).map(({ prediction }) => prediction);
    const expected = [...rate.predict(data, { type: "link" })];
    expect(links).toEqual(expected.map((link) => (link === -Infinity ? null : expect.closeTo(link, 9))));
  });

  test("links, and an offset that the call names", async () => {
    await expectSame(await awkwardModel({ family: "poisson", offset: true }), rows, {
      type: "link",
      offset: "log years",
    });
    const model = await awkwardModel({ family: "multinomial", classes: [3, 1, 2], intercepts: [0, 1, 2] });
    await expectSame(model, rows, { type: "link" });
  });

  test.each([
    { family: "binomial", classes: ["n'o", "yes"] },
    { family: "binomial", classes: [-1, 1] },
    { family: "multinomial", classes: CLASSES, intercepts: [0.2, -0.5, 0.3] },
  ])("classes, with %o", async (settings) => {
    const model = await awkwardModel(settings);
    const found = (await run(model, { type: "class" })).map(({ prediction }) => prediction);
    expect(found).toEqual(model.predict(rows, { type: "class" }));
    expect(new Set(found).size).toBe(settings.classes.length);
  });

  test("links too large for exp", async () => {
    for (const intercept of [-1000, 1000]) {
      await expectSame(await awkwardModel({ family: "binomial", classes: [0, 1], intercept, components: [] }), rows);
    }
    const settings = { family: "multinomial", classes: CLASSES, intercepts: [1000, -1000, 999], components: [] };
    await expectSame(await awkwardModel(settings), rows);
  });

  test("a row without its offset has no prediction", async () => {
    const model = await awkwardModel({ family: "binomial", classes: [0, 1], offset: "_x3", components: [] });
    for (const type of ["response", "class"]) {
      const found = await run(model, { type });
      expect(found.map(({ prediction }) => prediction === null)).toEqual(rows.map(({ _x3 }) => _x3 === null));
    }
  });

  test("kept columns come back as they are, and none need be kept", async () => {
    const model = await awkwardModel({ components: [] });
    const found = await run(model, { keep: ["id", CATEGORY, "_x3"] });
    expect(found.map((row) => [row[CATEGORY], row._x3])).toEqual(rows.map((row) => [row[CATEGORY], row._x3]));
    expect(await run(model, { keep: [] })).toEqual(rows.map(() => ({ prediction: -0.25 })));
  });

  test("a table that lacks a column is an error", async () => {
    await engine().load("narrow", [{ id: 1 }]);
    await expect(run(await awkwardModel(), { from: "narrow" })).rejects.toThrow(/column|identifier/i);
  });

  test.each(["gaussian", "binomial", "poisson"])("the saved %s model of format version 1", async (family) => {
    const saved = JSON.parse(fixture(`models/v1-${family}.json`));
    const data = saved.rows.map((row, id) => ({ ...row, id, day: row.day && new Date(row.day) }));
    await engine().load("old", data);
    await expectSame(await loadModel(saved.model), data, { from: "old" });
  });
}

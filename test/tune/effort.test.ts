import { expect, test } from "vitest";
import { fit, refit } from "../../src/index.js";
import { FEATURES, generator, mixedRows, rmse } from "../helpers.js";

const rows = mixedRows(1500);
const fresh = mixedRows(2000, 2);
const BASE = { target: "y", features: FEATURES, threads: 1 };
const names = (model) => model.components.map(({ features }) => features.join(""));

test.each(["low", "normal", "high"])(
  "effort %s gives a gap, an honest score, intervals and a problem",
  async (effort) => {
    const model = await fit(rows, { ...BASE, effort });
    const { status, validation, objective, tolerance } = model.diagnostics;
    expect(status).toBe("converged");
    expect(names(model)).toContain("ab");
    const y = fresh.map((row) => row.y);
    expect(Math.abs(validation.score / rmse(model.predict(fresh), y) - 1)).toBeLessThan(0.1);
    const { lower, upper } = model.interval(fresh, { level: 0.9 });
    expect(y.filter((value, i) => value >= lower[i] && value <= upper[i]).length / y.length).toBeCloseTo(0.9, 1);
    expect(Math.abs((await refit(model, rows)).diagnostics.objective / objective - 1)).toBeLessThan(tolerance);
  },
);

test("more effort means more folds, and normal is the default", async () => {
  const models = [];
  for (const effort of ["low", "normal", "high", undefined]) models.push(await fit(rows, { ...BASE, effort }));
  const [low, normal, high] = models.map(({ diagnostics }) => diagnostics);
  expect([low, normal, high].map(({ validation }) => validation.folds)).toEqual([1, 2, 4]);
  expect(models[3].toJSON()).toEqual(models[1].toJSON());
});

test("high effort finds three columns that act only together", async () => {
  const random = generator(3);
  const table = Array.from({ length: 2000 }, () => {
    const row = Object.fromEntries([..."abcdefgh"].map((name) => [name, random.normal()]));
    return { ...row, y: row.a * row.b * row.c + row.d + random.normal() };
  });
  const model = await fit(table, { target: "y", effort: "high", threads: 1 });
  expect(names(model).sort()).toEqual(["abc", "d"]);
});

test("the folds choose only the steps, so seeds that agree on those give the same model", async () => {
  const models = [];
  for (let seed = 0; seed < 6; seed++) models.push(await fit(rows, { ...BASE, order: 1, seed }));
  expect(new Set(models.map(({ diagnostics }) => diagnostics.validation.score)).size).toBe(6);
  expect(new Set(models.map((model) => model.predict(fresh)[0].toFixed(9))).size).toBeLessThan(6);
});

test("an unknown effort is refused by name", async () => {
  await expect(fit(rows, { ...BASE, effort: "max" })).rejects.toMatchObject({
    code: "BAD_OPTION",
    message: expect.stringMatching(/"effort".*"low".*"normal".*"high"/),
  });
});

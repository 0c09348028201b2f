import { describe, expect, test } from "vitest";
import { fit, loadModel, refit } from "../../src/index.js";
import { fitLarge, fromChunks } from "../../src/large/index.js";
import { dpam, scratch } from "../cli/harness.js";
import { maxDifference, mean } from "../helpers.js";
import { csv, FEATURES, policies } from "./policies.js";

const { path, text, write } = scratch();
const ROWS = policies(1500);
const GIVEN = { features: FEATURES, knots: 12, rho: 2e-3, lambda: 5e-3, tolerance: 1e-9 };
const COUNTS = { ...GIVEN, target: "claims", family: "poisson", exposure: "years" };
const links = (model, options) => model.predict(ROWS, { type: "link", ...options });

describe("a row's loss is its exposure times the loss of its rate", () => {
  test("for counts, that is the log offset", async () => {
    const offset = ROWS.map(({ years }) => Math.log(years));
    const [model, old] = [await fit(ROWS, COUNTS), await fit(ROWS, { ...COUNTS, exposure: undefined, offset })];
    expect(model.components.length).toBeGreaterThan(1);
    expect(maxDifference(links(model), links(old, { offset }))).toBeLessThan(1e-12);
  });

  test.each([
    [{ family: "gamma" }, "claims"],
    [{ family: "tweedie", power: 1.3 }, "years"],
  ])("%j, without penalties, whose units differ", async (family, exposure) => {
    const rows = ROWS.filter((row) => row[exposure] > 0);
    const options = { ...GIVEN, ...family, order: 1, rho: 1e-7, lambda: 1e-7, tolerance: 1e-8 };
    const model = await fit(ROWS, { ...options, target: "cost", exposure, weights: "w" });
    const target = rows.map((row) => row.cost / row[exposure]);
    const ofRates = await fit(rows, { ...options, target, weights: rows.map((row) => row.w * row[exposure]) });
    expect(maxDifference(links(model, { exposure: 1 }), links(ofRates))).toBeLessThan(1e-3);
    expect(model.diagnostics.rows).toBe(rows.length);
    expect(model.evaluate(ROWS, { weights: "w" }).deviance / model.diagnostics.training.score).toBeCloseTo(1, 9);
  });

  test("the exposure's unit changes only the intercept", async () => {
    const options = { target: "cost", family: "tweedie", features: FEATURES, threads: 1, effort: "low" };
    const exposure = ROWS.map(({ years }) => 256 * years);
    const [inYears, inDays] = [
      await fit(ROWS, { ...options, exposure: "years" }),
      await fit(ROWS, { ...options, exposure }),
    ];
    expect(maxDifference(links(inYears), links(inDays, { exposure }))).toBeLessThan(1e-6);
    expect(maxDifference(inYears.interval(ROWS).upper, inDays.interval(ROWS, { exposure }).upper)).toBeLessThan(1);
  });
});

test("it is no feature, and a name, an array or one number replaces it", async () => {
  const rows = ROWS.map(({ age, years, claims }) => ({ age, years, claims }));
  const model = await loadModel(JSON.stringify(await fit(rows, { ...COUNTS, features: undefined })));
  expect([model.exposure, model.features.map(({ name }) => name)]).toEqual(["years", ["age"]]);
  const [rate] = model.predict([{ age: 23 }], { exposure: 1 });
  const row = [{ age: 23, years: 2, other: 3 }];
  const found = [undefined, "other", [4], 0].map((exposure) => model.predict(row, { exposure })[0]);
  expect(found).toEqual([2, 3, 4, 0].map((size) => expect.closeTo(size * rate, 12)));
});

test.each([
  [{ target: "claims", family: "poisson", exposure: "years" }],
  [{ target: "cost", family: "tweedie", exposure: "years" }],
  [{ target: "cost", family: "gamma", exposure: "claims" }],
])("intervals of %j hold their share, at exposures far from those seen too", async (options) => {
  const model = await fit(policies(5000, 2), { ...options, features: FEATURES, threads: 1 });
  for (const span of [undefined, () => 40]) {
    const rows = policies(3000, 3, span).filter((row) => row[options.exposure] > 0);
    const { lower, upper } = model.interval(rows);
    const covered = mean(rows.map((row, i) => row[options.target] >= lower[i] && row[options.target] <= upper[i]));
    expect(covered).toBeGreaterThan(0.82);
    expect(covered).toBeLessThan(0.98);
  }
});

test("a refit reads the column of the fit, or another", async () => {
  const [model, later] = [await fit(ROWS, COUNTS), policies(900, 4)];
  expect(maxDifference(links(await refit(model, later)), links(await fit(later, COUNTS)))).toBeLessThan(1e-3);
  const exposure = later.map(({ years }) => 2 * years);
  const halved = await refit(model, later, { exposure });
  expect(halved.intercept - (await refit(model, later)).intercept).toBeCloseTo(-Math.LN2, 4);
  await expect(refit(halved, later)).rejects.toThrow(/exposure in an array/);
});

describe.each([
  ["fit", fit],
  [
    "fitLarge",
    (rows, options) =>
      fitLarge(
        fromChunks(() => [rows]),
        { ...options, sampleRows: 200 },
      ),
  ],
])("%s refuses", (_, run) => {
  const claimed = ROWS.findIndex(({ claims }, i) => i > 700 && claims > 0);
  test.each([-1, null, 0, Infinity, "long"])("the exposure %s beside a claim, and names the row", async (years) => {
    const rows = ROWS.with(claimed, { ...ROWS[claimed], years });
    await expect(run(rows, COUNTS)).rejects.toThrow(new RegExp(`"years".*row ${claimed}\\b`));
  });

  test("a family without a log link, and the target as the exposure", async () => {
    await expect(run(ROWS, { ...COUNTS, family: "gaussian" })).rejects.toThrow(/needs a log link/);
    await expect(run(ROWS, { ...COUNTS, family: undefined })).rejects.toThrow(/needs a log link/);
    await expect(run(ROWS, { ...COUNTS, exposure: "claims" })).rejects.toThrow(/both "exposure" and "target"/);
  });
});

test("the command line fits, refits and scores with it", async () => {
  const file = write("policies.csv", csv(ROWS, [...FEATURES, "years", "claims"]));
  const flags = "-t claims --family poisson --exposure YEARS --knots 12 --rho 2e-3 --lambda 5e-3 --tolerance 1e-9";
  expect((await dpam(["fit", file, ...flags.split(" "), "-o", path("m.json")])).out).toContain("Exposure   years");
  await dpam(["refit", path("m.json"), file, "-o", path("again.json")]);
  const model = await fit(ROWS, COUNTS);
  expect(maxDifference(links(await loadModel(text("again.json"))), links(model))).toBeLessThan(1e-3);
  const scored = await dpam(["evaluate", path("m.json"), write("w.csv", csv(ROWS)), "--weights", "w", "--json"]);
  expect(JSON.parse(scored.out).balance).toBeCloseTo(model.evaluate(ROWS, { weights: "w" }).balance, 6);
});

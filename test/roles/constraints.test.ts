import { describe, expect, test } from "vitest";
import { fit, loadModel, refit } from "../../src/index.js";
import { fitLarge, fromChunks } from "../../src/large/index.js";
import { dpam, scratch } from "../cli/harness.js";
import { maxDifference, mean, rmse } from "../helpers.js";
import { applicants, BREAKS, bandOf, CODES, FEATURES, SPECIAL } from "./applicants.js";
import { csv } from "./policies.js";

const { path, text, write } = scratch();
const [ROWS, TEST] = [applicants(1500), applicants(500, 2)];
const COMMON = { target: "y", features: FEATURES, threads: 1 };
const BOTH = { ...COMMON, special: SPECIAL, breaks: BREAKS };
const GIVEN = { knots: 6, rho: 1e-3, lambda: 3e-3, tolerance: 1e-9 };
const error = (model, rows = TEST) =>
  rmse(
    model.predict(rows, { type: "link" }),
    rows.map(({ f }) => f),
  );
const recoded = (rows, name, change) => rows.map((row) => ({ ...row, [name]: change(row[name]) }));

describe("with given penalties", () => {
  test.each([
    {},
    { basis: "linear", scale: "standard", extrapolate: "linear" },
    { basis: "constant", order: 3 },
    { monotone: { score: "increasing" }, purify: true },
    { monotone: { age: "decreasing" }, backend: "ts" },
  ])("one code is as a gap would be: %j", async (more) => {
    const options = { ...COMMON, ...GIVEN, ...more };
    // The code lies among the other values.
    const rows = recoded(applicants(400, 3, [-8]), "score", (score) => (score === -8 ? 50.5 : score));
    const gapped = recoded(rows, "score", (score) => (score === 50.5 ? null : score));
    const [model, other] = [await fit(rows, { ...options, special: { score: [50.5] } }), await fit(gapped, options)];
    expect(model.diagnostics.objective / other.diagnostics.objective).toBeCloseTo(1, 8);
    const parts = (own, data) => own.explain(data).components.flatMap(({ values }) => [...values]);
    expect(maxDifference(parts(model, rows), parts(other, gapped))).toBeLessThan(1e-6);
  });

  test.each([{}, { solver: "as-bdt", basis: "linear", tolerance: 1e-6 }])(
    "what the codes are makes no difference: %j",
    async (more) => {
      const gapped = ROWS.slice(0, 400).map((row, i) => (i % 20 ? row : { ...row, score: null }));
      const moved = recoded(gapped, "score", (score) => ({ "-9": 1e9, 999: -0.5 })[score] ?? score);
      const model = await fit(gapped, { ...BOTH, ...GIVEN, ...more });
      const other = await fit(moved, { ...BOTH, ...GIVEN, ...more, special: { score: [1e9, -8, -0.5, 77.7] } });
      expect(maxDifference(model.predict(gapped), other.predict(moved))).toBeLessThan(2e-3);
    },
  );

  test("breaks give the model of the banded column", async () => {
    const options = { ...COMMON, ...GIVEN, basis: "constant" };
    const model = await fit(ROWS, { ...options, breaks: { age: [0, ...BREAKS.age, 90] } });
    const other = await fit(recoded(ROWS, "age", bandOf), options);
    expect(model.diagnostics.objective / other.diagnostics.objective).toBeCloseTo(1, 8);
    expect(maxDifference(model.predict(TEST), other.predict(recoded(TEST, "age", bandOf)))).toBeLessThan(1e-4);
  });
});

/** Every effect, band and prediction is the same within a band of age, and beyond the range too. */
function expectBands(model) {
  const rows = [...TEST, ...recoded(TEST, "age", (age) => (age < 40 ? 3 : 200))];
  const banded = recoded(rows, "age", bandOf);
  expect(model.predict(rows)).toEqual(model.predict(banded));
  expect(model.explain(rows)).toEqual(model.explain(banded));
  if (model.hasBands) expect(model.band(["age"], rows)).toEqual(model.band(["age"], banded));
}

test.each([
  { bands: true },
  { smooth: true, extrapolate: "linear" },
  { monotone: { score: "increasing", age: "decreasing" }, extrapolate: "linear" },
  { basis: "linear" },
])("a tuned fit finds the codes and keeps the bands, and so does its refit: %j", async (more) => {
  const model = await loadModel(JSON.stringify(await fit(ROWS, { ...BOTH, ...more })));
  const later = applicants(1500, 4).map((row) => ({ ...row, age: row.age > 50 ? 70 : row.age }));
  for (const own of [model, await refit(model, later)]) {
    expect(error(own)).toBeLessThan(0.07);
    expectBands(own);
    expect(own.diagnostics).toMatchObject({ status: "converged", warnings: [] });
    const [score, age] = own.features;
    expect([score.edges[0], score.edges.at(-1), score.special.codes]).toEqual([0, 100, SPECIAL.score]);
    expect(age.edges).toEqual(expect.arrayContaining(BREAKS.age));
    // The code 999 is above every score, and has a lower effect than they have.
    const coded = TEST.filter((row) => row.score in CODES);
    expect(error(own, coded)).toBeLessThan(0.1);
  }
  expect(model.features[0].special.shares).toEqual(
    SPECIAL.score.map((code) => expect.closeTo(mean(ROWS.map(({ score }) => score === code)), 12)),
  );
  const again = await refit(model, ROWS);
  expect(Math.abs(again.diagnostics.objective / model.diagnostics.objective - 1)).toBeLessThan(1e-3);
});

test.each([{ smooth: true }, { monotone: { score: "increasing" } }])(
  "codes keep their log-odds under %j",
  async (more) => {
    const rows = applicants(5000, 5);
    const model = await fit(rows, { target: "bad", features: ["score"], special: SPECIAL, threads: 1, ...more });
    const rates = SPECIAL.score.map((code) => mean(rows.filter(({ score }) => score === code).map(({ bad }) => bad)));
    const odds = rates.map((rate) => Math.log(rate / (1 - rate)));
    expect(maxDifference(model.predict(SPECIAL, { type: "link" }), odds)).toBeLessThan(0.15);
  },
);

test("a monotone prediction is so between any codes, and at each code of another column", async () => {
  const options = { ...COMMON, rho: 1e-4, lambda: 1e-4, knots: 8, purify: true, monotone: { score: "decreasing" } };
  const rows = ROWS.map((row, i) => ({ ...row, age: i % 9 ? row.age : -1, y: Math.sin(row.score / 9) * row.age }));
  const model = await fit(rows, { ...options, special: { score: [...SPECIAL.score, 50], age: [-1] } });
  for (const age of [-1, 20, 50]) {
    const line = model.predict(
      [-20, -8.5, 0, 20, 49, 51, 70, 100, 998, 1000].map((score) => ({ score, age, owner: true })),
    );
    expect(Math.max(...line.slice(1).map((value, k) => value - line[k]))).toBeLessThan(1e-9);
  }
});

test("a code that no row had gets the curve's average, until a refit sees it", async () => {
  const model = await fit(applicants(1500, 6, [-9]), { ...BOTH, order: 1 });
  const onCurve = model.effect(
    ["score"],
    applicants(1500, 6, [-9]).filter(({ score }) => score >= 0),
  );
  expect(model.effect(["score"], { score: [-8] })[0]).toBeCloseTo(mean(onCurve), 6);
  expect((await refit(model, ROWS)).effect(["score"], { score: [-8] })[0]).toBeLessThan(-1.7);
});

test.each([
  ["nothing but codes", (score) => (score in CODES ? score : 999), 0.75],
  ["one other value", (score) => (score in CODES ? score : 5), 0.65],
])("a column may hold %s", async (_, change, most) => {
  const [rows, later] = [ROWS, TEST].map((own) => recoded(own, "score", change));
  const options = { ...BOTH, monotone: { score: "increasing" }, bands: true };
  const large = await fitLarge(
    fromChunks(() => [rows]),
    { ...options, sampleRows: 300 },
  );
  for (const model of [await fit(rows, options), large])
    expect(error(await refit(await loadModel(JSON.stringify(model)), later), later)).toBeLessThan(most);
});

test("a column that lies within one band is left out, and a date may have breaks", async () => {
  const day = (i) => new Date(86_400_000 * i);
  const rows = ROWS.slice(0, 300).map(({ age, y, f }, i) => ({
    age,
    day: day(i),
    y: y - f + Number(i >= 100) + Number(i % 7 === 0),
  }));
  const model = await fit(rows, { target: "y", threads: 1, breaks: { age: [70], day: [day(100), day(200)] } });
  expect(model.diagnostics.warnings).toEqual(['Left out column "age": none of its breaks parts its values.']);
  const [first, last, next] = model.predict({ day: [0, 99, 100].map(day) });
  expect([last - first, next - last]).toEqual([0, expect.closeTo(1, 0.5)]);
});

test("fitLarge takes the range and a rare code from all rows", async () => {
  const rows = applicants(6000, 7, [-9, -8]).map((row, i) =>
    i === 77 || i === 78 ? { ...row, score: 999, y: 30 } : row,
  );
  const model = await fitLarge(
    fromChunks(() => [rows.slice(0, 77), rows.slice(77, 79), rows.slice(79)]),
    { ...BOTH, sampleRows: 600 },
  );
  expect(model.features[0].edges.at(-1)).toBe(100);
  expect(model.features[0].special.shares[2]).toBe(2 / 6000);
  expect(model.predict([rows[77]])[0]).toBeGreaterThan(20);
  expect(error(model, applicants(500, 8, [-9, -8]))).toBeLessThan(0.1);
  expectBands(model);
});

test.each([
  [{ special: [-9] }, /"special" must be an object/],
  [{ special: { score: -9 } }, /column "score" -9, and not an array/],
  [{ special: { score: [1, NaN] } }, /column "score" NaN at place 1/],
  [{ special: { score: ["-9"] } }, /column "score" "-9" at place 0/],
  [{ special: { score: [...Array(33).keys()] } }, /column "score" 33 values/],
  [{ breaks: { age: [] } }, /column "age" no break/],
  [{ breaks: { age: [21, Infinity] } }, /column "age" Infinity at place 1/],
  [{ breaks: { age: [21, 52, 30] } }, /column "age" 30 after 52/],
  [{ breaks: { agee: [21] } }, /no column "agee"/],
  [{ breaks: { y: [0] } }, /"y" is named in both "breaks" and "target"/],
  [{ special: { f: [0] } }, /"f" is in "special" but not in "features"/],
  [{ special: { owner: [0] } }, /"owner" is in "special", but a category/],
])("%j is refused", async (options, message) => {
  await expect(fit(ROWS, { ...COMMON, ...options })).rejects.toThrow(message);
  const source = fromChunks(() => [ROWS]);
  await expect(fitLarge(source, { ...COMMON, ...options, sampleRows: 200 })).rejects.toThrow(message);
});

test("the command line takes them by the file's names, and a refit keeps them", async () => {
  const file = write("a.csv", csv(ROWS, [...FEATURES, "y"]));
  const run = (flags) =>
    dpam(["fit", file, "-t", "y", ...`--knots 6 --rho 1e-3 --lambda 3e-3 --tolerance 1e-9 ${flags}`.split(" ")]);
  const { out } = await run(`--special Score:-9,-8 --special score=999 --breaks AGE:21,25,4e1 -o ${path("m.json")}`);
  expect(out).toMatch(/0 to 100; [\d.]+% code -9;.*with 3 breaks/s);
  await dpam(["refit", path("m.json"), file, "-o", path("again.json")]);
  const model = await fit(ROWS, { ...BOTH, ...GIVEN });
  expect(maxDifference((await loadModel(text("again.json"))).predict(TEST), model.predict(TEST))).toBeLessThan(1e-4);
  const { features } = JSON.parse((await run("--breaks age:21,25,score:-1.5 --json")).out);
  expect(features.map(({ breaks }) => breaks)).toEqual([[-1.5], [21, 25], undefined]);
  for (const bad of ["--special score", "--special score:x", "--breaks age:25,21", "--breaks age:1-2"])
    expect(await run(bad)).toMatchObject({ status: 2, err: expect.stringContaining(bad.split(" ")[0]) });
});

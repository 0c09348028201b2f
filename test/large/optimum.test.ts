import { describe, expect, test } from "vitest";
import { fit, loadModel } from "../../src/index.js";
import { fitLarge, fromChunks } from "../../src/large/index.js";
import { generator, maxDifference, mean, rmse } from "../helpers.js";
import { CASES, expectAgreement, GIVEN, hardTable, inChunks } from "./cases.js";

const table = hardTable();
const ROWS = table.y.length;
const source = fromChunks(() => inChunks(table, 1700));
const streamed = (options, from = source) => fitLarge(from, { sampleRows: ROWS / 15, threads: 1, ...options });
const exactly = (options, data = table) => fit(data, { ...options, tolerance: 1e-7 });

test.each(Object.keys(CASES))("%s: a fifteenth of the rows leads to the optimum of all", async (name) => {
  const [model, exact] = [await streamed(CASES[name]), await exactly(CASES[name])];
  expectAgreement(model, exact);
  expect(model.diagnostics.passes).toBeLessThanOrEqual(name === "gaussian" || name === "binomial" ? 14 : 18);
  expect(model.diagnostics.training.baseline / exact.diagnostics.training.baseline).toBeCloseTo(1, 2);
  expect(model.classes).toEqual(exact.classes);
  expect(rmse(model.predict(table), exact.predict(table))).toBeLessThan(0.02);
});

test.each([
  ["three sloped axes", { features: ["a", "b", "c"], order: 3, knots: 9, basis: "linear", rho: 1e-4 }],
  ["sharp steps, and no λ", { basis: "constant", lambda: 0 }],
  ["the TypeScript kernels", { order: 1, backend: "ts" }],
])("so it does with %s", async (_, more) => {
  const options = { ...CASES.gaussian, ...more };
  expectAgreement(await streamed(options), await exactly({ ...options, backend: undefined }));
});

describe("what comes from all rows", () => {
  // One row each has the least a, a gap in b, a second value of `flag`, and the level "lone".
  const odd = {
    ...table,
    a: table.a.with(7000, -3),
    b: table.b.with(7001, null),
    flag: table.a.map((_, i) => Number(i === 7002)),
  };
  odd.group = table.group.with(7003, "lone");
  odd.y = table.y.map((y, i) => (i >= 7000 && i <= 7003 ? y + 30 : y));
  const options = {
    ...CASES.gaussian,
    features: [...GIVEN.features, "flag"],
    knots: undefined,
    order: 1,
    rho: 1e-4,
    lambda: 1e-4,
  };

  test("are the levels, ranges and gaps, and each effect's centre and norm", async () => {
    const from = fromChunks(() => inChunks(odd, 4000));
    const model = await streamed(options, from);
    const exact = await exactly(options, odd);
    expectAgreement(model, exact);
    const facts = ({ name, missing, levels, shares, edges }) => [
      name,
      missing,
      levels ? [levels, shares] : [edges[0], edges.at(-1)],
    ];
    expect(model.features.map(facts)).toEqual(exact.features.map(facts));
    expect(maxDifference(model.predict(odd).slice(7000, 7004), odd.y.slice(7000, 7004))).toBeLessThan(2);
    for (const { features, norm } of model.components) {
      const effect = model.effect(features, odd);
      expect(mean(effect)).toBeCloseTo(0, 10);
      expect(Math.sqrt(mean(effect.map((value) => value * value)))).toBeCloseTo(norm, 10);
    }
  });

  test("is a class that the sample lacks", async () => {
    const data = { ...table, kind: table.kind.with(7000, "odd") };
    const options = { ...CASES.multinomial, order: 1 };
    const model = await streamed(
      options,
      fromChunks(() => [data]),
    );
    expectAgreement(model, await exactly(options, data));
    expect(model.diagnostics.passes).toBeLessThanOrEqual(14);
  });
});

test("rows without a target or a weight are left out, and how the rows are cut makes no difference", async () => {
  const data = {
    ...table,
    y: table.y.map((y, i) => (i % 9 ? y : null)),
    weight: table.weight.map((w, i) => (i % 7 ? w : 0)),
  };
  const options = { ...CASES.weighted, order: 1 };
  async function* asRows() {
    for (const chunk of inChunks(data, 999)) {
      yield chunk.y.map((_, i) => Object.fromEntries(Object.keys(chunk).map((name) => [name, chunk[name][i]])));
      yield [];
    }
  }
  const [model, exact] = [await streamed(options, fromChunks(asRows)), await exactly(options, data)];
  expectAgreement(model, exact);
  expect(model.diagnostics).toMatchObject({
    droppedRows: exact.diagnostics.droppedRows,
    warnings: exact.diagnostics.warnings,
  });
  expect(
    (
      await streamed(
        options,
        fromChunks(() => [data]),
      )
    ).toJSON(),
  ).toEqual(model.toJSON());
});

test("a source no larger than the sample is fitted in memory, in one pass", async () => {
  const [data] = inChunks({ ...table, y: table.y.with(3, null) }, 500);
  const options = {
    ...CASES.gaussian,
    features: undefined,
    exclude: ["label", "kind", "count", "amount", "claim", "weight"],
    order: 1,
  };
  const [model, exact] = [
    await streamed(
      options,
      fromChunks(() => inChunks(data, 70)),
    ),
    await fit(data, options),
  ];
  expect(model.toJSON()).toEqual({ ...exact.toJSON(), diagnostics: { ...exact.diagnostics, passes: 1 } });
});

test("a tuned fit learns from all rows, and from a level that its sample missed", async () => {
  const random = generator(5);
  const truth = (x, z, shop) => Math.sin(6 * x) + z + (shop === "new" ? 8 : 0);
  const rows = Array.from({ length: 20_000 }, (_, i) => {
    const [x, z, shop] = [random(), random(), i % 5000 === 77 ? "new" : random.pick(["north", "south"])];
    return { x, z, shop, y: truth(x, z, shop) + random.normal() };
  });
  const error = (model) =>
    rmse(
      model.predict(rows),
      rows.map(({ x, z, shop }) => truth(x, z, shop)),
    );
  const options = { target: "y", order: 1, threads: 1 };
  const model = await streamed(
    { ...options, sampleRows: 600, bands: true },
    fromChunks(() => [rows]),
  );
  const small = await fit(rows.slice(100, 700), options);

  expect(model.diagnostics).toMatchObject({ status: "converged", rows: 20_000, validation: { rows: 450 } });
  expect(error(model)).toBeLessThan(0.4 * error(small));
  expect(model.predict([rows[77]])[0] - truth(rows[77].x, rows[77].z, "north")).toBeGreaterThan(5);
  const { lower, upper } = (await loadModel(JSON.stringify(model))).band(["x"], [{ x: 0.5 }]);
  expect(upper[0] - lower[0]).toBeLessThan(0.2);
});

test("progress names each pass, its rows and the gap, and too few scans are owned up to", async () => {
  const seen = [];
  const model = await streamed({ ...CASES.gaussian, maxCycles: 2, onProgress: (progress) => seen.push(progress) });
  const { status, passes, gap, warnings } = model.diagnostics;
  expect({ status, passes }).toEqual({ status: "max-cycles", passes: 4 });
  expect(warnings.join()).toMatch(/did not converge/);
  expect([...new Set(seen.filter(({ rows }) => rows === ROWS).map(({ pass }) => pass))]).toEqual([1, 2, 3, 4]);
  expect(seen.at(-1)).toMatchObject({ fraction: 1, pass: 4, gap });
  expect(seen.map(({ fraction }) => fraction)).toEqual(seen.map(({ fraction }) => fraction).sort((a, b) => a - b));
});

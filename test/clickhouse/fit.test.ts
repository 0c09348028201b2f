import { ClickHouseLogLevel, createClient } from "@clickhouse/client";
import { fit } from "dpam";
import { fitLarge, fromChunks, fromClickHouse } from "dpam/large";
import { afterAll, expect, test } from "vitest";
import { CLUSTER, PASSWORDS, startCluster } from "../../scripts/clickhouse.ts";
import { generator, maxDifference, mean } from "../helpers.ts";
import { CASES, expectAgreement, hardTable, seasonalRows } from "../large/cases.ts";
import { awkwardRows, CATEGORY, NUMBER } from "../sql/models.ts";
import { clickHouseEngine, overHttp, toRows } from "./engine.ts";
import { checkedAgainst } from "./twin.ts";

const { shards, stop } = await startCluster();
afterAll(stop);
const servers = shards.map(({ url }) => overHttp(url));
const engine = clickHouseEngine(servers, CLUSTER);
const connect = (username) =>
  createClient({
    url: shards[0].url,
    username,
    password: PASSWORDS[username],
    request_timeout: 600_000,
    log: { level: ClickHouseLogLevel.OFF },
  });
// This user cannot write, so every fit here shows that nothing is written.
const client = connect("reader");
afterAll(() => client.close());

// The rows are sorted, so each shard has a range of its own.
const table = hardTable();
const sampleRows = table.a.length / 15;
await engine.load("hard", toRows(table));
const source = (data, name) =>
  checkedAgainst(
    fromChunks(() => [data]),
    fromClickHouse(client, name),
  );
const watch = { signal: undefined, onRows() {} };

test.each(Object.keys(CASES))("%s: two shards reach the objective of the fit in memory", async (name) => {
  const model = await fitLarge(source(table, "default.hard"), { ...CASES[name], sampleRows });
  expectAgreement(model, await fit(table, { ...CASES[name], tolerance: 1e-7 }));
  if (name === "gaussian" || name === "binomial") expect(model.diagnostics.passes).toBeLessThanOrEqual(14);
});

test.each([
  { target: "y", order: 3, basis: "linear", knots: [40, 4, 3], categorical: ["zip", "day"] },
  { target: "y", basis: "constant", knots: 5, weights: "w" },
  { target: "pair", knots: 3 },
  { target: "share", family: "binomial", knots: 3, offset: "log years" },
  { target: "grade", family: "multinomial", order: 1, knots: 3 },
])("dates, gaps, quotes and rows that do not count, with %o", async (options) => {
  const random = generator(4);
  const rows = awkwardRows(3000).map(({ flag: _, ...row }) => {
    const y = (row._x3 ?? 0) + (row.when?.getUTCHours() ?? 0) / 10 + random.normal();
    const targets = {
      y: random() < 0.1 ? null : y,
      pair: y > 1 ? 2 : 1,
      share: random(),
      grade: Math.sign(Math.round(y - 1)) + 1,
    };
    return { ...row, ...targets, w: random.pick([0, 1, 2.5]) };
  });
  await engine.load("it's `odd`", rows);
  const features = [NUMBER, CATEGORY, "_x3", "when", "zip", "day"];
  const given = { ...options, features, rho: 0.01, lambda: 0.02, sampleRows: 500, maxCycles: 2 };
  const model = await fitLarge(source(rows, "it's `odd`"), given);
  expect(model.diagnostics.passes).toBeGreaterThan(2);
});

test("a tuned fit with a log link is in balance", async () => {
  const { features, target, family, exposure, weights } = CASES.rate;
  const options = { features, target, family, exposure, weights, sampleRows, threads: 1 };
  const model = await fitLarge(source(table, "default.hard"), options);
  expect(model.evaluate(table, { weights }).balance).toBeCloseTo(1, 7);
});

test("the seasons of a date are those of a streamed fit", async () => {
  const rows = awkwardRows(500).map(({ id, when }) => ({ when, y: id % 7 }));
  await engine.load("dated", rows);
  const request = { target: "y", select: (names) => names, categorical: [], numeric: [], sampleRows: 50, seed: 0 };
  const survey = await source(rows, "dated").survey(request, watch);
  const frame = {
    ...{ target: "y", family: "gaussian", classes: null, levels: new Map([["weekday", [..."MTWRFSU"]]]) },
    seasons: new Map(["hour", "weekday", "year"].map((cycle) => [cycle, { source: "when", cycle }])),
    axes: [
      { feature: "weekday", kind: "levels", from: 0, to: 7, other: false, missing: true },
      { feature: "hour", kind: "linear", knots: [0, 5, 17, 24], missing: true },
      { feature: "year", kind: "linear", knots: [0, 200, 365.2425], missing: true },
    ],
    grids: [[0], [0, 1], [1, 2]],
  };
  const { moments } = await survey.measure(frame, [0], watch);
  expect(moments[0][0]).toBe(rows.filter(({ when }) => when?.getUTCDay() === 1).length);
});

test("a tuned fit has seasons, and follows monotone, smooth and maxInteractions", async () => {
  const rows = seasonalRows();
  await engine.load("seasonal", rows);
  const options = { monotone: { x: "increasing" }, smooth: true, maxInteractions: 1, sampleRows: 400, threads: 1 };
  const model = await fitLarge(source(rows, "seasonal"), { target: "y", exclude: ["f"], ...options });
  expect(model.diagnostics).toMatchObject({ status: "converged", rows: rows.length });
  expect(model.components.flatMap(({ features }) => features)).toEqual(
    expect.arrayContaining(["x", "when (hour)", "when (weekday)"]),
  );
  expect(model.evaluate(rows).rmse).toBeCloseTo(model.diagnostics.training.score, 5);
});

test("a table no larger than the sample is fitted in memory, with every type of column", async () => {
  await servers[0].run(`CREATE TABLE types ENGINE = Memory AS SELECT toUInt8(number % 7) AS small, toFloat32(number % 5) / 4 AS real,
    toDate('2020-01-01') + number % 9 AS day, toDecimal32(toString(number % 4 / 4), 2) AS price, toString(number % 6) AS text,
    CAST(toInt8(number % 2) AS Enum8('no' = 0, 'yes' = 1)) AS answer, toFixedString(if(number % 3 = 0, 'a', 'bc'), 2) AS fixed,
    9007199254740992 + number % 2 AS code, [1] AS list, toFloat64(number % 7 + number % 9) AS y FROM numbers(300)`);
  const rows = Array.from({ length: 300 }, (_, i) => ({
    ...{
      small: i % 7,
      real: (i % 5) / 4,
      day: new Date(Date.UTC(2020, 0, 1 + (i % 9))),
      price: (i % 4) / 4,
      text: i % 6,
    },
    ...{
      answer: i % 2 ? "yes" : "no",
      fixed: i % 3 ? "bc" : "a",
      code: 2n ** 53n + BigInt(i % 2),
      y: (i % 7) + (i % 9),
    },
  }));
  const options = {
    target: "y",
    order: 1,
    rho: 0.01,
    lambda: 0.01,
    tolerance: 1e-10,
    numeric: ["text"],
    categorical: ["code"],
  };
  await expect(fitLarge(source(rows, "types"), options)).rejects.toThrow(/"list" has the type "Array/);
  const model = await fitLarge(fromClickHouse(client, "types"), { ...options, exclude: ["list"] });
  const exact = await fit(rows, options);
  const described = ({ features }) =>
    features.map(({ name, type, levels, edges }) => [name, type, levels?.toSorted(), edges]);
  expect(described(model)).toEqual(described(exact));
  expect(maxDifference(model.predict(rows), exact.predict(rows))).toBeLessThan(1e-4);
});

test("the sample is uniform even among equal rows, and follows the seed", async () => {
  const request = { target: "label", select: () => ["a", "label"], categorical: [], numeric: [], sampleRows: 3000 };
  const draw = async (seed) => (await fromClickHouse(client, "hard").survey({ ...request, seed }, watch)).sample;
  const [first, again, other] = [await draw(1), await draw(1), await draw(2)];
  expect(again).toEqual(first);
  expect(other).not.toEqual(first);
  for (const { a } of [first, other]) {
    // Four standard errors.
    expect(Math.abs(a.length - 3000)).toBeLessThan(200);
    expect(Math.abs(mean(a) - mean(table.a))).toBeLessThan(0.07);
  }
});

test("a user who may change no setting can tune and fit a small model", async () => {
  const strict = connect("strict");
  const model = await fitLarge(fromClickHouse(strict, "hard"), {
    target: "y",
    features: ["a", "group"],
    sampleRows,
    threads: 1,
  });
  await strict.close();
  expect(model.diagnostics).toMatchObject({ status: "converged", rows: table.a.length });
});

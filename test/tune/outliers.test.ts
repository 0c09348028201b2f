import { expect, test } from "vitest";
import { dominantRows } from "../../src/data/standouts.js";
import { fit } from "../../src/index.js";
import { wildRows } from "../../src/tune/outliers.js";
import { generator, maxDifference, rmse } from "../helpers.js";

const list = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const truth = ({ a, b }) => 50 + 10 * a + 5 * b;

function table(count, random, target = (row) => truth(row) + 2 * random.normal()) {
  return list(count, () => ({ a: random.normal(), b: random.normal(), c: random.normal() })).map((row) => ({
    ...row,
    y: target(row),
  }));
}

const warningsOf = async (rows, options) =>
  (await fit(rows, { target: "y", order: 1, ...options })).diagnostics.warnings;

test.each([
  [40, 1000, {}],
  [300, -500, {}],
  [1000, 1e12, { order: 1 }],
])("among %i rows, a target that is off by %d is named and left out", async (count, slip, options) => {
  const rows = table(count, generator(count));
  rows[2].y = null;
  const sound = await fit(rows.toSpliced(7, 1), { target: "y", ...options });
  rows[7].y += slip;
  const model = await fit(rows, { target: "y", ...options });
  expect(model.diagnostics.warnings).toEqual([
    expect.stringMatching(/without a target/),
    expect.stringMatching(/in row 7, .* leave that row out/),
  ]);
  expect(model.diagnostics.rows).toBe(count - 2);
  expect(maxDifference(model.predict(rows), sound.predict(rows))).toBe(0);
});

test("a few wild rows are left out together, and many are named but kept", async () => {
  const rows = table(900, generator(1));
  const spoil = (count) => rows.map((row, i) => (i % 50 === 3 && i < 50 * count ? { ...row, y: 9999 } : row));
  expect(await warningsOf(spoil(3))).toEqual([expect.stringMatching(/rows 3, 53 and 103, .* leave these rows out/)]);
  expect(await warningsOf(spoil(15))).toEqual([
    expect.stringMatching(/rows 3, 53, .* and 10 more, .* steer the model/),
  ]);
});

test("a wild count is named too", async () => {
  const random = generator(2);
  const rows = table(400, random, ({ a }) => random.count(Math.exp(1 + a / 2)));
  rows[31].y = 5000;
  expect(await warningsOf(rows, { family: "poisson" })).toEqual([expect.stringMatching(/row 31, at 5000/)]);
});

test("an extreme target that the features explain, or a rare event, is not wild", async () => {
  const random = generator(3);
  const rows = table(400, random);
  const rich = rows.map((row, i) => ({ ...row, rich: i < 6, y: row.y + (i < 6 ? 1000 : 0) }));
  expect(await warningsOf(rich)).toEqual([]);
  expect(await warningsOf(rows.map((row, i) => ({ ...row, y: i < 3 ? i + 0.5 : 0 })))).toEqual([]);
});

test.each([
  ["normal", (random) => random.normal(), 0],
  ["exponential", (random) => -Math.log(random()), 1],
  ["log-normal", (random) => Math.exp(1.5 * random.normal()), 4],
  ["Student's t₃", (random) => random.normal() / Math.hypot(...list(3, random.normal)), 2],
])("%s noise seldom looks wild, and such weights seldom dominant", async (_, draw, most) => {
  const random = generator(5);
  const tables = list(200, (k) => Float64Array.from(list([30, 200, 1000][k % 3], () => draw(random))));
  const blind = (y) => async () => y.map(() => 0);
  const wild = await Promise.all(
    tables.map((y) =>
      wildRows(
        { family: "gaussian", y },
        { columns: [] },
        y.map(() => 0),
        blind(y),
      ),
    ),
  );
  expect(wild.filter(({ length }) => length).length).toBeLessThanOrEqual(most);
  expect(tables.filter((y) => dominantRows({ weights: y.map(Math.abs) }).length).length).toBeLessThanOrEqual(most);
});

test.each([200, 1000])(
  "among %i rows, one of weight 1e6 is named, keeps its weight, and does not steer the search",
  async (count) => {
    const random = generator(count);
    const [rows, fresh] = [table(count, random), table(1000, random, truth)];
    rows[5].y = truth(rows[5]);
    const error = (model) => rmse(model.predict(fresh), fresh.map(truth));
    const model = await fit(rows, { target: "y", weights: list(count, (i) => (i === 5 ? 1e6 : 1)) });
    expect(model.diagnostics.warnings).toEqual([expect.stringMatching(/^99\.9\d*% of all the weight is on row 5\./)]);
    expect(model.predict([rows[5]])[0]).toBeCloseTo(rows[5].y, 2);
    expect(error(model)).toBeLessThan(2 * error(await fit(rows, { target: "y" })));
  },
);

test.each([150, 500])("with %i rows, a warning names a family that would do better", async (count) => {
  const random = generator(count);
  const counts = table(count, random, ({ a, b }) => random.count(Math.exp(a + b)));
  expect(await warningsOf(counts)).toEqual([expect.stringMatching(/count.*"poisson"/)]);
  expect(await warningsOf(counts, { family: "gaussian" })).toEqual([]);
  const clipped = (least) =>
    table(count, random, ({ a }) => Math.max(least, Math.min(50 + 60 * a + 9 * random.normal(), 100)));
  expect(await warningsOf(clipped(0))).toEqual([expect.stringMatching(/both its bounds, 0 and 100.*"binomial"/)]);
  expect(await warningsOf(clipped(-1000))).toEqual([]);
  const ratings = table(count, random, ({ a }) => Math.max(1, Math.min(Math.round(3 + a + random.normal()), 5)));
  expect(await warningsOf(ratings)).toEqual([]);
});

test.each([
  ["a flag", false, true],
  ["a level", "none", "fair"],
  ["an amount", 0, 500],
  ["a gap", 1, null],
  ["a code", 1, -1, { special: { event: [-1] } }, 50],
])("a row is not wild if %s that it alone has explains it", async (_, usual, once, options = {}, spread = 0) => {
  const random = generator(3);
  const rows = Array.from({ length: 400 }, (_, i) => ({
    a: random(),
    event: i === 130 ? once : spread ? usual + (i % spread) : usual,
  })).map((row, i) => ({
    ...row,
    y: 10 * row.a + 150 * (i === 130) + random.normal(),
  }));
  const model = await fit(rows, { target: "y", ...options });
  const [off, on] = model.predict({ a: [0.5, 0.5], event: [usual, once] });
  expect(on - off).toBeGreaterThan(140);
  expect([model.diagnostics.rows, model.diagnostics.warnings]).toEqual([400, []]);
});

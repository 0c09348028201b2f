import { describe, expect, test } from "vitest";
import { effectiveRows } from "../../src/data/evidence.js";
import { fit, refit } from "../../src/index.js";
import { fitLarge, fromChunks } from "../../src/large/index.js";
import { generator, maxDifference, mean, rmse } from "../helpers.js";

const list = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const logistic = (x) => 1 / (1 + Math.exp(-x));
const CELLS = list(16, (i) => ({ a: `a${i >> 2}`, b: (i >> 1) & 1, c: `c${i & 1}` }));
const CHANCES = list(16, (i) => logistic([-0.5, -1.5, -2.3, -1.5][i >> 2] + 2 * ((i >> 1) & 1) + (i & 1)));

/** How many of each cell's cases have each outcome. */
function counts(seed, most = 200) {
  const random = generator(seed);
  return CELLS.flatMap((cell, i) => {
    const draws = list(20 + Math.floor(most * random()), () => Number(random() < CHANCES[i]));
    return [0, 1].map((y) => ({ ...cell, y, n: draws.filter((drawn) => drawn === y).length }));
  });
}
const expanded = (rows) => rows.flatMap(({ n, ...row }) => list(n, () => row));
const COUNTED = { target: "y", frequencyWeights: "n" };

test("effective rows are Kish's, but for a row that dominates", () => {
  const of = (weights) => effectiveRows({ y: new Float64Array(weights.length), weights: Float64Array.from(weights) });
  expect(of([1, 1, 2, 4])).toBeCloseTo(64 / 22, 12);
  expect(of([1e6, ...list(100, (i) => 1 + (i % 2))])).toBeCloseTo(150 ** 2 / 250, 9);
});

describe("frequencyWeights", () => {
  test.each([
    ["tuned", { bands: true }],
    ["given", { rho: 1e-3, lambda: 1e-3 }],
  ])("give the %s model of the expanded table", async (_, options) => {
    const rows = counts(1);
    const [short, long] = [
      await fit(rows, { ...COUNTED, ...options }),
      await fit(expanded(rows), { target: "y", ...options }),
    ];
    expect(short.predict(CELLS)).toEqual(long.predict(CELLS));
    expect(short.diagnostics).toEqual(long.diagnostics);
    expect(short.components).toEqual(long.components);
    expect(rmse(short.predict(CELLS), CHANCES)).toBeLessThan(0.08);
  });

  test("do not hide an identifier, and cannot be the target or dates", async () => {
    const rows = counts(1, 20).map((row, id) => ({ ...row, id, name: `cell ${id}` }));
    const { droppedColumns } = (await fit(rows, COUNTED)).diagnostics;
    expect(droppedColumns).toEqual(["id", "name"].map((name) => ({ name, reason: "identifier" })));
    await expect(fit(rows, { ...COUNTED, target: "n" })).rejects.toThrow('both "frequencyWeights" and "target"');
    await expect(fit(rows.with(3, { ...rows[3], n: new Date(5) }), COUNTED)).rejects.toThrow(/"n".* row 3/);
  });

  test("get a warning if they count copies, and a wild row is named once", async () => {
    const random = generator(4);
    const rows = list(100, (i) => ({ x: random(), y: i === 9 ? 1e5 : random.normal(), n: 2 + (i % 2) }));
    expect((await fit(rows, { ...COUNTED, effort: "low" })).diagnostics.warnings).toEqual([
      expect.stringContaining('give them as option "weights"'),
      expect.stringContaining("in row 9, at 100000"),
    ]);
  });

  test("combine with weights and an exposure", async () => {
    const random = generator(2);
    const rows = list(60, (i) => ({
      a: i % 6,
      e: 1 + (i % 4),
      w: 1 + (i % 3),
      y: random.count(2 + (i % 6)),
      n: i % 5,
    }));
    const options = { target: "y", family: "tweedie", exposure: "e", weights: "w", rho: 1e-3, lambda: 1e-3 };
    const [short, long] = [await fit(rows, { ...options, frequencyWeights: "n" }), await fit(expanded(rows), options)];
    expect(maxDifference(short.predict(rows), long.predict(rows))).toBeLessThan(1e-9);
  });

  test("count in full beyond the rows that a fit expands", async () => {
    const exact = (total) =>
      CELLS.flatMap((cell, i) => [0, 1].map((y) => ({ ...cell, y, n: total * (y ? CHANCES[i] : 1 - CHANCES[i]) })));
    const [some, many] = [
      await fit(exact(200), { ...COUNTED, effort: "low" }),
      await fit(exact(2e8), { ...COUNTED, effort: "low" }),
    ];
    expect(many.diagnostics.rows).toBe(16 * 2e8);
    expect(many.diagnostics.rho / some.diagnostics.rho).toBeLessThan(0.003);
    expect(rmse(many.predict(CELLS), CHANCES)).toBeLessThan(2e-3);
  });

  test("are read again by a refit, whose penalties follow the cases", async () => {
    const rows = counts(3);
    const model = await fit(rows, COUNTED);
    const more = await refit(
      model,
      rows.map((row) => ({ ...row, n: 4 * row.n })),
    );
    expect(more.diagnostics.rows).toBe(4 * model.diagnostics.rows);
    expect(more.diagnostics.rho).toBeCloseTo(model.diagnostics.rho / 2, 12);
  });

  test.each([-1, null, Infinity, "many"])("refuse %s by column and row", async (n) => {
    const rows = counts(4).map((row, i) => (i === 7 ? { ...row, n } : row));
    await expect(fit(rows, COUNTED)).rejects.toThrow(/"n".*row 7|row 7.*"n"/i);
  });

  test("need a case, and rows in memory", async () => {
    const rows = counts(4);
    await expect(fit(rows, { ...COUNTED, exclude: ["n"], frequencyWeights: rows.map(() => 0) })).rejects.toThrow(
      "a frequency above 0",
    );
    await expect(
      fitLarge(
        fromChunks(() => [rows]),
        COUNTED,
      ),
    ).rejects.toThrow(/"frequencyWeights" does not apply/);
  });
});

describe("weights", () => {
  const warned = async (rows) => (await fit(rows, { target: "y", weights: "n" })).diagnostics.warnings.join();

  test("that look like counts point to frequencyWeights, and others do not", async () => {
    expect(await warned(counts(5))).toMatch(/look like counts.*"frequencyWeights"/);
    const random = generator(6);
    const whole = () => 1 + Math.floor(50 * random());
    const survey = list(300, () => ({ ...random.pick(CELLS), y: Number(random() < 0.4), n: whole() }));
    const means = CELLS.map((cell) => ({ ...cell, y: random.normal(), n: whole() }));
    const measured = list(300, () => ({ a: random(), y: Number(random() < 0.4), n: whole() }));
    for (const rows of [survey, means, measured]) expect(await warned(rows)).not.toMatch("counts");
  });

  test.each([
    [5000, 100],
    [1500, 25],
  ])("that balance %i rows with %i events give a good model and an honest score", async (count, events) => {
    const random = generator(count);
    const make = (all, positives) =>
      list(all, (i) => ({ a: random.normal() + Number(i < positives), b: random.normal(), y: Number(i < positives) }));
    const train = make(count, events);
    const model = await fit(train, { target: "y", weights: train.map(({ y }) => (y ? count / events : 1)) });
    const { auc, logLoss } = model.evaluate(make(4000, 2000));
    expect(auc).toBeGreaterThan(0.73);
    expect(Math.abs(model.diagnostics.validation.score - logLoss)).toBeLessThan(0.8 / Math.sqrt(events));
    expect(model.diagnostics.warnings).toEqual([]);
  });

  const signal = ({ a, b }) => Math.sin(1.5 * a) + 0.5 * b;
  const draw = (random, count, weight, noise = () => 1) =>
    list(count, (i) => ({ a: random.normal(), b: random.normal(), c: random.normal(), w: weight(i) })).map((row) => ({
      ...row,
      y: signal(row) + noise(row.w) * random.normal(),
    }));

  test("that leave few rows a say give the penalties and bands of those rows alone", async () => {
    const rows = draw(generator(7), 3000, (i) => (i % 10 ? 1e-5 : 1));
    const options = { target: "y", features: ["a", "b", "c"], bands: true };
    const [all, few] = [
      await fit(rows, { ...options, weights: "w" }),
      await fit(
        rows.filter(({ w }) => w === 1),
        options,
      ),
    ];
    const width = (model) => {
      const { lower, upper } = model.band("a", rows.slice(0, 200));
      return mean(upper) - mean(lower);
    };
    expect(all.toJSON().problem.rows).toBeCloseTo(300, 0);
    expect(width(all) / width(few)).toBeGreaterThan(0.7);
    expect(width(all) / width(few)).toBeLessThan(1.4);
    expect(rmse(all.predict(rows), rows.map(signal))).toBeLessThan(0.25);
  });

  test("leave intervals that cover rows of every weight together", async () => {
    const random = generator(8);
    const make = (count) =>
      draw(
        random,
        count,
        () => random.pick([1, 4, 25, 100]),
        (w) => 5 / Math.sqrt(w),
      );
    const [model, rows] = [await fit(make(2000), { target: "y", weights: "w" }), make(4000)];
    const { lower, upper } = model.interval(rows);
    expect(mean(rows.map(({ y }, i) => Number(y >= lower[i] && y <= upper[i])))).toBeCloseTo(0.9, 1);
  });
});

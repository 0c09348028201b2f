// What a refit does with rows that differ from those of the fit.
import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { DpamError, fit, loadModel, refit } from "../../src/index.js";
import { fixture, generator, maxDifference, mean, rmse } from "../helpers.js";
import { DAY, FEATURES, problemOf, shopRows } from "./rows.js";

const [rows, more, unseen] = [shopRows(300), shopRows(1200, 2), shopRows(1500, 3)];
const PAIR = { target: "y", features: FEATURES, interactions: [["a", "b"]], threads: 1 };
const GIVEN = { ...PAIR, rho: 0.3, lambda: 1 };
const [tuned, given] = [await fit(rows, PAIR), await fit(rows, GIVEN)];
const errorOf = (model) =>
  rmse(
    model.predict(unseen),
    unseen.map(({ y }) => y),
  );
const named = ({ features }) => features.map(({ name }) => name);

describe("more rows", async () => {
  const larger = await refit(tuned, more);

  test("give a better model, with tuned penalties that fall as the root of the rows, and given ones that stay", async () => {
    expect(errorOf(larger)).toBeLessThan(errorOf(tuned));
    expect(larger.diagnostics).toMatchObject({ status: "converged", rows: 1200, tuning: [] });
    for (const name of ["rho", "lambda"])
      expect(larger.diagnostics[name] / tuned.diagnostics[name]).toBeCloseTo(0.5, 12);
    expect((await refit(given, more)).diagnostics).toMatchObject({ rho: 0.3, lambda: 1 });
  });

  test("a refit of a refit does not drift", async () => {
    const options = { tolerance: 1e-6 };
    const direct = await refit(tuned, more, options);
    let model = tuned;
    for (const data of [more.slice(0, 600), more, more]) model = await refit(model, data, options);
    expect(model.diagnostics.rho).toBe(direct.diagnostics.rho);
    expect(model.diagnostics.objective / direct.diagnostics.objective).toBeCloseTo(1, 3);
    expect(problemOf(await refit(model, more))).toEqual(problemOf(model));
  });

  test("no held-out score or band is carried over, and both can be asked for", async () => {
    expect([larger.diagnostics.validation, larger.hasBands]).toEqual([undefined, false]);
    const scored = await refit(tuned, more.slice(0, 400), { validation: unseen, bands: true });
    expect(scored.diagnostics.validation).toMatchObject({ method: "given", score: expect.closeTo(errorOf(scored), 4) });
    expect([scored.hasBands, (await refit(scored, rows)).hasBands]).toEqual([true, false]);
  });

  test("intervals follow the noise of the new rows", async () => {
    const random = generator(4);
    const noisier = (data) => data.map((row) => ({ ...row, y: row.y + 100 * random.normal() }));
    const later = noisier(unseen);
    const { lower, upper } = (await refit(tuned, noisier(more))).interval(later);
    expect(Math.abs(mean(later.map(({ y }, i) => Number(y > lower[i] && y < upper[i]))) - 0.9)).toBeLessThan(0.04);
  });

  test.each([
    [{}, 1 + 0.8 / 4],
    [{ time: "day" }, 1 + 0.8],
  ])("intervals are widened by the fit's optimism, with the roles %o", async (roles, factor) => {
    const widthWith = async (ratio) => {
      const file = tuned.toJSON();
      Object.assign(file.problem, { roles, optimism: { ratio } });
      const { lower, upper } = (await refit(await loadModel(file), more)).interval(rows);
      return mean(upper) - mean(lower);
    };
    expect((await widthWith(1.8)) / (await widthWith(1))).toBeCloseTo(factor, 6);
  });
});

test("a fit measures its optimism on the rows that it holds out", async () => {
  const model = await fit(rows, { ...GIVEN, rho: 0.02, validation: unseen });
  const errors = (data) => mean(model.predict(data).map((value, i) => Math.abs(value - data[i].y)));
  expect(errors(unseen) / errors(rows)).toBeGreaterThan(1.2);
  expect(model.toJSON().problem.optimism.ratio).toBeCloseTo(errors(unseen) / errors(rows), 4);
});

describe("numbers", () => {
  const series = (from, to) =>
    Array.from({ length: to - from }, (_, k) => ({
      t: from + k,
      x: k % 7,
      y: Math.sin((from + k) / 40) + (k % 7) / 7,
    }));

  test.each([
    ["tuned", {}],
    ["given", { rho: 1e-4, lambda: 1e-4, knots: [24, 4] }],
    ["extrapolating", { extrapolate: "linear", monotone: { x: "increasing" }, interactions: [["t", "x"]] }],
  ])("a %s curve learns what lies beyond its old range, on either side", async (_, options) => {
    const model = await fit(series(0, 280), { target: "y", order: 2, threads: 1, ...options });
    for (const data of [series(0, 560), series(-280, 140), series(700, 980)]) {
      const again = await refit(model, data);
      const error = rmse(
        again.predict(data),
        data.map(({ y }) => y),
      );
      expect(error).toBeLessThan(0.05);
      expect(again.diagnostics).toMatchObject({ status: "converged", training: { score: expect.closeTo(error, 5) } });
    }
  });

  test("a window that moves on keeps about as many knots", async () => {
    let model = await fit(series(0, 200), { target: "y", features: ["t"], knots: 11, rho: 1e-4, lambda: 0 });
    for (let from = 7; from < 300; from += 7) model = await refit(model, series(from, from + 200));
    const { knots } = model.components[0].tables[0].axes[0];
    expect([knots[0], knots.at(-1)]).toEqual([294, 493]);
    expect(Math.abs(knots.length - 11)).toBeLessThanOrEqual(3);
  });

  test("the top of a scale stays a knot when a rare value passes it, and new gaps get their effect", async () => {
    const data = rows.map((_, i) => ({ stars: i % 5, y: Number(i % 5 === 4) }));
    const model = await fit(data, { target: "y", family: "gaussian", rho: 1e-6, lambda: 0, tolerance: 1e-6 });
    const odd = [
      { stars: 9, y: 3 },
      { stars: null, y: -2 },
    ];
    const again = await refit(model, [...data, ...odd]);
    expect(maxDifference(again.predict([data[3], data[4], ...odd]), [0, 1, 3, -2])).toBeLessThan(0.01);
  });

  test.each([{}, { monotone: { b: "increasing" }, extrapolate: "linear" }, { basis: "linear", knots: 5 }])(
    "a column may shrink to two values, or to one and gaps, with %o",
    async (options) => {
      const model = await fit(rows, { ...PAIR, ...options });
      for (const values of [
        [0.25, 0.75],
        [0.5, null],
      ]) {
        const data = rows.map((row, i) => ({ ...row, a: values[i % 2], y: 100 * (i % 2) + row.b }));
        const again = await loadModel(JSON.stringify(await refit(model, data)));
        expect(again.diagnostics.status).toBe("converged");
        expect(again.evaluate(data).r2).toBeGreaterThan(0.9);
      }
    },
  );

  test("a fence stays, unless it held no row back or the rows have left it", async () => {
    const file = (
      await fit(series(0, 100), { target: "y", features: ["t"], knots: 11, rho: 1e-4, lambda: 0 })
    ).toJSON();
    const fencesOn = async (fences, from, to) => {
      file.problem.bases[0].fences = fences;
      return problemOf(await refit(await loadModel(file), series(from, to))).bases[0].fences;
    };
    expect(await fencesOn([10, 99], -50, 150)).toEqual([10, 149]);
    expect(await fencesOn([10, 80], 90, 150)).toBeUndefined();
  });

  test("seasons stay, however short the new span", async () => {
    const model = await fit(rows, { ...GIVEN, rho: undefined, features: ["a", "day"], interactions: [] });
    const again = await refit(
      model,
      more.filter(({ day }) => day < 4 * DAY && day % DAY === 0),
    );
    expect(again.seasons.map(({ cycle }) => cycle).sort()).toEqual(["hour", "weekday"]);
    expect(again.diagnostics.status).toBe("converged");
  });
});

describe("levels", () => {
  test("a new one gets its effect, and one that has gone is unseen", async () => {
    const data = more.map((row) => (row.group === "red" ? { ...row, group: "pink", y: row.y + 200 } : row));
    const again = await refit(given, data);
    const [pink, blue] = again.effect(["group"], { group: ["pink", "blue"] });
    expect(Math.abs(pink - blue - 320)).toBeLessThan(10);
    expect(again.diagnostics.warnings).toEqual(['Column "group" has a new level, "pink".']);
    expect(() => again.predict(rows, { unseen: "error" })).toThrow("has not seen");
  });

  test("are known by their meaning, and columns keep their types", async () => {
    const data = rows.map(({ flag, a, y }, i) => ({ flag, a, code: i % 3, y }));
    const model = await fit(data, { target: "y", categorical: ["code"], rho: 0.3, lambda: 1, tolerance: 1e-6 });
    const texts = data.map(({ flag, a, code, y }, i) => ({
      flag: flag ? "yes" : "no",
      a: `${a}`,
      code: i % 2 ? code : `${code}.0`,
      y: `${y}`,
    }));
    const again = await refit(model, texts);
    expect([again.features, again.diagnostics.warnings]).toEqual([model.features, []]);
    expect(again.diagnostics.objective / model.diagnostics.objective).toBeCloseTo(1, 5);
  });

  test("many more of them take more blocks", async () => {
    const model = await fit(
      rows.map((row, i) => ({ shop: `s${i % 50}`, y: row.y })),
      { target: "y", rho: 1e-4, lambda: 0 },
    );
    const data = more.map((_, i) => ({ shop: `s${i % 300}`, y: Math.sin(i % 300) }));
    expect((await refit(model, data)).evaluate(data).r2).toBeGreaterThan(0.99);
  });
});

describe("columns", () => {
  const without = (name) => rows.map(({ [name]: _, ...rest }) => rest);

  test("one that the model uses is needed, unless it is excluded with its components", async () => {
    await expect(refit(given, without("b"))).rejects.toMatchObject({
      code: "MISSING_COLUMN",
      message: expect.stringMatching(/no column "b".*"exclude"/),
    });
    const again = await refit(given, without("b"), { exclude: ["b"], tolerance: 1e-6 });
    const fresh = await fit(rows, { ...GIVEN, features: ["a", "group"], interactions: [], tolerance: 1e-6 });
    expect(named(again)).toEqual(["a", "group"]);
    expect(again.diagnostics.objective / fresh.diagnostics.objective).toBeCloseTo(1, 5);
  });

  test("one that it does not use may go, and one that has become constant is left out", async () => {
    const model = await fit(rows, { ...GIVEN, features: ["a", "b", "flag"], lambda: 10 });
    const again = await refit(
      model,
      without("flag").map((row) => ({ ...row, b: 1 })),
    );
    expect(named(again)).toEqual(["a"]);
    expect(again.diagnostics.warnings).toEqual([
      expect.stringMatching(/"b".*constant/),
      expect.stringMatching(/"flag".*lack/),
    ]);
  });
});

describe("refusals", async () => {
  const [kinds, counts] = await Promise.all(
    [{ target: "kind" }, { target: "count", family: "poisson" }].map((options) => fit(rows, { ...GIVEN, ...options })),
  );
  const changed = (change) => rows.map((row) => ({ ...row, ...change(row) }));

  test.each([
    ["BAD_VALUE", /"huge" in row 0: the classes are/, kinds, changed(() => ({ kind: "huge" }))],
    ["BAD_TARGET", /no row of the class "high"/, kinds, rows.filter(({ kind }) => kind !== "high")],
    ["BAD_TARGET", /is 0 in every row/, counts, changed(() => ({ count: 0 }))],
    ["BAD_VALUE", /"a" has dates/, given, changed(({ day }) => ({ a: day }))],
    ["BAD_VALUE", /"a" has "\w+" in row 0/, given, changed(({ group }) => ({ a: group }))],
    ["BAD_DATA", /no rows/, given, []],
    ["BAD_MODEL", /needs a model from fit or loadModel/, given.toJSON(), rows],
    ["BAD_OPTION", /takes no option "rho"/, given, rows, { rho: 1 }],
    ["BAD_OPTION", /Did you mean "bands"/, given, rows, { band: true }],
    ["BAD_OPTION", /"a" is a feature/, given, rows, { target: "a" }],
    ["MISSING_COLUMN", /Did you mean "group"/, given, rows, { exclude: ["grup"] }],
  ])("%s: %s", async (code, message, model, data, options = undefined) => {
    await expect(refit(model, data, options)).rejects.toMatchObject({ code, message: expect.stringMatching(message) });
  });

  test.each(["v1-gaussian", "v2-packed"])("the model %s must be fitted once more", async (name) => {
    const saved = JSON.parse(fixture(`models/${name}.json`));
    await expect(refit(await loadModel(saved.model), saved.rows)).rejects.toThrow(/version \d,.*Fit it once more/);
  });

  test("a signal is heard, and progress ends at 1", async () => {
    await expect(refit(given, rows, { signal: AbortSignal.abort("stop") })).rejects.toBe("stop");
    const fractions = [];
    await refit(given, rows, { onProgress: ({ fraction }) => fractions.push(fraction) });
    expect(fractions.at(-1)).toBe(1);
  });

  test("a damaged problem still predicts, and is refused or solved", async () => {
    const { model: saved, rows: data } = JSON.parse(fixture("models/v3-problem.json"));
    saved.problem.blocks[0].factors = { groups: { 0: 0.5 }, rest: 1, lambda: 1 };
    const paths = (node) =>
      Object.entries(node instanceof Object ? node : {}).flatMap(([key, value]) => [
        [key],
        ...paths(value).map((path) => [key, ...path]),
      ]);
    const odd = fc.constantFrom(undefined, null, true, false, "", "noise", -1, 0, 1, 2.5, 7, [], {}, [null]);
    let refused = 0;
    const property = fc.asyncProperty(fc.constantFrom(...paths(saved.problem)), odd, async (path, value) => {
      const file = structuredClone(saved);
      path.slice(0, -1).reduce((node, key) => node[key], file.problem)[path.at(-1)] = value;
      const again = await refit(await loadModel(file), data, { tolerance: 1e-2, maxCycles: 5 }).catch((error) => error);
      if (again instanceof DpamError) refused++;
      else expect((await loadModel(JSON.stringify(again))).predict(data).every(Number.isFinite)).toBe(true);
    });
    await fc.assert(property, { numRuns: 150, seed: 1 });
    expect(refused).toBeGreaterThan(75);
  });
});

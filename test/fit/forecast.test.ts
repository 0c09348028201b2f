import { describe, expect, test } from "vitest";
import { summaryText } from "../../src/cli/summary.js";
import { fit, loadModel, refit } from "../../src/index.js";
import { fitLarge, fromChunks } from "../../src/large/index.js";
import { renderReport } from "../../src/report/index.js";
import { generator, maxDifference, mean, rmse } from "../helpers.js";

const list = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const day = (i) => new Date(Date.UTC(2019, 0, 1 + i));
const names = (model) => model.components.map(({ features }) => features.join(" × "));
const weekly = (i) => 100 + (i % 7 === 1 ? 8 : 0);
const seasons = (i) => weekly(i) + 10 * Math.sin(i / 58.13);
const learn = (rows, options) => fit(rows, { target: "y", time: "d", ...options });

/** A model of the first `days` of a series, as it is saved, and the `ahead` days that follow. */
async function forecast(truth, days, ahead, { seed = 1, noise = 3, ...options } = {}) {
  const random = generator(seed);
  const rows = list(days + ahead, (i) => ({ d: day(i), f: truth(i, random) })).map((row) => ({
    ...row,
    y: row.f + noise * random.normal(),
  }));
  const model = await loadModel(JSON.stringify(await learn(rows.slice(0, days), { features: ["d"], ...options })));
  const future = rows.slice(days);
  const truths = future.map(({ f }) => f);
  return { model, rows, future, error: rmse(model.predict(future), truths) };
}

function wandering(memory) {
  let level = 0;
  return (_, random) => {
    level = memory * level + random.normal();
    return level;
  };
}

test.each([
  ["level", () => weekly, {}],
  ["growing", () => (i) => weekly(i) + 0.3 * i, {}],
  ["growing, and clamped", () => (i) => weekly(i) + 0.3 * i, { extrapolate: "clamp" }],
  ["growing, with both penalties given", () => (i) => 0.3 * i, { rho: 0.01, lambda: 0.01, folds: 4 }],
  ["falling, and monotone", () => (i) => -0.1 * i, { monotone: { d: "decreasing" } }],
  // The error of one walk is much a matter of luck.
  ["wandering", () => wandering(1), {}, 30],
  ["returning", () => wandering(0.95), {}],
])("the held-out score of a %s series is about its error on later rows", async (_, series, options, seeds = 4) => {
  const fits = await Promise.all(list(seeds, (seed) => forecast(series(), 400, 100, { seed, ...options })));
  const held = mean(fits.map(({ model }) => model.diagnostics.validation.score));
  const real = mean(fits.map(({ model, future }) => model.evaluate(future).rmse));
  expect(real / held).toBeGreaterThan(0.6);
  expect(real / held).toBeLessThan(1.35);
});

test("a feature that grows with time is judged as the saved model clamps it", async () => {
  const random = generator(2);
  const rows = list(1000, (i) => ({ t: i, size: i + random.normal(), y: 0.3 * i + random.normal() }));
  const model = await fit(rows.slice(0, 800), { target: "y", time: "t", features: ["size"] });
  expect(model.diagnostics.validation.score).toBeGreaterThan(0.8 * model.evaluate(rows.slice(800)).rmse);
  expect(model.diagnostics.trend).toBeUndefined();
});

test("validation chooses whether the trend goes on, and the summary says which", async () => {
  const rising = await forecast((i) => seasons(i) + 0.3 * i, 1100, 365);
  expect(rising.error).toBeLessThan(1.5);
  expect(rising.model.diagnostics.trend).toEqual({ feature: "d", continues: true });
  expect(summaryText(rising.model)).toMatch(/Trend +past the data, d goes on/);
  expect(renderReport(rising.model)).toContain("Past the data, d goes on");

  // Every fold would overshoot this one.
  const stairs = await forecast((i) => 20 * Math.floor(Math.min(i, 450) / 50), 1100, 365);
  expect(stairs.error).toBeLessThan(1.5);
  expect(summaryText(stairs.model)).toMatch(/d keeps its last effect/);

  const clamped = await forecast((i) => 0.3 * i, 400, 100, { extrapolate: "clamp" });
  expect(clamped.model.diagnostics.trend.continues).toBe(false);
  expect(new Set(clamped.model.effect("d", { d: [day(420), day(900)] })).size).toBe(1);
});

test("only the time column goes on", async () => {
  const random = generator(3);
  const rows = list(600, (d) => ({ d, x: random() })).map((r) => ({
    ...r,
    y: r.d + 50 * r.x + random.normal(),
  }));
  const [base, later, beyond] = (await learn(rows)).predict({ d: [700, 800, 700], x: [2, 2, 9] });
  expect(later - base).toBeCloseTo(100, 0);
  expect(beyond).toBe(base);
});

test.each([
  ["a change of level 300 days ago", (i) => seasons(i) + 40 * (i >= 1526), 1826, 60, 2],
  ["a change of level 20 days ago", (i) => 100 + 20 * (i >= 780), 800, 60, 2],
  ["a late jump in a growing series", (i) => seasons(i) + 0.1 * i + 40 * (i >= 1420), 1460, 365, 3],
  ["an unusual spell", (i) => seasons(i) + 60 * (i >= 805 && i < 865), 1095, 365, 3],
  ["a yearly swing that grows", (i) => (50 + 0.1 * i) * (1 + 0.3 * Math.sin(i / 58.13)), 1460, 365, 3],
  ["the first of the month", (i) => seasons(i) + 50 * (day(i).getUTCDate() === 1), 1095, 365, 2],
])("a forecast knows %s", async (_, truth, days, ahead, most) => {
  for (const options of [{ seed: 4 }, { seed: 5, effort: "low" }]) {
    expect((await forecast(truth, days, ahead, options)).error).toBeLessThan(most);
  }
});

test("a short last climb does not set the slope", async () => {
  const { model } = await forecast((i) => 0.3 * i + Math.max(i - 920, 0), 1000, 1, { noise: 1 });
  const [near, far] = model.effect("d", { d: [day(1000), day(1100)] });
  expect(Math.abs((far - near) / 100 - 0.3)).toBeLessThan(0.05);
});

test("a swing that grows is drawn as an interaction, and not in the date's curve", async () => {
  const { model } = await forecast((i) => (50 + 0.1 * i) * (1 + 0.3 * Math.sin(i / 58.13)), 1460, 1);
  expect(names(model)).toContain("d × d (time of year)");
  const curve = model.effect("d", { d: list(14, (k) => day(100 * k)) });
  const rises = list(13, (k) => curve[k + 1] - curve[k]);
  expect(
    maxDifference(
      rises,
      list(13, () => 10),
    ),
  ).toBeLessThan(3);
});

test("a level that wanders keeps a false time of year in at most half of the fits", async () => {
  const walks = await Promise.all(list(6, (seed) => forecast(wandering(1), 800, 1, { seed, noise: 1 })));
  expect(walks.filter(({ model }) => names(model).includes("d (time of year)")).length).toBeLessThanOrEqual(3);
  for (const { model } of walks) expect(names(model)).toContain("d");
});

test("a column and a level that began after the last fold are kept", async () => {
  const random = generator(6);
  const rows = list(3000, (d) => ({
    d,
    x: d > 2800 ? random.normal() : null,
    shop: d > 2800 && d % 2 ? "new" : `s${d % 3}`,
  }));
  const model = await learn(rows.map((r) => ({ ...r, y: 3 * (r.x ?? 0) + 5 * (r.shop === "new") + random.normal() })));
  const predicted = model.predict({ d: [3010, 3010, 3010], x: [-1, 1, 1], shop: ["s0", "s0", "new"] });
  expect(maxDifference(predicted, [-3, 3, 8])).toBeLessThan(0.6);
});

test.each([
  ["office hours", (hour) => hour >= 9 && hour < 16, (hour) => hour - 9],
  ["a night shift", (hour) => hour >= 20 || hour < 3, (hour) => (hour + 4) % 24],
  ["the early hours", (hour) => hour < 7, (hour) => hour],
])("after %s, other hours stay within what was seen", async (_, isOpen, since) => {
  const random = generator(7);
  const at = (k) => new Date(Date.UTC(2022, 0, 3) + k * 18e5);
  const rows = list(48 * 40, (k) => ({ d: at(k), hour: (k % 48) / 2 }))
    .filter(({ hour }) => isOpen(hour))
    .map(({ d, hour }) => ({ d, y: 50 + 10 * Math.sin(since(hour) / 1.5) + random.normal() }));
  const predicted = (await learn(rows)).predict({ d: list(48, (k) => at(48 * 41 + k)) });
  expect(Math.min(...predicted)).toBeGreaterThan(39);
  expect(Math.max(...predicted)).toBeLessThan(61);
  expect(Math.max(...predicted) - Math.min(...predicted)).toBeGreaterThan(17);
});

test("a forecast says which seasons its span is too short for", async () => {
  const warnings = async (days, options) => (await forecast(seasons, days, 1, options)).model.diagnostics.warnings;
  expect(await warnings(500)).toEqual([
    expect.stringMatching(/"d" spans 499 days.* the time of year, which needs 540/),
  ]);
  expect(await warnings(12)).toEqual([expect.stringMatching(/the weekday, which needs 14\./)]);
  expect(await warnings(600)).toEqual([]);
  expect(await warnings(500, { time: undefined })).toEqual([]);
});

function coverage({ model, future }) {
  const { lower, upper } = model.interval(future);
  const covered = mean(future.map(({ y }, i) => Number(y >= lower[i] && y <= upper[i])));
  return { covered, growth: (upper.at(-1) - lower.at(-1)) / (upper[0] - lower[0]) };
}

test("intervals widen with the horizon where the held-out errors do, and only there", async () => {
  const walks = [];
  for (let seed = 0; seed < 24; seed++)
    walks.push(coverage(await forecast(wandering(1), 300, 150, { seed, noise: 1 })));
  expect(mean(walks.map(({ covered }) => covered))).toBeGreaterThan(0.8);
  expect(mean(walks.map(({ covered }) => covered))).toBeLessThan(0.97);
  expect(mean(walks.map(({ growth }) => growth))).toBeGreaterThan(2);

  const steady = coverage(await forecast(seasons, 1460, 730));
  expect(steady.covered).toBeCloseTo(0.9, 1);
  expect(steady.growth).toBeLessThan(1.15);
});

test("counts that grow are forecast with intervals that cover them", async () => {
  const random = generator(8);
  const count = (rate) => Math.max(0, Math.round(rate + Math.sqrt(rate) * random.normal()));
  const rows = list(1200, (d) => ({ d, y: count(10 * Math.exp(d / 600)) }));
  const model = await learn(rows.slice(0, 1000), { family: "poisson" });
  expect(model.evaluate(rows.slice(1000)).balance).toBeCloseTo(1, 1);
  expect(coverage({ model, future: rows.slice(1000) }).covered).toBeGreaterThan(0.85);
});

test("a refit on later rows continues the trend and widens from its own last row", async () => {
  const { model, rows } = await forecast((i) => seasons(i) + 0.3 * i + 30 * (i >= 1150), 1000, 500);
  const same = await refit(model, rows.slice(0, 1000));
  expect(same.diagnostics.objective / model.diagnostics.objective).toBeCloseTo(1, 2);
  const later = await loadModel(JSON.stringify(await refit(model, rows.slice(0, 1200))));
  expect(later.evaluate(rows.slice(1200)).rmse).toBeLessThan(5);
  expect(later.diagnostics.trend).toEqual(model.diagnostics.trend);
  expect(later.toJSON().intervals.horizon.times[0]).toBe(Number(day(1199)));
});

test("a refit counts the drift of its rows only once", async () => {
  const random = generator(10);
  const rows = list(400, (d) => ({ d, w: 0.9 ** (400 - d), y: 30 * (d < 200) + random.normal() }));
  const model = await learn(rows, { weights: "w" });
  const bounds = (own) => Object.values(own.interval({ d: [401] })).map(([bound]) => bound);
  const [[lower, upper], again] = [bounds(model), bounds(await refit(model, rows))];
  expect(maxDifference(again, [lower, upper])).toBeLessThan((upper - lower) / 3);
});

test("a streamed forecast continues its trend", async () => {
  const random = generator(9);
  const rows = list(4000, (d) => ({ d, y: d / 100 + random.normal() }));
  const model = await fitLarge(
    fromChunks(() => [rows]),
    { target: "y", time: "d", sampleRows: 1000 },
  );
  expect(model.predict({ d: [5000] })[0]).toBeCloseTo(50, 0);
});

describe("a stray date", () => {
  function series(seed, stray = day(7)) {
    const random = generator(seed);
    return list(230, (i) => ({ d: i === 7 ? stray : day(i), y: i / 12 + (i >= 192 ? 10 : 0) + random.normal() }));
  }
  const strays = ({ diagnostics }) => diagnostics.warnings.filter((text) => text.includes("far after"));

  test("before all others hides neither the slope nor a recent change of level, in a fit or a refit", async () => {
    const errorsWith = (stray) =>
      Promise.all(
        list(4, async (seed) => {
          const rows = series(seed, stray);
          const model = await learn(rows.slice(0, 200), { effort: "low" });
          expect(strays(model)).toEqual([]);
          return [model, await refit(model, rows.slice(0, 205))].map((own) => own.evaluate(rows.slice(205)).rmse);
        }),
      );
    expect(mean((await errorsWith(new Date(0))).flat())).toBeLessThan(1.3 * mean((await errorsWith()).flat()));
  });

  test("after all others is named", async () => {
    const model = await learn(series(1, new Date("9999-12-31")), { effort: "low" });
    expect(strays(model)).toEqual([expect.stringContaining("in row 7.")]);
  });
});

test("the band of a trend that goes on widens with the time ahead", async () => {
  const { model } = await forecast((i) => 0.3 * i, 80, 1, { bands: true });
  const { lower, upper } = model.band(["d"], { d: [79, 160, 400].map(day) });
  const [last, ahead, far] = upper.map((value, i) => value - lower[i]);
  expect(ahead).toBeGreaterThan(1.5 * last);
  expect(far).toBeGreaterThan(2 * ahead);
});

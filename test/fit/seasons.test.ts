import { expect, test } from "vitest";
import { numberColumn } from "../../src/data/columns.js";
import { seasonsOf } from "../../src/data/seasons.js";
import { fit, loadModel } from "../../src/index.js";
import { generator, maxDifference, rmse } from "../helpers.js";

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
const START = Date.UTC(2020, 0, 1);
const list = (count, make) => Array.from({ length: count }, (_, i) => make(i));
const names = (model) => model.components.map(({ features }) => features.join(" × "));

function sales(from, count, random, phase = 0) {
  return list(count, (i) => {
    const day = new Date(START + (from + i) * DAY);
    const f = 10 + 3 * Math.sin((2 * Math.PI * (from + i)) / 365.25 + phase) + (day.getUTCDay() % 6 ? 0 : 2);
    return { day, f, y: f + random.normal() };
  });
}

test.each([
  [1, {}],
  [2, { time: "day" }],
  [3, { extrapolate: "linear" }],
  [4, { validation: sales(1095, 200, generator(0), 4) }],
])("three years of days forecast 200 more, well within the noise, with seed %i", async (seed, options) => {
  const random = generator(seed);
  const [rows, ahead] = [sales(0, 1095, random, seed), sales(1095, 200, random, seed)];
  const model = await loadModel(JSON.stringify(await fit(rows, { target: "y", features: ["day"], ...options })));
  const forecast = model.predict({ day: ahead.map(({ day }) => day) });
  expect(
    rmse(
      forecast,
      ahead.map(({ f }) => f),
    ),
  ).toBeLessThan(0.4);
  expect(names(model).slice(0, 2)).toEqual(["day (time of year)", "day (weekday)"]);
  expect(model.features.map(({ name }) => name)).toEqual(["day"]);
  expect(model.importance.map(({ feature }) => feature)).toEqual(["day"]);
});

test("the hour is a cycle, which may differ by weekday", async () => {
  const random = generator(5);
  const hours = (from, count) =>
    list(count, (i) => {
      const at = new Date(START + (from + i) * HOUR);
      const isOpen = at.getUTCDay() % 6 !== 0 && at.getUTCHours() >= 9 && at.getUTCHours() < 17;
      const f = 2 * Math.cos((Math.PI * (at.getUTCHours() - 1)) / 12) + (isOpen ? 3 : 0);
      return { at, f, y: f + 0.3 * random.normal() };
    });
  const [rows, ahead] = [hours(0, 24 * 56), hours(24 * 56, 24 * 7)];
  const model = await fit(rows, { target: "y", features: ["at"] });
  expect(names(model)).toContain("at (hour) × at (weekday)");
  expect(
    rmse(
      model.predict(ahead),
      ahead.map(({ f }) => f),
    ),
  ).toBeLessThan(0.2);
  for (const features of [["at (hour)"], ["at (hour)", "at (weekday)"]]) {
    const [first, last] = model.effect(features, { "at (hour)": [0, 24], "at (weekday)": ["Monday", "Monday"] });
    expect(last).toBeCloseTo(first, 10);
  }
});

test("seasons that hold nothing stay out, and given penalties or a direction ask for none", async () => {
  const random = generator(6);
  const rows = sales(0, 800, random).map(({ day }, i) => ({ day: i % 40 ? day : null, y: i / 200 + random.normal() }));
  const model = await fit(rows, { target: "y" });
  expect(model.components[0]).toMatchObject({ features: ["day"] });
  expect(model.components.filter(({ features, share }) => features[0] !== "day" && share > 0.02)).toEqual([]);
  expect((await fit(rows, { target: "y", rho: 0.01, lambda: 0.01 })).seasons).toEqual([]);
  expect((await fit(rows, { target: "y", monotone: { day: "increasing" } })).seasons).toEqual([]);
});

test("a monotone column's slope can follow a season, which stays a cycle", async () => {
  const random = generator(7);
  const rows = sales(0, 730, random).map(({ day }, i) => {
    const price = random();
    const f = -price * (4 + 4 * Math.cos((2 * Math.PI * i) / 365.25));
    return { day, price, f, y: f + 0.2 * random.normal() };
  });
  const model = await fit(rows, { target: "y", exclude: ["f"], order: 2, monotone: { price: "decreasing" } });
  expect(
    rmse(
      model.predict(rows),
      rows.map(({ f }) => f),
    ),
  ).toBeLessThan(0.15);
  const at = (day) =>
    model.effect(["day (time of year)", "price"], { "day (time of year)": [day, day], price: [0.1, 0.9] });
  expect(maxDifference(at(0), at(365.2425))).toBeLessThan(1e-10);
});

test.each([
  ["hours of a day", list(24, (i) => i * HOUR), []],
  ["hours of a week", list(170, (i) => i * HOUR), ["hour"]],
  ["hours of a month", list(700, (i) => i * HOUR), ["hour", "weekday"]],
  ["days of a year", list(365, (i) => i * DAY), ["weekday", "month"]],
  [
    "local midnights of two years",
    list(730, (i) => i * DAY - (i % 365 > 90 ? 2 : 1) * HOUR),
    ["weekday", "month", "year"],
  ],
  ["200 days and a placeholder in 1970", [-START, ...list(200, (i) => i * DAY)], ["weekday", "month"]],
  ["three summers", list(270, (i) => (365 * (i % 3) + Math.floor(i / 3)) * DAY), ["weekday", "month", "year"]],
  ["weeks", list(150, (i) => 7 * i * DAY), ["year"]],
  ["months", list(36, (i) => Date.UTC(2020, i, 1) - START), ["year"]],
  ["years", list(30, (i) => Date.UTC(2020 + i, 0, 1) - START), []],
])("%s have the seasons that they can show", (_, times, cycles) => {
  const column = numberColumn(
    "at",
    "date",
    Float64Array.from(times, (time) => START + time),
  );
  expect(seasonsOf(column).map(({ season }) => season.cycle)).toEqual(cycles);
});

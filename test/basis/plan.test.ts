import { expect, test } from "vitest";
import { Planner } from "../../src/basis/plan.js";
import { numberColumn } from "../../src/data/columns.js";
import { givenStyle, learnedStyle } from "../../src/training/styles.js";
import { generator } from "../helpers.js";

test("two axes share a key just if their plans are equal, as the key names a cached basis", () => {
  const random = generator(1);
  const skewed = (name) =>
    numberColumn(name, "number", Float64Array.from({ length: 200 }, random.normal).map(Math.exp));
  const planner = new Planner([skewed("free"), { ...skewed("rising"), direction: 1 }]);
  const settings = [
    {},
    { basis: "linear" },
    { basis: "constant" },
    { scale: "range" },
    { extrapolate: "linear" },
    { smooth: true },
    { knots: 8 },
  ];
  const styles = [givenStyle, learnedStyle]
    .flatMap((style) => settings.flatMap((options) => [8, 9].map((knots) => style(2, knots, options))))
    .flatMap((style) => [style, { ...style, weighting: "noise" }, { ...style, hasTails: true }]);
  const axes = styles.flatMap((style) => [[0], [1], [0, 1]].flatMap((set) => planner.terms(set, style)[0].axes));
  const firstAlike = (values) => values.map((value) => values.indexOf(value));
  const keys = axes.map(({ key }) => key);
  expect(firstAlike(keys)).toEqual(firstAlike(axes.map((axis) => JSON.stringify({ ...axis, key: "" }))));
  expect(new Set(keys).size).toBeGreaterThan(20);
});

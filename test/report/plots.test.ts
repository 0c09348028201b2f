import { describe, expect, test } from "vitest";
import { fit, loadModel } from "../../src/index.js";
import { plotComponent, plotConvergence, plotImportance, plotPredictions, plotTuning } from "../../src/report/index.js";
import { rangeText } from "../../src/report/text.js";
import { draw, LOOSE } from "./models.js";
import { colourAt, dots, linePoints, parse, pointAt, scale, texts, ticks } from "./reading.js";

const labels = (svg, axis) => ticks(svg, axis).map(({ label }) => label);

async function plotOf(rows, features, options) {
  const model = await fit(rows, { ...LOOSE, ...options });
  return { model, svg: parse(plotComponent(model, features)) };
}

describe("a curve", () => {
  test("read by its axes is the model's effect, and so is its dot for missing values", async () => {
    const rows = draw(500, (random, i) => {
      const x = i % 10 === 0 ? null : 100 + 50 * random();
      return { x, y: x === null ? 3 : Math.sin(x / 8) };
    });
    const { model, svg } = await plotOf(rows, "x");
    const points = linePoints(svg);
    expect([points[0][0], points.at(-1)[0]].map(Math.round)).toEqual([100, 150]);
    for (const [x, y] of points) expect(y).toBeCloseTo(model.effect(["x"], { x: [x] })[0], 3);
    expect(dots(svg)[0][1]).toBeCloseTo(model.effect(["x"], { x: [null] })[0], 3);
    expect(labels(svg, "x")).toContain("missing");
    const read = pointAt(svg, scale(svg, "x").pixel(120), 100);
    expect([read.place, read.value]).toEqual(["120", expect.closeTo(model.effect(["x"], { x: [120] })[0], 2)]);
  });

  test("has a slot for each code, and passes one that lies within its range", async () => {
    const effects = { "-9": 2, 0: 3, 999: -2 };
    const rows = draw(600, (random, i) => {
      const x = i % 10 < 3 ? [-9, 0, 999][i % 10] : i % 10 === 3 ? null : Math.round(200 * random() - 100) / 20 || 1;
      return { x, z: random(), y: effects[x] ?? x / 5 };
    }).map((row) => ({ ...row, y: row.y * (1 + row.z) }));
    const { model, svg } = await plotOf(rows, "x", { special: { x: [-9, 0, 999] } });
    const slots = ticks(svg, "x").slice(0, 4).reverse();
    expect(slots.map(({ label }) => label)).toEqual(["−9", "code 0", "999", "missing"]);
    const wanted = model.effect(["x"], { x: [-9, 0, 999, null] });
    for (const [k, { pixel }] of slots.entries()) expect(pointAt(svg, pixel, 100).value).toBeCloseTo(wanted[k], 1);
    expect(Math.max(...linePoints(svg).map(([, y]) => y))).toBeLessThan(wanted[1] - 1);
    const map = parse(plotComponent(model, ["x", "z"]));
    expect([...labels(map, "x"), ...labels(map, "y")]).toContain("code 0");
  });

  test("with breaks is drawn in steps, which its ticks mark", async () => {
    const rows = draw(300, (_, i) => ({ x: i % 10, y: i % 10 }));
    const { model, svg } = await plotOf(rows, "x", { breaks: { x: [3, 7] } });
    expect(labels(svg, "x")).toEqual(["3", "7"]);
    const heights = new Set(linePoints(svg).map(([, y]) => y));
    expect([...heights]).toEqual([...model.effect(["x"], { x: [0, 3, 7] })].map((y) => expect.closeTo(y, 2)));
  });

  test("of twenty whole numbers has a dot and a bar for each", async () => {
    const { svg } = await plotOf(
      draw(400, (_, i) => ({ x: 2001 + (i % 20), y: (i % 20) ** 2 })),
      "x",
    );
    const heights = [...svg.querySelectorAll('[aria-label="rect"] rect')].map((bar) =>
      Math.round(bar.getAttribute("height")),
    );
    expect(heights).toEqual(Array(20).fill(heights[0]));
    expect(dots(svg).map(([x]) => Math.round(x))).toEqual(draw(20, (_, i) => 2001 + i));
  });

  test("of a short table is not taken for a few levels", async () => {
    const { svg } = await plotOf(
      draw(10, (_, i) => ({ x: i * i, y: i / 3 })),
      "x",
    );
    expect([linePoints(svg).length > 10, dots(svg)]).toEqual([true, []]);
  });

  test("counts the training rows under a fitted spike", async () => {
    const rows = draw(1000, (random, i) => ({
      x: i < 37 ? 60 : 61 * (i % 2) + (i % 59),
      y: random() + (i < 37 ? 9 : 0),
    }));
    const { svg } = await plotOf(rows, "x", { basis: "constant", knots: 200 });
    expect(texts(svg, '[aria-label="spike"]')).toEqual(["37 rows"]);
  });

  test("draws a jump upright", async () => {
    const rows = draw(400, (_, i) => ({ x: (i % 40) / 4, y: i % 40 >= 28 ? 2 : 0 }));
    const points = linePoints((await plotOf(rows, "x", { basis: "constant", knots: 40, family: "gaussian" })).svg);
    const after = points.findIndex(([, y]) => y > 0);
    expect(points[after][1] - points[after - 1][1]).toBeCloseTo(2, 1);
    expect(points[after][0]).toBeCloseTo(7, 3);
    expect(points[after - 1][0]).toBeCloseTo(7, 3);
  });

  test("has a histogram with no bars where there are no rows", async () => {
    const rows = draw(600, (random, i) => ({ x: random() + (i % 3 === 0 ? 3 : 0), y: i % 3 }));
    const { svg } = await plotOf(rows, "x");
    const bars = [...svg.querySelectorAll('[aria-label="rect"] rect')].map((bar) => ({
      x: scale(svg, "x").value(bar.getAttribute("x")),
      height: Number(bar.getAttribute("height")),
    }));
    const area = (from, to) => bars.reduce((sum, { x, height }) => sum + (x > from && x < to ? height : 0), 0);
    expect(area(1.4, 2.5)).toBe(0);
    expect(area(-1, 1.4) / area(2.5, 5)).toBeCloseTo(2, 0);
  });

  test("gives the bulk of a skewed column room, and says so", async () => {
    const rows = draw(500, (random) => random()).map((u) => ({ x: 1 / (1.001 - u), y: u }));
    const { svg } = await plotOf(rows, "x");
    expect(texts(svg, '[aria-label="x-axis label"]')).toEqual(["x (tail compressed)"]);
    expect(ticks(svg, "x").find(({ label }) => label === "10").pixel).toBeGreaterThan(120);
  });

  test.each([
    ["years", 6 * 365 * 24, /^20\d\d$/],
    ["months", 300 * 24, /^202\d-\d\d$/],
    ["days", 12 * 24, /^2021-03-\d\d$/],
    ["hours", 10, /^\d\d:00$/],
  ])("labels dates that span %s", async (_, hours, pattern) => {
    const rows = draw(200, (_, i) => ({ x: new Date(Date.UTC(2021, 2, 4) + (i / 200) * hours * 3.6e6), y: i }));
    const found = labels((await plotOf(rows, "x")).svg, "x");
    expect(found.length).toBeGreaterThan(2);
    for (const label of found) expect(label).toMatch(pattern);
  });
});

describe("bars", () => {
  test("show each level's effect and share, and missing values last", async () => {
    const rows = draw(400, (_, i) => ({ x: ["a", "a", "b", "c", null][i % 5], y: [0, 0, 5, -2, 1][i % 5] }));
    const { model, svg } = await plotOf(rows, "x");
    expect(labels(svg, "y")).toEqual(["b", "a", "c", "(missing)"]);
    const figures = texts(svg, '[aria-label="text"] text');
    expect(figures.slice(5)).toEqual(["20.0%", "40.0%", "20.0%", "20.0%", "rows"]);
    const bar = svg.querySelector('[aria-label="bar"] rect');
    const end = scale(svg, "x").value(Number(bar.getAttribute("x")) + Number(bar.getAttribute("width")));
    expect(end).toBeCloseTo(model.effect(["x"], { x: ["b"] })[0], 3);
    expect(Number(figures[0])).toBeCloseTo(end, 1);
  });

  test.each([
    ["0 and 1", [1, 0], ["0", "1"]],
    ["a flag", [null, 1], ["1", "(missing)"]],
    ["years", [2019, 2018, 2021, 2020], ["2018", "2019", "2020", "2021"]],
    ["weekdays", ["Sun", "Tues", "Mon", "Sat"], ["Mon", "Tues", "Sat", "Sun"]],
    ["German months", ["Mai", "Dezember", "März"], ["März", "Mai", "Dezember"]],
  ])("draw %s as levels in their own order", async (_, values, expected) => {
    const rows = draw(120, (_, i) => ({ x: values[i % values.length], y: 0.5 - (i % values.length) }));
    expect(labels((await plotOf(rows, "x")).svg, "y")).toEqual(expected);
  });

  test("pick the levels that matter from thousands", async () => {
    const rows = draw(9000, (random, i) => {
      const [x, z] = [i % 30 === 7 ? "loud" : `level ${i % 3000}`, random()];
      return { x, z, y: x === "loud" ? 9 * z : random() };
    });
    const { model, svg } = await plotOf(rows, "x", { rho: 1e-3 });
    const found = labels(svg, "y");
    expect([found.length, found[0], found.at(-1)]).toEqual([18, "loud", "(2,884 others)"]);
    expect(plotComponent(model, ["x", "z"])).toMatch(/x \(\d+ commonest of 2,901 levels\)/);
  });
});

describe("a heat map", () => {
  const corners = draw(3000, (random) => ({ a: 2 * random() - 1, b: 2 * random() - 1, c: random() < 0.5 }));

  test("has the model's sign at each place, and fades the corner without rows", async () => {
    const rows = corners.filter(({ a, b }) => a < 0.4 || b > -0.4).map(({ a, b }) => ({ a, b, y: a * b }));
    const { svg } = await plotOf(rows, ["b", "a"]);
    expect(texts(svg, '[aria-label$="-axis label"]')).toEqual(["a", "b"]);
    const at = (a, b) => colourAt(svg.querySelector("image"), scale(svg, "x").pixel(a), scale(svg, "y").pixel(b));
    expect(at(0.8, 0.8)).toEqual({ sign: 1, faded: false });
    expect(at(-0.8, -0.8)).toEqual({ sign: 1, faded: false });
    expect(at(-0.8, 0.8)).toEqual({ sign: -1, faded: false });
    expect(at(0.8, -0.8)).toEqual({ sign: -1, faded: true });
  });

  test("does not take the spaces between a few scattered rows for holes", async () => {
    const { svg } = await plotOf(
      corners.slice(0, 200).map(({ a, b }) => ({ a, b, y: a * b })),
      ["a", "b"],
    );
    const places = [-0.6, -0.3, 0, 0.3, 0.6];
    const at = (a, b) => colourAt(svg.querySelector("image"), scale(svg, "x").pixel(a), scale(svg, "y").pixel(b));
    expect(places.flatMap((a) => places.filter((b) => at(a, b).faded))).toEqual([]);
  });

  test("puts each of many levels beside its label", async () => {
    const rows = corners.map(({ a }, i) => ({ c: `k${i % 10}`, a, y: i % 2 ? a : -a }));
    const { svg } = await plotOf(rows, ["a", "c"]);
    const signs = ticks(svg, "y").map(({ label, pixel }) => [
      label,
      colourAt(svg.querySelector("image"), scale(svg, "x").pixel(0.8), pixel).sign,
    ]);
    expect(Object.fromEntries(signs)).toEqual(Object.fromEntries(draw(10, (_, k) => [`k${k}`, k % 2 ? 1 : -1])));
  });

  test("of a flag by weekdays has a cell for each pair, and hatches the one without rows", async () => {
    const days = ["Mon", "Tue", "Wed"];
    const rows = draw(600, (_, i) => ({ day: days[i % 3], off: i % 3 === 1 ? 0 : i % 2, y: 0.5 + (i % 3) * (i % 2) }));
    const { model, svg } = await plotOf(rows, ["day", "off"]);
    expect([labels(svg, "x"), labels(svg, "y").reverse()]).toEqual([["0", "1"], days]);
    const cells = ticks(svg, "x").flatMap((x) => ticks(svg, "y").map((y) => ({ x, y })));
    const faded = cells.filter(({ x, y }) => colourAt(svg.querySelector("image"), x.pixel, y.pixel).faded);
    expect(faded.map(({ x, y }) => [x.label, y.label])).toEqual([["1", "Tue"]]);
    for (const { x, y } of cells) {
      const { place, value } = pointAt(svg, x.pixel, y.pixel);
      expect(place).toBe(`${x.label}, ${y.label}`);
      expect(value).toBeCloseTo(model.effect(["day", "off"], [{ day: y.label, off: Number(x.label) }])[0], 2);
    }
  });

  test("gives way to a curve for each level, if they are few", async () => {
    const rows = corners.filter(({ a, c }) => c || a < 0).map(({ a, c }) => ({ c: Number(c), a, y: c ? a : -a }));
    const { model, svg } = await plotOf(rows, ["a", "c"]);
    expect(texts(svg, '[aria-label="key"] title')).toEqual(["0", "1"]);
    const keyed = [...svg.querySelectorAll('[aria-label="key"] path')].map((swatch) => swatch.getAttribute("stroke"));
    const lastPoints = keyed.map((colour, c) => {
      const points = linePoints(svg, `[stroke="${colour}"]:not([stroke-dasharray])`);
      for (const [a, y] of points) expect(y).toBeCloseTo(model.effect(["a", "c"], [{ a, c }])[0], 3);
      return points.at(-1)[0];
    });
    // Level 0 has no rows above 0, where its curve goes on dotted.
    expect(lastPoints.map((a) => Math.abs(Math.round(a)))).toEqual([0, 1]);
    expect(linePoints(svg, "[stroke-dasharray]").at(-1)[0]).toBeCloseTo(1, 1);
    const y = model.effect(["a", "c"], [{ a: -0.8, c: 1 }])[0];
    const read = pointAt(svg, scale(svg, "x").pixel(-0.8), scale(svg, "y").pixel(y));
    expect([read.place, read.value]).toEqual(["1 at −0.8", expect.closeTo(y, 2)]);
  });

  test("slices three features by the one with the fewest values", async () => {
    const rows = corners.map(({ a, b, c }) => ({ c, a, b, y: c ? a * b : -a * b }));
    const { svg } = await plotOf(rows, ["a", "b", "c"], { order: 3 });
    const slices = [...svg.querySelectorAll("svg > g")].map((slice) => [
      slice.querySelector("text").textContent,
      colourAt(slice.querySelector("image"), scale(slice, "x").pixel(0.8), scale(slice, "y").pixel(0.8) + 20).sign,
    ]);
    expect(Object.fromEntries(slices)).toEqual({ "where c = true": 1, "where c = false": -1 });
  });
});

describe("the plots of a whole model", async () => {
  const rows = draw(300, (random) => ({ a: random(), b: random() })).map(({ a, b }, i) => ({
    a,
    b,
    y: a + 4 * b * b + (i % 3),
  }));
  const model = await fit(rows, { target: "y" });

  test("importance lists the components in order", () => {
    expect(labels(parse(plotImportance(model)), "y")).toEqual(
      model.components.map(({ features }) => features.join(" × ")),
    );
  });

  test("tuning has a dot for each try and a ring for each choice", () => {
    const { tuning } = model.diagnostics;
    const chosen = tuning.filter((point) => point.chosen);
    expect(chosen.length).toBeGreaterThan(0);
    const found = dots(parse(plotTuning(model)));
    expect(found).toHaveLength(tuning.length + chosen.length);
    for (const [k, { score }] of [...tuning, ...chosen].entries()) expect(found[k][1]).toBeCloseTo(score, 4);
  });

  test("convergence bounds every cycle by the last dual value", async () => {
    const file = model.toJSON();
    file.diagnostics.trace = [10, 1.1, 1].map((objective, k) => ({ cycle: k + 1, epochs: k + 1, objective }));
    file.diagnostics.trace[2].gap = 1e-4;
    const svg = parse(plotConvergence(await loadModel(file)));
    const pixelOf = Object.fromEntries(ticks(svg, "y").map(({ label, pixel }) => [label, pixel]));
    const heights = svg
      .querySelector('[aria-label="line"] path')
      .getAttribute("d")
      .match(/(?<=,)[\d.]+/g);
    const gaps = heights.map((pixel) => 10 ** ((pixel - pixelOf[1]) / (pixelOf[0.1] - pixelOf[1]) / -1));
    for (const [k, gap] of [0.90001, 0.091, 1e-4].entries()) expect(gaps[k] / gap).toBeCloseTo(1, 3);
  });

  test("predictions pair each row's prediction with its target, and skip rows without one", () => {
    const found = dots(parse(plotPredictions(model, [{ ...rows[0], y: null }, ...rows])));
    expect(found).toHaveLength(rows.length);
    for (const [i, predicted] of model.predict(rows).entries()) {
      expect(found[i][0]).toBeCloseTo(predicted, 6);
      expect(found[i][1]).toBeCloseTo(rows[i].y, 6);
    }
  });

  test("calibration shows the actual share among equal predictions", async () => {
    const train = draw(400, (_, i) => ({ x: i < 200, y: i % 10 < (i < 200 ? 8 : 3) ? "yes" : "no" }));
    const later = draw(200, (_, i) => ({ x: i < 100, y: i % 100 < (i < 100 ? 60 : 10) ? "yes" : "no" }));
    const found = dots(parse(plotPredictions(await fit(train, LOOSE), later)));
    expect(found.flat().map((value) => value.toFixed(2))).toEqual(["0.30", "0.10", "0.80", "0.60"]);
  });

  test.each([
    ["BAD_OPTION", /no component \["bb"\]. Did you mean "b"/, () => plotComponent(model, "bb")],
    ["BAD_OPTION", /"width" must be a whole number from 280/, () => plotImportance(model, { width: 10 })],
    ["BAD_OPTION", /Did you mean "width"/, () => plotImportance(model, { widht: 400 })],
    ["BAD_MODEL", /await loadModel/, () => plotTuning(model.toJSON())],
    ["BAD_TARGET", /no column "y"/, () => plotPredictions(model, [{ a: 1, b: 1 }])],
    ["MISSING_COLUMN", /no column "b"/, () => plotPredictions(model, [{ a: 1, y: 1 }])],
  ])("refuse bad input: %s %s", (code, message, call) => {
    expect(call).toThrow(expect.objectContaining({ name: "DpamError", code, message: expect.stringMatching(message) }));
  });
});

test.each([
  [[2018, 2021], false, "2018 to 2021"],
  [[1, 1.000001], false, "1 to 1.000001"],
  [[1, 1], false, "1"],
  [[0, 86_340_000], true, "00:00 to 23:59"],
  [[1.6e12, 1.7e12], true, "2020-09-13 to 2023-11-14"],
])("the range %j reads well", (ends, isDate, text) => {
  expect(rangeText(ends, isDate)).toBe(text);
});

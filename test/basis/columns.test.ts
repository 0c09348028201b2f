import { expect, test } from "vitest";
import { placeRows } from "../../src/basis/place.js";
import { quantiles } from "../../src/basis/quantiles.js";
import { extent, openShared } from "../../src/kernels/shared.js";
import { Workspace } from "../../src/kernels/workspace.js";
import { locator } from "../../src/model/locate.js";
import { BACKENDS, generator } from "../helpers.js";

const ROWS = 9001;

test.each(BACKENDS)("a fit places rows to the last bit as prediction does, on %s", async (backend) => {
  const ws = await Workspace.open(backend);
  const random = generator(1);
  const [cells, positions] = [ws.doubles(ROWS / 4), ws.doubles(ROWS)];
  for (const count of [2, 7, 100]) {
    const knots = Array.from({ length: count }, random.normal).sort((a, b) => a - b);
    const values = Float64Array.from({ length: ROWS }, () =>
      random.pick([NaN, 2 * random.normal(), random.pick(knots)]),
    );
    for (const [kind, missing] of [
      ["linear", true],
      ["linear", false],
      ["constant", true],
    ]) {
      const axis = { feature: "x", kind, knots, missing };
      const expected = [new Uint16Array(ROWS), new Float64Array(kind === "linear" ? ROWS : 0)];
      locator(axis)(values, ...expected);
      placeRows(ws, axis, values, cells, positions);
      expect(ws.u16.subarray(cells / 2, cells / 2 + ROWS).every((cell, i) => cell === expected[0][i])).toBe(true);
      expect(expected[1].every((position, i) => position === ws.get(positions, i))).toBe(true);
    }
  }
  ws.close();
});

test.each([
  ["even", (random) => random()],
  ["skewed", (random) => Math.exp(20 * random.normal())],
  ["tied", (random) => random.pick([0, 0, 0, 1e-9 * random(), -random(), NaN])],
])("quantiles of %s values are those of a full sort", async (_, draw) => {
  await openShared();
  const random = generator(2);
  const values = Float64Array.from({ length: 30_000 }, () => draw(random));
  const sorted = values.filter((value) => !Number.isNaN(value)).sort();
  const { min, max, missing } = extent(values);
  expect([min, max, missing]).toEqual([sorted[0], sorted.at(-1), values.length - sorted.length]);
  const expected = Array.from({ length: 12 }, (_, j) => {
    const place = ((sorted.length - 1) * j) / 11;
    const [below, above] = [sorted[Math.floor(place)], sorted[Math.ceil(place)]];
    return below + (place % 1) * (above - below);
  });
  expect(quantiles(values, sorted.length, min, max, 12)).toEqual(expected);
});

// More pairs than the search can take in, so that only a sound ranking lets the true one through.
import { expect, test } from "vitest";
import { withSession } from "../../src/api/session.js";
import { fit } from "../../src/index.js";
import { screen } from "../../src/tune/screen.js";
import { EFFORTS } from "../../src/tune/settings.js";
import { generator } from "../helpers.js";

const NAMES = [..."abcdefghijklmnopqrst"];

function flags(count, shareOf, rest) {
  const random = generator(1);
  return Array.from({ length: count }, (_, i) => {
    const row = Object.fromEntries(NAMES.map((name) => [name, Number(random() < shareOf(name))]));
    return { ...row, ...rest(row, random.normal(), i) };
  });
}

async function pairsOf(rows, options) {
  const { components } = await fit(rows, { target: "y", features: NAMES, order: 2, folds: 2, threads: 1, ...options });
  return components.filter(({ features }) => features.length === 2).map(({ features }) => features.join(""));
}

test("a pair of rare flags is ranked by its evidence, and not by the size of its column", async () => {
  const rows = flags(
    4000,
    (name) => (name > "r" ? 0.04 : 0.5),
    ({ s, t }, noise) => ({ y: 4 * s * t + noise }),
  );
  expect(await pairsOf(rows)).toContain("st");
});

test("the ranking follows the row weights", async () => {
  // The light rows hold every pair but the true one, far more strongly.
  const decoys = (row) => NAMES.slice(0, -2).reduce((sum, name) => sum + 2 * row[name] - 1, 0) ** 2;
  const rows = flags(
    1500,
    () => 0.5,
    (row, noise, i) => (i % 2 ? { w: 1, y: 2 * Number(row.s !== row.t) + noise } : { w: 1e-4, y: decoys(row) }),
  );
  expect(await pairsOf(rows, { weights: "w" })).toContain("st");
});

test("a probe whose cells would not fit their 16-bit index is refused before it is built", async () => {
  // With gaps and a pooled level, each category has six nodes. Six of them make 46,656 cells, and seven too many.
  const random = generator(1);
  const level = () => (random() < 0.1 ? null : `v${Math.floor(8 * random() ** 2)}`);
  const rows = Array.from({ length: 200 }, () => NAMES.slice(0, 8).map(level));
  const target = rows.map(random.normal);
  const screenAt = (order) =>
    withSession(rows, { target }, false, async ({ training, recipe }) => {
      const candidate = { features: recipe.features.slice(0, order), link: 0 };
      return screen(training.start().problem, recipe, [candidate], () => 1, EFFORTS.normal);
    });
  expect(await screenAt(7)).toHaveLength(1);
  await expect(screenAt(8)).rejects.toMatchObject({ code: "TOO_LARGE", message: expect.stringMatching(/65,535/) });
});

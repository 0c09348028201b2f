import fc from "fast-check";
import { beforeAll, expect, test } from "vitest";
import { DpamError, fit as fitModel, loadModel } from "../../src/index.ts";
import { RECORDS } from "../io/sample.js";

const ROWS = [...RECORDS.slice(0, 8), { ...RECORDS[0], city: "Oslo", area: null, garden: null }];
const check = (property, numRuns) => fc.assert(property, { seed: 7, numRuns });
const texts = [];

beforeAll(async () => {
  const options = { order: 2, knots: 3, scale: "quantile", rho: 0.001, lambda: 0.02 };
  const features = ["city", "area", "income"];
  texts.push(JSON.stringify(await fitModel(RECORDS, { ...options, features, target: "price", basis: "linear" })));
  texts.push(JSON.stringify(await fitModel(RECORDS, { ...options, features, target: "garden", basis: "constant" })));
});

/** Every path into a JSON value, with only the ends of long lists, which would crowd out the rest. */
function paths(value, path = []) {
  if (typeof value !== "object" || value === null) return [path];
  const keys = Object.keys(value).filter((_, k, all) => !Array.isArray(value) || k < 2 || k === all.length - 1);
  return [path, ...keys.flatMap((key) => paths(value[key], [...path, key]))];
}

/** A damaged file must be refused, or still be a model whose every prediction is a number. */
async function isRefused(text) {
  let model;
  try {
    model = await loadModel(text);
  } catch (error) {
    expect(error).toBeInstanceOf(DpamError);
    expect(["BAD_MODEL", "NEWER_MODEL"]).toContain(error.code);
    return true;
  }
  try {
    expect([...model.predict(ROWS, { type: "link" })].every(Number.isFinite)).toBe(true);
    expect(model.explain(ROWS).components).toHaveLength(model.components.length);
  } catch (error) {
    // A changed name or offset makes a sound model of other data.
    if (!(error instanceof DpamError)) throw error;
  }
  return false;
}

test("a file cut anywhere is refused", async () => {
  await check(
    fc.asyncProperty(fc.constantFrom(...texts), fc.nat(), (text, at) => isRefused(text.slice(0, at % text.length))),
    200,
  );
});

test("a changed character never crashes or gives NaN", async () => {
  await check(
    fc.asyncProperty(
      fc.constantFrom(...texts),
      fc.nat(),
      fc.constantFrom(...'09-e.,"[]{}x'),
      async (text, n, letter) => {
        await isRefused(text.slice(0, n % text.length) + letter + text.slice((n % text.length) + 1));
      },
    ),
    400,
  );
});

test("a changed, repeated or lost field never crashes or gives NaN", async () => {
  const odd = [
    undefined,
    null,
    true,
    "",
    "city",
    "levels",
    "date",
    -1,
    0,
    0.5,
    7,
    1.7e308,
    -1.7e308,
    [],
    {},
    [null],
    [[]],
  ];
  const fields = texts.flatMap((text) =>
    paths(JSON.parse(text))
      .slice(1)
      .map((path) => [text, path]),
  );
  const change = fc.oneof(
    { arbitrary: fc.constantFrom(...odd), weight: 6 },
    fc.constant("repeat"),
    fc.jsonValue({ maxDepth: 2 }),
  );
  let refused = 0;
  await check(
    fc.asyncProperty(fc.constantFrom(...fields), change, async ([text, path], value) => {
      const file = JSON.parse(text);
      const holder = path.slice(0, -1).reduce((node, key) => node[key], file);
      const key = path.at(-1);
      if (Array.isArray(holder) && value === undefined) holder.splice(key, 1);
      else if (Array.isArray(holder) && value === "repeat") holder.push(holder[key]);
      else holder[key] = value;
      if (await isRefused(JSON.stringify(file))) refused++;
    }),
    3000,
  );
  expect(refused).toBeGreaterThan(1500);
});

test.each([
  ["values that overflow", (file) => file.components[0].tables[0].values.fill(1.7e308, 0, 1).fill(-1.7e308, 1)],
  [
    "knots that overflow",
    (file) =>
      file.axes
        .find((axis) => axis.knots)
        .knots.fill(-1.7e308, 0, 1)
        .fill(1.7e308, -1),
  ],
  ["edges out of order", (file) => file.features.find((feature) => feature.edges).edges.reverse()],
  ["a component twice", (file) => file.components.push(file.components[0])],
])("%s are refused", async (_, damage) => {
  const file = JSON.parse(texts[0]);
  damage(file);
  await expect(loadModel(file)).rejects.toMatchObject({ code: "BAD_MODEL" });
});

test("a newer file says so, and other JSON is no model", async () => {
  await expect(loadModel({ ...JSON.parse(texts[0]), version: 4 })).rejects.toMatchObject({ code: "NEWER_MODEL" });
  await check(fc.asyncProperty(fc.json(), isRefused), 100);
});

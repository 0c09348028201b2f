import { expect, test } from "vitest";
import { loadModel, refit } from "../../src/index.js";
import { fixture, maxDifference } from "../helpers.js";
import { shopRows } from "../refit/rows.js";
import { dpam, scratch } from "./harness.js";

const { path, text, write } = scratch();
const NAMES = ["a", "shop", "group", "w", "label"];
const csv = (rows, names = NAMES, head = names) =>
  [head, ...rows.map((row) => names.map((name) => row[name]))].join("\n");
const table = (count, seed) => shopRows(count, seed).map((row, i) => ({ ...row, shop: String(i % 3) }));
const later = table(400, 2).map((row) => ({ ...row, group: row.group === "red" ? "pink" : row.group }));
const flags = "-t label --weights w --categorical shop --rho 0.002 --lambda 0.004 --knots 6,3".split(" ");
await dpam(["fit", write("old.csv", csv(table(200, 1))), ...flags, "--out", path("old.json")]);

test("it reads a table with the model's names and types, and saves what refit returns", async () => {
  const head = NAMES.map((name) => name.toUpperCase());
  const files = [write("1.csv", csv(later.slice(0, 150), NAMES, head)), write("2.csv", csv(later.slice(150)))];
  const { status, out, err } = await dpam(["refit", path("old.json"), ...files, "--out", path("new.json")]);
  expect([status, err]).toEqual([0, 'warning: Column "group" has a new level, "pink".\n']);
  expect(out).toMatch(/400 rows.*Training log loss.*converged/s);
  const expected = await refit(await loadModel(text("old.json")), later);
  expect(maxDifference((await loadModel(text("new.json"))).predict(later), expected.predict(later))).toBeLessThan(
    1e-12,
  );
});

test("a validation file gives a held-out score, and an excluded column need not be there", async () => {
  const file = write("narrow.csv", csv(later, NAMES.toSpliced(2, 1)));
  const lacking = await dpam(["refit", path("old.json"), file]);
  expect([lacking.status, lacking.err]).toEqual([1, expect.stringMatching(/no column "group".*in --exclude/)]);
  const more = ["--exclude", "Group", "--validation", path("old.csv"), "--json"];
  const { features, diagnostics } = JSON.parse((await dpam(["refit", path("old.json"), file, ...more])).out);
  expect([features.map(({ name }) => name), diagnostics.validation.rows]).toEqual([["a", "shop"], 200]);
});

test("an older model, and an output that is the model, are refused", async () => {
  const first = write("v1.json", JSON.stringify(JSON.parse(fixture("models/v1-gaussian.json")).model));
  expect(await dpam(["refit", first, path("old.csv")])).toMatchObject({
    status: 1,
    err: expect.stringContaining("once more"),
  });
  expect((await dpam(["refit", path("old.json"), path("old.csv"), "-o", path("old.json")])).status).toBe(2);
});

test("predict and evaluate read a model's exposure, or the one that is named", async () => {
  const model = write("v3.json", fixture("models/v3-written.json"));
  const file = write("policies.csv", "score,age,day,years,one,claims\n-9,30,1970-01-01,2,1,0\n");
  const predicted = async (...more) => Number((await dpam(["predict", model, file, ...more])).out.split("\n")[1]);
  const rate = Math.exp(-2 + 1 - 0.25 + 0.3);
  expect([await predicted(), await predicted("--exposure", "one")]).toEqual(
    [2 * rate, rate].map((x) => expect.closeTo(x, 12)),
  );
  expect(JSON.parse((await dpam(["evaluate", model, file, "--json"])).out).mae).toBeCloseTo(2 * rate, 12);
  expect((await dpam(["summary", model])).out).toContain("before 2 edits");
});

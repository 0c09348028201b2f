import { execFileSync, execSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { RULES } from "#dist/api/options.js";
import { READ_RULES } from "#dist/io/options.js";
import { blocksOf, linksOf, pagesOf } from "./manual.js";

const root = fileURLToPath(new URL("../..", import.meta.url));
const read = (page) => readFileSync(join(root, page), "utf8");
const DPAM = `"${process.execPath}" "${join(root, "dist/cli/main.js")}"`;

// The examples write files, so they run in a project of their own.
const cwd = mkdtempSync(join(tmpdir(), "dpam-docs-"));
beforeAll(() => {
  mkdirSync(join(cwd, "node_modules"));
  symlinkSync(root, join(cwd, "node_modules/dpam"), "junction");
  symlinkSync(join(root, "node_modules/vega-datasets"), join(cwd, "node_modules/vega-datasets"), "junction");
});
afterAll(() => rmSync(cwd, { recursive: true }));

/** Runs a page's examples as one program. Returns what they print, and the value of an expression after them. */
function runExamples(page, expression) {
  const last = `console.log(JSON.stringify(${expression}, (_, v) => (ArrayBuffer.isView(v) ? [...v] : v)));`;
  const input = [...blocksOf(join(root, page), "js"), last].join("\n");
  const lines = execFileSync(process.execPath, ["--input-type=module"], { input, cwd, encoding: "utf8" })
    .trim()
    .split("\n");
  return { printed: lines.slice(0, -1).join("\n"), value: JSON.parse(lines.at(-1)) };
}

function runCommand(page) {
  const command = blocksOf(join(root, page), "sh").find((code) => code.startsWith("npx dpam"));
  return execSync(command.replace("npx dpam", DPAM), { cwd, encoding: "utf8", stdio: "pipe" });
}

function expectNear(values, wanted, share) {
  expect(values).toHaveLength(wanted.length);
  for (const [k, value] of values.entries()) {
    expect(Math.abs(value / wanted[k] - 1), `${value} for ${wanted[k]}`).toBeLessThan(share);
  }
}

test("the README's example finds what its houses were made from, and its command fits them", () => {
  const { printed, value: houses } = runExamples("README.md", "houses");
  expect(printed).toMatch(/area.*district.*age/);
  expectNear([Number(printed.match(/\n.*?(\d+\.\d+)/)[1])], [300], 0.05);

  writeFileSync(join(cwd, "houses.csv"), [Object.keys(houses[0]), ...houses.map(Object.values)].join("\n"));
  expect(runCommand("README.md")).toMatch(/Held-out RMSE.*area × district.*converged.*on wasm/s);
  expect(readFileSync(join(cwd, "report.html"), "utf8")).toContain("What predicts price");
});

describe("the guide says what its examples print", () => {
  let printed;
  let found;
  const score = (model) => model.diagnostics.validation.score;
  beforeAll(() => {
    ({ printed, value: found } = runExamples(
      "docs/guide.md",
      `{
        model, mpg, curve, sum, band, interval, small, sex, species, premiums, shuffled, forecast, known, unknown,
        speed, path, exact,
        byYear: [model, steady].map((each) => each.predict(byYear)),
        bird: [sex, species].map((each) => each.predict([bird])),
        errors: [shuffled, forecast].map((each) => each.evaluate(future).rmse),
        refitted: [earlier, updated].map((each) => each.predict([car])[0]),
        balance: costs.evaluate(policies).balance,
        again: loaded.predict([car])[0],
      }`,
    ));
  });

  test("nothing that it prints is missing", () => {
    expect(printed).not.toMatch(/NaN|undefined/);
  });

  test("the regression", () => {
    const { model, mpg, curve, sum } = found;
    const { status, validation, warnings } = model.diagnostics;
    expectNear([mpg, validation.score, validation.baseline], [31, 2.7, 7.8], 0.06);
    expect([status, warnings]).toEqual(["converged", [expect.stringContaining("8 rows")]]);
    expect(model.importance.slice(0, 2).map(({ feature }) => feature)).toEqual(["Weight_in_lbs", "Year"]);
    expectNear([curve[0], curve[3]], [7, -6], 0.25);
    expect(sum).toBeCloseTo(mpg, 9);
    expect(runCommand("docs/guide.md")).toContain(
      `Held-out RMSE ${validation.score.toPrecision(4).replace(/0+$/, "")}`,
    );
  });

  test("bands and intervals", () => {
    const { band, curve, interval } = found;
    expect(Math.max(...curve.map((value, k) => band.upper[k] - value))).toBeLessThan(2);
    expectNear([...interval.lower, ...interval.upper], [26, 37], 0.08);
  });

  test("the small and the monotone model", () => {
    const { model, small, byYear } = found;
    expect(small.components.filter(({ features }) => features.length > 1).length).toBeLessThanOrEqual(2);
    expectNear([score(small)], [score(model)], 0.1);
    const [free, steady] = byYear;
    expect(free[1]).toBeGreaterThan(Math.max(free[0], free[2]));
    expect(Math.min(steady[1] - steady[0], steady[2] - steady[1])).toBeGreaterThan(-1e-9);
  });

  test("the classifiers", () => {
    const { sex, species, bird } = found;
    expect([...sex.classes, ...species.classes]).toEqual(["FEMALE", "MALE", "Adelie", "Chinstrap", "Gentoo"]);
    expect(sex.diagnostics.validation.auc).toBeGreaterThan(0.95);
    expect(Math.min(bird[0][0], bird[1][0])).toBeGreaterThan(0.9);
  });

  test("the costs", () => {
    expectNear(found.premiums, [100, 200, 600, 100], 0.25);
    expect(found.balance).toBeCloseTo(1, 9);
  });

  test("time and groups", () => {
    const { shuffled, forecast, errors, known, unknown } = found;
    expect(score(shuffled)).toBeLessThan(score(forecast));
    expect(errors[0]).toBeGreaterThan(errors[1]);
    expect(forecast.components[0].features).toEqual(["date (time of year)"]);
    expectNear([score(known), score(unknown)], [2, 5], 0.25);
    expect(unknown.features.map(({ name }) => name)).not.toContain("country");
  });

  test("the streamed fit", () => {
    expect(found.speed.diagnostics).toMatchObject({ rows: 7164, status: "converged" });
    expect(found.speed.diagnostics.passes).toBeGreaterThan(2);
    expect(found.speed.diagnostics.passes).toBeLessThan(10);
  });

  test("given penalties", () => {
    const [first, , last] = found.path;
    expect(last.model.components.length).toBeGreaterThan(first.model.components.length);
    expect(last.score).toBeLessThan(first.score);
    expect(found.exact.diagnostics.gap).toBeLessThanOrEqual(1e-6);
  });

  test("the refit", () => {
    expect(found.refitted[1]).toBeGreaterThan(found.refitted[0]);
  });

  test("the shipped model", () => {
    expect(found.again).toBeCloseTo(found.mpg, 12);
    expect(readFileSync(join(cwd, "model.sql"), "utf8")).toContain('"Weight_in_lbs"');
  });
});

test("every link leads to a page and a heading, and the README lists every page", () => {
  const { all, broken } = linksOf(root);
  expect(all.length).toBeGreaterThan(100);
  expect(broken).toEqual([]);
  const index = read("README.md").split("## Manual")[1];
  expect(pagesOf(root).filter((page) => !index.includes(`](${page})`))).toEqual(["README.md"]);
});

test.each([
  ["docs/api.md", RULES],
  ["docs/files.md", READ_RULES],
])("%s has a row for every option", (page, rules) => {
  const firstCells = read(page)
    .match(/^\|[^|]*/gm)
    .join();
  expect(Object.keys(rules).filter((name) => !firstCells.includes(`\`${name}\``))).toEqual([]);
});

test("docs/cli.md has every command and flag, and no other flag", () => {
  const help = (command) => execSync(`${DPAM} ${command} --help`, { encoding: "utf8" });
  const flagsOf = (text) => [...new Set(text.match(/--[a-z][a-z-]*/g))].sort();
  const overview = help("");
  const commands = [...overview.matchAll(/^ {2}(\w+) \[options\]/gm)].map(([, name]) => name);
  expect(commands.filter((name) => !read("docs/cli.md").includes(`\`dpam ${name} `))).toEqual([]);
  expect(flagsOf(read("docs/cli.md"))).toEqual(flagsOf([overview, ...commands.map(help)].join()));
});

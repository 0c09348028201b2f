// Installs the last commit into empty projects, as a user would. Needs git and the npm registry.
import { execFileSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { publint } from "publint";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { blocksOf, linksOf } from "../package/manual.js";

const root = mkdtempSync(join(tmpdir(), "dpam-install-"));
const clone = join(root, "clone");
const weather = resolve("node_modules/vega-datasets/data/weather.csv");
const QUIETLY = ["--no-audit", "--no-fund", "--prefer-offline"];
// `npm run` puts this checkout's tools on PATH, where they would hide a missing dependency.
const PATH = process.env.PATH.replace(/[^:]*node_modules\/\.bin:/g, "");

function run(cwd, command, ...args) {
  try {
    return execFileSync(command, args, { cwd, encoding: "utf8", stdio: "pipe", env: { ...process.env, PATH } });
  } catch (error) {
    throw new Error(`${error.message}\n${error.stdout}`);
  }
}

let tarball;
beforeAll(() => {
  run(root, "git", "clone", "--quiet", process.cwd(), clone);
  run(clone, "npm", "ci", "--ignore-scripts", ...QUIETLY);
  run(clone, "npm", "pack", "--pack-destination", root);
  tarball = join(
    root,
    readdirSync(root).find((name) => name.endsWith(".tgz")),
  );
});
afterAll(() => rmSync(root, { recursive: true }));

test("publint finds nothing in the tarball", async () => {
  const { messages } = await publint({ pack: { tarball: new Uint8Array(readFileSync(tarball)).buffer }, strict: true });
  expect(messages).toEqual([]);
});

const PROGRAM = `
import { DpamError, fit, type Model, refit } from "dpam";
import { readTable } from "dpam/io";
import { createPool } from "dpam/pool";
import { loadModel } from "dpam/predict";
import { plotComponent, renderReport } from "dpam/report";

const data = await readTable(${JSON.stringify(weather)});
const model: Model = await fit(data, { target: "temp_max", threads: 2 });
const predictions: Float64Array = (await loadModel(JSON.stringify(model))).predict(data);
// @ts-expect-error The options are typed.
const refusal = await fit(data, { target: "temp_max", family: "normal" }).catch((error) => error instanceof DpamError);
const drawn = [renderReport(model, data).slice(0, 15), plotComponent(model, "temp_min").slice(0, 4)];
// The pool is left open, which must not keep the program from ending.
const pool = createPool({ threads: 2 });
const pooled: Model[] = await Promise.all([pool.fit(data, { target: "temp_max" }), pool.refit(model, data)]);
const isSame = JSON.stringify(pooled) === JSON.stringify([model, await refit(model, data)]);
console.log(JSON.stringify({ ...model.diagnostics, first: predictions[0], refusal, drawn, isSame }));
`;

describe.each([
  ["npm pack", () => tarball],
  ["a git URL", () => `git+${pathToFileURL(clone)}`],
])("installed from %s", (name, source) => {
  const app = join(root, name.replaceAll(" ", "-"));
  const installed = join(app, "node_modules/dpam");
  const tsc = (...flags) =>
    run(
      app,
      process.execPath,
      resolve("node_modules/typescript/bin/tsc"),
      "--strict",
      "--target",
      "es2022",
      ...flags,
      "main.ts",
    );

  beforeAll(() => {
    mkdirSync(app);
    writeFileSync(join(app, "package.json"), '{ "private": true, "type": "module" }');
    writeFileSync(join(app, "main.ts"), PROGRAM);
    run(app, "npm", "install", ...QUIETLY, source());
  });

  test("the package holds only what it needs", () => {
    expect(readdirSync(installed).sort()).toEqual(["LICENSE", "README.md", "dist", "docs", "package.json"]);
  });

  test("the README's example runs with nothing else installed", () => {
    writeFileSync(join(app, "readme.mjs"), blocksOf(join(installed, "README.md"), "js").join("\n"));
    const [columns, price] = run(app, process.execPath, "readme.mjs").split("\n");
    expect(columns).toMatch(/area.*district.*age/);
    expect(Math.abs(price.match(/\d+\.\d+/)[0] - 300)).toBeLessThan(15);
  });

  test("CommonJS can import it", () => {
    const program = 'import("dpam").then(({ fit }) => console.log(typeof fit))';
    expect(run(app, process.execPath, "--input-type=commonjs", "--eval", program)).toBe("function\n");
  });

  test("the manual's links work in the installed package", () => {
    const { all, broken } = linksOf(installed);
    expect(all.length).toBeGreaterThan(100);
    expect(broken).toEqual([]);
  });

  test("the types resolve as bundlers do it", () => {
    expect(tsc("--noEmit", "--module", "preserve")).toBe("");
  });

  test("a typed program and the command both fit on wasm, and predict alike", () => {
    tsc("--module", "nodenext");
    const found = JSON.parse(run(app, process.execPath, "main.js"));
    expect(found).toMatchObject({
      backend: "wasm",
      status: "converged",
      refusal: true,
      isSame: true,
      drawn: ["<!doctype html>", "<svg"],
    });
    expect(found.validation.score).toBeLessThan(found.validation.baseline / 2);

    const dpam = (...args) => run(app, join(app, "node_modules/.bin/dpam"), ...args);
    const summary = dpam("fit", weather, "--target", "temp_max", "--out", "model.json", "--report", "report.html");
    expect(summary).toMatch(/wasm/);
    expect(readFileSync(join(app, "report.html"), "utf8")).toContain("What predicts temp_max");
    const [header, first] = dpam("predict", "model.json", weather).split(/\r?\n/);
    expect(header).toBe("prediction");
    expect(Number(first)).toBeCloseTo(found.first, 9);
  });
});

import { readFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { expect, test } from "vitest";
import { BINARY } from "#dist/kernels/binary.js";
import { measure } from "../../scripts/sizes.js";

/** How the embedded wasm binary starts. */
const WASM = BINARY.slice(0, 12);

test("dpam is at most 125 kB with its wasm, and imports only the loader and seedrandom", async () => {
  const { text, bytes, packages } = await measure("dpam");
  expect(text).toContain(WASM);
  expect(bytes).toBeLessThanOrEqual(125_000);
  expect(packages).toEqual(["@assemblyscript/loader", "seedrandom"]);
});

test("the single-file build is at most 125 kB, and exports what dpam does", async () => {
  expect(gzipSync(readFileSync("dist/dpam.min.js")).length).toBeLessThanOrEqual(125_000);
  expect(Object.keys(await import("dpam/dpam.min.js")).sort()).toEqual(Object.keys(await import("dpam")).sort());
});

test("dpam/predict is at most 16 kB, with no wasm and no dependency", async () => {
  const { text, bytes, packages } = await measure("dpam/predict");
  expect(text).not.toContain(WASM);
  expect(bytes).toBeLessThanOrEqual(16_000);
  expect(packages).toEqual([]);
});

test("dpam/report brings neither linkedom nor wasm to a browser", async () => {
  const { text, packages } = await measure("dpam/report");
  expect(packages).toContain("@observablehq/plot");
  expect(packages).not.toContain("linkedom");
  expect(text).not.toContain(WASM);
});

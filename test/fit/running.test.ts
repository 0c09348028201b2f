import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { paperData } from "../../bench/synthetic.js";
import { fit } from "../../src/index.js";
import { FEATURES, mixedRows } from "../helpers.js";

const rows = mixedRows(800);

/** Runs a module against the built package in a process of its own, and returns what it prints as JSON. */
function inProcess(code, flags = []) {
  const built = JSON.stringify(new URL("../../dist/index.js", import.meta.url).href);
  const helpers = readFileSync(new URL("../helpers.ts", import.meta.url), "utf8");
  const script = `import { fit } from ${built}; ${helpers}; ${code}`;
  return JSON.parse(
    execFileSync(process.execPath, [...flags, "--input-type=module", "-e", script], {
      encoding: "utf8",
      timeout: 100_000,
    }),
  );
}

test("fits started together equal the same fits one by one", async () => {
  const data = paperData({ rows: 900, features: 7 });
  const jobs = [
    () => fit(data, { target: "y" }),
    () => fit(data, { target: "x1", order: 2 }),
    () => fit(rows, { target: "label", features: FEATURES }),
  ];
  const together = await Promise.all(jobs.map((job) => job()));
  for (const [k, job] of jobs.entries()) expect(JSON.stringify(await job())).toBe(JSON.stringify(together[k]));
});

test("progress passes through the stages, never falls, and ends at 1", async () => {
  const seen = [];
  const model = await fit(rows, { target: "y", features: FEATURES, onProgress: (progress) => seen.push(progress) });
  const fractions = seen.map(({ fraction }) => fraction);
  expect([...new Set(seen.map(({ stage }) => stage))]).toEqual(["preparing", "tuning", "fitting"]);
  expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
  expect(seen.at(-1)).toMatchObject({ fraction: 1, gap: model.diagnostics.gap });
});

test("a timer can abort a fit, and the next fit is unharmed", async () => {
  const before = JSON.stringify(await fit(rows, { target: "y", features: FEATURES }));
  const aborted = fit(paperData(), { target: "y", signal: AbortSignal.timeout(1) });
  await expect(aborted).rejects.toMatchObject({ name: "TimeoutError" });
  await expect(fit(rows, { target: "y", signal: AbortSignal.abort() })).rejects.toMatchObject({ name: "AbortError" });
  expect(JSON.stringify(await fit(rows, { target: "y", features: FEATURES }))).toBe(before);
});

test("workers give the identical model, survive an abort, and let the process end", () => {
  const found = inProcess(`
    let workers = 0;
    process.on("worker", () => workers++);
    const run = (threads, more) => fit(mixedRows(500), { target: "label", features: FEATURES, threads, ...more }).then(JSON.stringify);
    const models = [await run(1), await run(2), await run(3)];
    const controller = new AbortController();
    const onProgress = ({ stage }) => stage === "tuning" && controller.abort();
    const aborted = await run(2, { signal: controller.signal, onProgress }).catch((error) => error.name);
    models.push(await run(2));
    console.log(JSON.stringify({ distinct: new Set(models).size, started: workers >= 2, aborted }));`);
  expect(found).toEqual({ distinct: 1, started: true, aborted: "AbortError" });
});

test("where workers cannot start, the fit runs in place", () => {
  const code = `console.log(JSON.stringify((await fit(mixedRows(300), { target: "y", features: FEATURES, threads: 2 })).diagnostics.status));`;
  const permission = process.allowedNodeEnvironmentFlags.has("--permission")
    ? "--permission"
    : "--experimental-permission";
  expect(inProcess(code, [permission, "--allow-fs-read=*", "--no-warnings"])).toBe("converged");
});

test("without WebAssembly the fit falls back with a warning, unless wasm was asked for", () => {
  const found = inProcess(
    `const options = { target: "y", features: FEATURES, rho: 0.001, lambda: 0.01 };
    const { backend, warnings } = (await fit(mixedRows(100), options)).diagnostics;
    const code = await fit(mixedRows(100), { ...options, backend: "wasm" }).catch((error) => error.code);
    console.log(JSON.stringify({ backend, warnings, code }));`,
    ["--import", "data:text/javascript,WebAssembly.Module = function () { throw new Error('forbidden') }"],
  );
  expect(found).toEqual({
    backend: "ts",
    warnings: [expect.stringMatching(/WebAssembly cannot run/)],
    code: "NO_WASM",
  });
});

test("a worker that dies, early or late, leaves its folds to this thread, and the model is the same", () => {
  const found = inProcess(`
    let worker;
    let killed = 0;
    process.on("worker", (started) => (worker = started));
    const run = (threads, onProgress) => fit(mixedRows(300), { target: "y", features: FEATURES, threads, onProgress }).then(JSON.stringify);
    const killAt = (least) => ({ stage, fraction }) => {
      if (stage !== "tuning" || fraction < least || !worker) return;
      worker.terminate();
      [worker, killed] = [undefined, killed + 1];
    };
    const models = [await run(1), await run(2, killAt(0)), await run(2, killAt(0.15)), await run(2)];
    console.log(JSON.stringify({ distinct: new Set(models).size, killed }));`);
  expect(found).toEqual({ distinct: 1, killed: 2 });
});

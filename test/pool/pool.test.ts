// Workers start from the built files, so these tests import the package by its name.
import { execFileSync } from "node:child_process";
import { getEventListeners } from "node:events";
import { tableFromJSON } from "apache-arrow";
import { DpamError, fit, refit } from "dpam";
import { readTable } from "dpam/io";
import { createPool } from "dpam/pool";
import { afterAll, expect, test } from "vitest";
import { packColumn } from "#dist/pool/columns.js";
import { shopRows } from "../refit/rows.js";

const rows = shopRows(200);
const QUICK = { target: "y", features: ["a", "b"], rho: 1, lambda: 1, knots: 4 };
/** It would take far longer than any test. */
const ENDLESS = [
  shopRows(3000),
  { target: "label", exclude: ["f", "kind"], order: 3, rho: 1e-9, lambda: 0, tolerance: 1e-15 },
];
const text = JSON.stringify;
const pool = createPool({ threads: 2 });
afterAll(() => pool.close());

/** Starts a job that does not end, and waits until it runs. */
async function startEndless(on, signal) {
  let job;
  await new Promise((onProgress) => {
    job = on.fit(ENDLESS[0], { ...ENDLESS[1], signal, onProgress }).catch((error) => error);
  });
  return { job };
}

test("every shape of data gives the model of fit, to the last bit", async () => {
  const column = (name) => rows.map((row) => row[name]);
  const features = ["a", "group", "day", "flag", "gappy"];
  const shared = new Float64Array(new SharedArrayBuffer(8 * 200));
  shared.set(column("b"));
  const part = Float64Array.from([0, ...column("a")]).subarray(1);
  const typed = {
    shared,
    part,
    whole: Int16Array.from(column("count")),
    big: column("count").map(BigInt),
    y: column("y"),
  };
  const file = await readTable(
    Buffer.from(`a;y\n${rows.map(({ a, y }) => `${a};${y}`.replaceAll(".", ",")).join("\n")}`),
  );
  const given = { ...QUICK, features: undefined };
  const calls = [
    [
      rows.map((row) => ({ ...row, unread: () => 0 })),
      { target: "y", features, order: 1, weights: "w", time: "day", bands: true },
    ],
    [rows, { ...QUICK, target: column("kind"), weights: Float32Array.from(column("w")), backend: "ts" }],
    [rows, { ...QUICK, features, validation: shopRows(50, 2), categorical: ["flag"], offset: "o" }],
    [
      rows,
      {
        ...QUICK,
        target: "claim",
        family: "tweedie",
        exposure: "w",
        special: { a: [rows[0].a] },
        breaks: { b: [3, 6] },
      },
    ],
    [typed, { ...given, exclude: ["big"] }],
    [typed, { ...given, categorical: ["big"] }],
    [rows.map(({ a, b }) => [a, b]), { ...given, target: column("y") }],
    // An object of columns would put these names in another order.
    [tableFromJSON(rows.map(({ a, b, y }) => ({ y, 1: a, 2: b }))).select(["2", "y", "1"]), given],
    [file, given],
  ];
  const models = await Promise.all(calls.map((call) => pool.fit(...call)));
  for (const [k, [data, options]] of calls.entries())
    expect(text(models[k])).toBe(text(await fit(data, { ...options, threads: 1 })));
  expect(models.at(-1).notation).toMatchObject({ decimal: "comma" });
  expect([[...part], [...shared]]).toEqual([column("a"), column("b")]);

  const later = shopRows(300, 2);
  for (const options of [undefined, { exclude: ["a"], weights: later.map(({ cost }) => cost) }]) {
    const [pooled, own] = [await pool.refit(models[0], later, options), await refit(models[0], later, options)];
    expect([text(pooled), pooled.predict(later)]).toEqual([text(own), own.predict(later)]);
  }
});

test("shared memory is not copied, and only the pool's own buffers are handed over", () => {
  const [shared, own] = [new Float64Array(new SharedArrayBuffer(16)), new Float64Array(1000).subarray(0, 2)];
  const transfer = [];
  const packed = [shared, own, Buffer.from([1, 2]), [1, null]].map((cells) => packColumn(cells, transfer).values);
  expect(packed[0]).toBe(shared);
  expect(transfer.map(({ byteLength }) => byteLength)).toEqual([16, 2, 16]);
  for (const [k, buffer] of transfer.entries()) expect(buffer).toBe(packed[k + 1].buffer);
});

test("a bad job fails as in fit, and alone", async () => {
  const bad = [
    [rows, { ...QUICK, target: "z" }],
    [rows, { ...QUICK, rho: -1 }],
    [rows, { ...QUICK, weights: [1, 2] }],
    [rows, { ...QUICK, validation: [1] }],
    [rows, { ...QUICK, validation: [{ a: 1, y: 1 }] }],
    [rows.with(7, { ...rows[7], a: "seven" }), QUICK],
    [rows.with(7, { ...rows[7], group: { call() {} } }), { ...QUICK, features: ["group"] }],
    [[], QUICK],
    ["rows.csv", QUICK],
  ];
  const results = await Promise.allSettled([...bad, [rows, QUICK]].map((call) => pool.fit(...call)));
  for (const [k, call] of bad.entries()) {
    const { code, message } = await fit(...call).catch((error) => error);
    expect(results[k].reason).toBeInstanceOf(DpamError);
    expect(results[k].reason).toMatchObject({ code, message });
  }
  expect(results.at(-1).value.diagnostics.status).toBe("converged");
  await expect(pool.refit(undefined, rows)).rejects.toMatchObject({ code: "BAD_MODEL" });
  expect(() => createPool({ threads: 0 })).toThrow('Option "threads" must be');
  expect(() => createPool(2)).toThrow("must be an object");
});

test("each job has its own progress, and one whose listener throws is stopped", async () => {
  const seen = [[], []];
  await Promise.all(seen.map((own) => pool.fit(rows, { ...QUICK, onProgress: ({ fraction }) => own.push(fraction) })));
  for (const own of seen) expect([own[0], own.at(-1), own]).toEqual([0, 1, own.toSorted((a, b) => a - b)]);
  const error = new Error("enough");
  const onProgress = () => {
    throw error;
  };
  await expect(pool.fit(ENDLESS[0], { ...ENDLESS[1], onProgress })).rejects.toBe(error);
});

test("a signal stops its running and its waiting jobs, and frees their threads", async () => {
  const controller = new AbortController();
  const { signal } = controller;
  const running = [await startEndless(pool, signal), await startEndless(pool, signal)];
  const waiting = Array.from({ length: 20 }, () => pool.fit(rows, { ...QUICK, signal }).catch((error) => error));
  const other = pool.fit(rows, QUICK);
  expect(getEventListeners(signal, "abort")).toHaveLength(1);
  controller.abort("stop");
  expect(await Promise.all([...running.map(({ job }) => job), ...waiting])).toEqual(Array(22).fill("stop"));
  expect((await other).diagnostics.status).toBe("converged");
  await expect(pool.fit(rows, { ...QUICK, signal })).rejects.toBe("stop");
});

test("a dead worker fails only its own job, and closing waits for the others", async () => {
  const workers = [];
  const note = (worker) => workers.push(worker);
  process.on("worker", note);
  const single = createPool({ threads: 1 });
  const { job } = await startEndless(single);
  const next = single.fit(rows, QUICK);
  await workers[0].terminate();
  expect(await job).toBeInstanceOf(DpamError);
  expect([(await job).code, (await next).diagnostics.status]).toEqual(["WORKER_FAILED", "converged"]);
  // One that dies while idle fails none.
  await workers[1].terminate();
  const last = [single.fit(rows, QUICK), single.fit(rows, QUICK)];
  const closed = single.close();
  await expect(single.fit(rows, QUICK)).rejects.toMatchObject({ code: "POOL_CLOSED" });
  await closed;
  process.off("worker", note);
  expect((await Promise.all(last)).map(text)).toEqual([text(await next), text(await next)]);
  expect(workers.map(({ threadId }) => threadId)).toEqual([-1, -1, -1]);
});

test("a pool keeps nothing of a finished job, and keeps the process alive only while it has one", () => {
  const input = `
    import { createPool } from "dpam/pool";
    const pool = createPool({ threads: 1 });
    const { signal } = new AbortController();
    async function job() {
      const data = { x: [1, 2, 3], y: [2, 4, 7] };
      const model = await pool.fit(data, { target: "y", rho: 0.1, lambda: 0.1, signal });
      return [data, model].map((held) => new WeakRef(held));
    }
    const refs = (await Promise.all([job(), job(), job()])).flat();
    await new Promise(setImmediate);
    gc();
    console.log(refs.filter((ref) => !ref.deref()).length, signal.aborted);`;
  const flags = ["--expose-gc", "--input-type=module"];
  expect(execFileSync(process.execPath, flags, { input, encoding: "utf8", timeout: 60_000 })).toBe("6 false\n");
});

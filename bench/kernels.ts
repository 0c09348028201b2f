// Every kernel and whole fits, on wasm beside its TypeScript twin: npm run bench [-- pattern]
import { once } from "node:events";
import { cpus } from "node:os";
import { Worker } from "node:worker_threads";
import type { Heap } from "#dist/kernels/interface.js";
import { twinKernels } from "#dist/kernels/twins/index.js";
import { OTHERS, PASSES, ROWS, SCANS } from "./kernels/cases.js";
import type { FitCase } from "./kernels/timer.js";
import { figure, printTable } from "./markdown.js";
import { median } from "./statistics.js";

const ROUNDS = { kernel: 5, fit: 3 };

const GIVEN_FITS = (
  [
    { solver: "auto", runs: 11 },
    { solver: "auto", logistic: true, runs: 3 },
    { solver: "as-bdt", runs: 11 },
    { solver: "cp", runs: 3 },
    { solver: "stochastic-cp", runs: 1 },
  ] satisfies FitCase[]
).map((item) => ({ ...item, name: `fit ${item.solver}, ${item.logistic ? "logistic" : "linear"}` }));

const FITS = [
  ...GIVEN_FITS,
  { name: "fit with no options, linear", runs: 1 },
  { name: "fit with no options, logistic", logistic: true, runs: 1 },
];

/** These scalar kernels are timed inside the scans: alone, the call would cost more than the work. */
const INSIDE_SCANS = ["coordinateProx", "shrinkage"];
const timed = [...PASSES, ...SCANS, ...OTHERS].map(({ name }) => name.split(/\W/)[0]).concat(INSIDE_SCANS);
const untimed = Object.keys(twinKernels({} as Heap)).filter((name) => !timed.includes(name));
if (untimed.length > 0) console.warn(`bench/kernels/cases.ts has no case for ${untimed.join(", ")}.`);

const pattern = new RegExp(process.argv[2] ?? "");
const [wasm, ts] = ["wasm", "ts"].map(
  (backend) => new Worker(new URL("kernels/timer.js", import.meta.url), { workerData: { backend } }),
);

async function ask(worker: Worker, job: "kernel" | "fit" | "stream", argument: unknown): Promise<number> {
  worker.postMessage([job, argument]);
  return (await once(worker, "message"))[0];
}

/**
 * The backends take turns, so that a drift of the machine's speed meets both alike.
 * `extra` adds cells from a case and its time on wasm.
 */
async function compare<Item extends { name: string; unit?: string }>(
  title: string,
  job: "kernel" | "fit",
  cases: Item[],
  extraHead: string[] = [],
  extra: (item: Item, time: number) => Promise<string[]> = async () => [],
): Promise<void> {
  const rows = [];
  for (const item of cases.filter(({ name }) => pattern.test(name))) {
    const argument = job === "kernel" ? item.name : item;
    const rounds: number[][] = [];
    while (rounds.length < ROUNDS[job]) rounds.push([await ask(wasm, job, argument), await ask(ts, job, argument)]);
    const [fast, plain] = [0, 1].map((k) => median(rounds.map((round) => round[k])));
    const unit = job === "kernel" ? `ns per ${item.unit}` : "ms";
    rows.push([
      item.name,
      unit,
      figure(fast),
      figure(plain),
      `${(plain / fast).toFixed(1)}×`,
      ...(await extra(item, fast)),
    ]);
  }
  if (rows.length > 0) printTable(title, [job, "unit", "wasm", "TypeScript", "ratio", ...extraHead], rows);
}

const fromMemory = await ask(wasm, "stream", 2 ** 28);
console.log(`${cpus()[0].model}, Node ${process.versions.node}. Medians.`);
console.log(`Main memory streams at ${figure(fromMemory)} GB/s (over 256 MiB).`);
await compare(
  "Row passes (50,000 rows)",
  "kernel",
  PASSES,
  ["wasm, GB/s", "of streaming at the same size", "of streaming from main memory"],
  async ({ bytes = 0 }, ns) => {
    const share = (rate: number) => `${Math.round((100 * bytes) / ns / rate)}%`;
    return [figure(bytes / ns), share(await ask(wasm, "stream", bytes * ROWS)), share(fromMemory)];
  },
);
await compare("Stochastic scans (50,000 rows; the root find and joint shrinkage run inside them)", "kernel", SCANS);
await compare("Other kernels", "kernel", OTHERS);
await compare("Whole fits of the paper's problem (50,000 × 10; with a solver, ρ = 2⁻¹⁹ and λ = ‖Ỹ‖/2⁸)", "fit", FITS);
await Promise.all([wasm.terminate(), ts.terminate()]);

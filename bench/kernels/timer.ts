// Times one backend, in a worker of its own. Once a wasm memory has grown, V8 adds a check to every typed-array access
// in that thread, which would slow the TypeScript twins by about 40% and flatter the ratios.
import { parentPort, workerData } from "node:worker_threads";
import { fit, type SolverName } from "dpam";
import { Bench, type BenchOptions } from "tinybench";
import { Workspace } from "#dist/kernels/workspace.js";
import { type Numbers, paperData, paperOptions } from "../synthetic.js";
import { OTHERS, PASSES, SCANS } from "./cases.js";

export interface FitCase {
  /** With a solver, the fit has the paper's penalties. Without one, it tunes itself. */
  solver?: SolverName;
  logistic?: boolean;
  runs: number;
}

const { backend } = workerData;
const KERNEL_TIMING = { time: 100, iterations: 7, warmupTime: 50, warmupIterations: 3 };

/** The median milliseconds of a call. */
async function time(call: () => unknown, settings: BenchOptions, isAsync = false): Promise<number> {
  const [task] = await new Bench({ throws: true, ...settings }).add("call", call, { async: isAsync }).run();
  if (task.result.state !== "completed") throw new Error(`The timing ended as ${task.result.state}.`);
  return task.result.latency.p50;
}

async function inWorkspace(work: (ws: Workspace) => Promise<number>): Promise<number> {
  const ws = await Workspace.open(backend);
  try {
    return await work(ws);
  } finally {
    ws.close();
  }
}

const JOBS = {
  /** Nanoseconds an item. */
  kernel(wanted: string) {
    const [{ items, prepare }] = [...PASSES, ...SCANS, ...OTHERS].filter(({ name }) => name === wanted);
    return inWorkspace(async (ws) => (1e6 * (await time(prepare(ws), KERNEL_TIMING))) / items);
  },
  /** GB/s over a working set of this size: the better of the platform's own copy and a SIMD dot product. */
  stream(bytes: number) {
    return inWorkspace(async (ws) => {
      const n = Math.round(bytes / 16);
      const [x, y] = [0, 1].map(() => ws.store(new Float64Array(n).fill(1)));
      const copy = await time(() => ws.copy(x, n, y), KERNEL_TIMING);
      return (16 * n) / Math.min(copy, await time(() => ws.kernels.dot(n, x, y), KERNEL_TIMING)) / 1e6;
    });
  },
  /** Milliseconds. */
  async fit({ solver, logistic, runs }: FitCase) {
    const fitOn = async (data: Numbers) => {
      const options = solver ? { ...paperOptions(data), solver } : { target: "y", threads: 1 };
      const { status } = (await fit(data, { ...options, backend })).diagnostics;
      if (status !== "converged") throw new Error(`A fit on ${backend} ended as ${status}`);
    };
    // A smaller table warms the compilers up, as one more full fit could take too long.
    await fitOn(paperData({ logistic, rows: 5000 }));
    const data = paperData({ logistic });
    return time(() => fitOn(data), { time: 0, iterations: runs, warmup: false }, true);
  },
};

parentPort?.on("message", async ([job, argument]: [keyof typeof JOBS, never]) =>
  parentPort?.postMessage(await JOBS[job](argument)),
);

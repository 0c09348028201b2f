// The entry of a pool's worker thread, which runs one job at a time. Nothing imports this file: it is started by its path.
import { parentPort } from "node:worker_threads";
import { fit } from "../api/fit.js";
import { refit } from "../api/refit.js";
import { DpamError } from "../errors.js";
import { Model } from "../model/model.js";
import type { Progress } from "../training/options.js";
import { type Job, type Reply, type Request, unpackJob } from "./messages.js";

const send = (reply: Reply): void => parentPort?.postMessage(reply);

async function run(job: Job, signal: AbortSignal): Promise<Reply> {
  const { data, options: given } = unpackJob(job);
  const onProgress = (progress: Progress): void => send({ kind: "progress", progress });
  // The pool's other threads have the other cores.
  const options = { ...given, threads: 1, signal, onProgress: job.reportsProgress ? onProgress : undefined };
  try {
    const model = await (job.model ? refit(new Model(job.model), data, options) : fit(data, options));
    return { kind: "done", file: model.toJSON() };
  } catch (error) {
    if (signal.aborted) return { kind: "aborted" };
    if (error instanceof DpamError) return { kind: "refused", code: error.code, message: error.message };
    throw error;
  }
}

/** Any other error leaves the thread in an unknown state. Thrown outside the promise, it ends the thread whatever Node's flags are. */
function die(error: unknown): void {
  setImmediate(() => {
    throw error;
  });
}

let current = new AbortController();
parentPort?.on("message", (request: Request) => {
  if (request.kind === "abort") return current.abort();
  current = new AbortController();
  run(request.job, current.signal).then(send).catch(die);
});

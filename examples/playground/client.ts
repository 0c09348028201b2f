// The page's side of the worker: one job at a time, with its progress bar.
import { byId } from "./dom.js";
import type { Jobs, Reply, Request } from "./jobs.js";

const STAGES = { preparing: "Preparing", tuning: "Tuning the penalties", fitting: "Fitting" };
const LABELS: Record<keyof Jobs, string> = { read: "Reading", fit: STAGES.preparing, race: "Racing" };

// A worker made from a blob inherits the page's Content Security Policy, and so cannot make a request either.
const worker = new Worker(URL.createObjectURL(new Blob([WORKER_SOURCE], { type: "text/javascript" })));
const bar = byId<HTMLProgressElement>("progress");
let latest = 0;
let pending: { job: keyof Jobs; resolve(result: unknown): void; reject(error: Error): void } | undefined;

function settle(): typeof pending {
  const finished = pending;
  pending = undefined;
  byId("busy").hidden = true;
  return finished;
}

worker.addEventListener("message", ({ data: reply }: MessageEvent<Reply>) => {
  if (reply.id !== latest) return;
  if ("result" in reply) settle()?.resolve(reply.result);
  else if ("error" in reply) settle()?.reject(new Error(reply.error));
  else {
    bar.value = reply.progress.fraction;
    if (pending?.job === "fit") byId("stage").textContent = STAGES[reply.progress.stage];
  }
});
worker.addEventListener("error", ({ message }) => settle()?.reject(new Error(`The worker failed: ${message}`)));

export function cancel(): void {
  settle()?.resolve(undefined);
  worker.postMessage({ id: ++latest } satisfies Request);
}

/** The job's result, or undefined if it was cancelled or another took its place. */
export function run<Job extends keyof Jobs>(
  job: Job,
  input: Parameters<Jobs[Job]>[0],
): Promise<Awaited<ReturnType<Jobs[Job]>> | undefined> {
  settle()?.resolve(undefined);
  byId("stage").textContent = LABELS[job];
  bar.removeAttribute("value");
  byId("busy").hidden = false;
  worker.postMessage({ id: ++latest, job, input } satisfies Request);
  return new Promise((resolve, reject) => {
    pending = { job, resolve: resolve as (result: unknown) => void, reject };
  });
}

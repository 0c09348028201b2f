// The entry of a worker thread in Node. Nothing imports this file; threads.ts starts it by its path.
import { parentPort } from "node:worker_threads";
import { DpamError } from "../errors.js";
import { Workspace } from "../kernels/workspace.js";
import { Pace } from "../pace.js";
import { Crew } from "./fold.js";
import type { Reply, Request } from "./threads.js";

let ws: Workspace | undefined;
let crew: Crew | undefined;

async function answer(request: Request): Promise<Reply> {
  try {
    if (request.kind === "trial") return { results: await crew?.run(request.trial) };
    ws?.close();
    [ws, crew] = [undefined, undefined];
    if (request.kind === "open") {
      ws = await Workspace.open(request.job.backend);
      crew = Crew.open(request.job, request.splits, ws, new Pace());
    }
    return {};
  } catch (error) {
    return { error: { message: (error as Error).message, code: error instanceof DpamError ? error.code : undefined } };
  }
}

let queue = Promise.resolve();
parentPort?.on("message", (request: Request) => {
  queue = queue.then(async () => parentPort?.postMessage(await answer(request)));
});

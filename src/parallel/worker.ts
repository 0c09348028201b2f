// The entry of a worker thread in Node. Nothing imports this file; threads.ts starts it by its path.
import { parentPort } from "node:worker_threads";
import { Workspace } from "../kernels/workspace.js";
import { Pace } from "../pace.js";
import { Recipe } from "../training/recipe.js";
import { Training } from "../training/run.js";
import { Fold, runFolds } from "../tune/fold.js";
import type { Reply, Request } from "./threads.js";

let ws: Workspace | undefined;
let folds: Fold[] = [];

async function answer(request: Request): Promise<Reply> {
  try {
    if (request.kind === "trial") return await runFolds(folds, request.trial);
    ws?.close();
    [ws, folds] = [undefined, []];
    if (request.kind === "open") {
      const { job, splits } = request;
      ws = await Workspace.open(job.backend);
      const training = new Training(ws, job.dataset.columns, job.standard, new Pace());
      const recipe = new Recipe(job.dataset, job.options);
      folds = splits.map((split) => new Fold(job, training, recipe, split));
    }
    return [];
  } catch {
    return undefined;
  }
}

let queue = Promise.resolve();
parentPort?.on("message", (request: Request) => {
  queue = queue.then(async () => parentPort?.postMessage(await answer(request)));
});

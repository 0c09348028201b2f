// Which thread runs which fold. A fold's results depend only on the trials that it was given, never on its thread.
import type { Context } from "../tune/context.js";
import { CrossValidation, type FoldRunner } from "../tune/cross-validation.js";
import { Fold, type Result, runFolds, type Trial } from "../tune/fold.js";
import type { Job, State } from "../tune/learner.js";
import { penaltyScale } from "../tune/scale.js";
import { EFFORTS } from "../tune/settings.js";
import { type Split, type Splits, splitRows } from "../tune/splits.js";
import { coreCount, type Request, Thread } from "./threads.js";

/** A smaller table gets no workers unasked. At 150,000 cells a second thread gains a tenth at most. */
const CELLS_PER_THREAD = 1_000_000;

/** A run of consecutive folds: on a worker, or in place once `folds` is set. */
interface Share {
  splits: Split[];
  thread?: Thread;
  folds?: Fold[];
}

class FoldScheduler implements FoldRunner {
  readonly #context: Context;
  readonly #job: Job;
  readonly #shares: Share[];
  readonly #trials: Trial[] = [];

  constructor(context: Context, job: Job, splits: Split[]) {
    const { dataset, options } = context;
    this.#context = context;
    this.#job = job;
    const pays = dataset.response.y.length * dataset.columns.length >= CELLS_PER_THREAD;
    const limit = options.threads ?? (pays ? coreCount() : 1);
    const workers = Array.from({ length: Math.min(limit, splits.length) - 1 }).flatMap(
      () => Thread.take(limit - 1) ?? [],
    );
    const bound = (k: number): number => Math.ceil((k * splits.length) / (workers.length + 1));
    this.#shares = [undefined, ...workers].map((thread, k) => ({
      splits: splits.slice(bound(k), bound(k + 1)),
      thread,
    }));
    for (const share of this.#shares) void this.#ask(share, { kind: "open", job, splits: share.splits });
  }

  /** Each fold's result, in the order of the splits. */
  async run(trial: Trial): Promise<Result[]> {
    const answers = this.#shares.map((share) => share.thread && this.#ask(share, { kind: "trial", trial }));
    const results: Result[] = [];
    for (const [k, share] of this.#shares.entries()) {
      const answer = answers[k] && (await this.#context.pace.wait(answers[k]));
      results.push(...(answer ?? (await runFolds(await this.#inPlace(share), trial))));
    }
    this.#trials.push(trial);
    return results;
  }

  firstState(id: number): State {
    return (this.#shares[0].folds as Fold[])[0].stateAt(id);
  }

  dismiss(): void {
    for (const share of this.#shares) this.#release(share);
  }

  /** A worker that fails in any way is let go. If the fault lies in the fit, it then shows again in place. */
  async #ask(share: Share, request: Request): Promise<Result[] | undefined> {
    const results = await share.thread?.ask(request);
    if (!results) this.#release(share);
    return results;
  }

  #release(share: Share): void {
    share.thread?.release();
    share.thread = undefined;
  }

  /** Folds that are taken over from a worker repeat its trials, and so arrive where it was, to the last bit. */
  async #inPlace(share: Share): Promise<Fold[]> {
    if (!share.folds) {
      const { training, recipe } = this.#context;
      share.folds = share.splits.map((split) => new Fold(this.#job, training, recipe, split));
      for (const trial of this.#trials) await runFolds(share.folds, trial);
    }
    return share.folds;
  }
}

/** Lends `work` the folds of a fit, and lets their threads go afterwards. */
export async function withFolds<T>(context: Context, work: (folds: CrossValidation) => Promise<T>): Promise<T> {
  const { dataset, standard, validation, training } = context;
  const job: Job = {
    dataset,
    standard,
    options: context.recipe.options,
    settings: EFFORTS[context.options.effort ?? "normal"],
    scale: penaltyScale(context),
    backend: training.ws.backend,
    validation,
  };
  const { method, splits }: Splits = validation
    ? { method: "given", splits: [null] }
    : await splitRows(context, job.settings);
  if (context.pace.due()) await context.pace.breathe();
  const scheduler = new FoldScheduler(context, job, splits);
  try {
    return await work(new CrossValidation(job, method, scheduler));
  } finally {
    scheduler.dismiss();
  }
}

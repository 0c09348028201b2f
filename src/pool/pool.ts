import { availableParallelism } from "node:os";
import { checkOptions, RULES, takeOptions } from "../api/options.js";
import { type RefitOptions, takeRefitOptions } from "../api/refit.js";
import { openAccelerator } from "../basis/accelerator.js";
import type { Data } from "../data/table.js";
import { DpamError } from "../errors.js";
import { Model } from "../model/model.js";
import { checkNames } from "../model/options.js";
import { Pace } from "../pace.js";
import type { FitOptions, Progress } from "../training/options.js";
import { type Call, packJob } from "./messages.js";
import { onAbort } from "./signals.js";
import { PoolThread, workerFailed } from "./thread.js";

export interface PoolOptions {
  /** How many jobs run at once. The default is the number of cores. */
  threads?: number;
}

interface Task {
  call: Call;
  /** Aborted, with the reason, when the caller's signal is or when `onProgress` throws. */
  controller: AbortController;
  resolve(model: Model): void;
  reject(reason: unknown): void;
}

/** Worker threads that each run whole fits. Jobs start in the order of their calls. */
export class Pool {
  /** How many jobs run at once. */
  readonly threads: number;
  /** A waiting job holds only the caller's own data, so a long queue takes no more memory. */
  readonly #waiting = new Set<Task>();
  /** One for each thread at work. It ends when no job is waiting. */
  readonly #loops = new Set<Promise<void>>();
  readonly #idle: PoolThread[] = [];
  #closed: Promise<void> | undefined;

  /** Pools come from `createPool`. */
  constructor(threads: number) {
    this.threads = threads;
  }

  /** The same model as from `fit`, to the last bit. */
  async fit(data: Data, options: FitOptions): Promise<Model> {
    return this.#submit({ data, options: takeOptions(options, RULES, ["target"]) });
  }

  /** The same model as from `refit`, to the last bit. */
  async refit(model: Model, data: Data, options: RefitOptions = {}): Promise<Model> {
    return this.#submit({ model, data, options: takeRefitOptions(options) });
  }

  /** Takes no more jobs, waits for those that it has, and stops its threads. */
  close(): Promise<void> {
    this.#closed ??= Promise.all(this.#loops).then(async () => {
      await Promise.all(this.#idle.splice(0).map((thread) => thread.stop()));
    });
    return this.#closed;
  }

  async #submit(call: Call): Promise<Model> {
    if (this.#closed) throw new DpamError("POOL_CLOSED", "The pool is closed, and takes no more jobs.");
    const { signal } = call.options;
    signal?.throwIfAborted();
    const controller = new AbortController();
    const forget = signal && onAbort(signal, () => controller.abort(signal.reason));
    return new Promise<Model>((resolve, reject) => {
      const task = { call, controller, resolve, reject };
      controller.signal.addEventListener("abort", () => {
        this.#waiting.delete(task);
        reject(controller.signal.reason);
      });
      this.#waiting.add(task);
      if (this.#loops.size < this.threads) this.#startLoop();
    }).finally(forget);
  }

  #startLoop(): void {
    const loop = Promise.resolve().then(async () => {
      // A set's iterator passes over what has been deleted, and goes on to what is added.
      for (const task of this.#waiting) {
        this.#waiting.delete(task);
        await this.#run(task).catch(task.reject);
      }
      this.#loops.delete(loop);
    });
    this.#loops.add(loop);
  }

  async #run({ call, controller, resolve }: Task): Promise<void> {
    const { signal } = controller;
    const transfer: ArrayBuffer[] = [];
    const job = await packJob(call, transfer, new Pace(signal));
    const accelerator = call.options.backend === "ts" ? undefined : await openAccelerator();
    signal.throwIfAborted();
    const onProgress = (progress: Progress): void => {
      try {
        if (!signal.aborted) call.options.onProgress?.(progress);
      } catch (error) {
        controller.abort(error);
      }
    };
    let thread = this.#idle.pop();
    while (thread?.isDead) thread = this.#idle.pop();
    try {
      thread ??= new PoolThread();
      const file = await thread.run(job, transfer, signal, onProgress);
      if (file) resolve(new Model(file, accelerator));
    } catch (error) {
      throw error instanceof DpamError ? error : workerFailed(error);
    } finally {
      if (thread) this.#idle.push(thread);
    }
  }
}

/** Threads start when they are first needed. While the pool has no job, it does not keep the process alive. */
export function createPool(options: PoolOptions = {}): Pool {
  checkNames(options, "createPool", ["threads"]);
  checkOptions(options, { threads: RULES.threads }, []);
  return new Pool(options.threads ?? availableParallelism());
}

// Worker threads, where the runtime is Node and the package is not bundled. Elsewhere there are none, and folds run
// in place. Node's modules are fetched at run time so that a bundler never sees them.
import type { Worker } from "node:worker_threads";
import { DpamError, type ErrorCode } from "../errors.js";
import type { Job, Result, Trial } from "./fold.js";
import type { Split } from "./splits.js";

export type Request = { kind: "open"; job: Job; splits: Split[] } | { kind: "trial"; trial: Trial } | { kind: "close" };

export interface Reply {
  results?: Result[];
  error?: { message: string; code: ErrorCode | undefined };
}

/** An idle worker waits this long for the next fit, with its code already compiled. */
const IDLE_MS = 10_000;

export function coreCount(): number {
  return globalThis.process?.getBuiltinModule?.("node:os")?.availableParallelism() ?? 1;
}

export class Thread {
  static readonly #idle: Thread[] = [];
  static #busy = 0;
  readonly #worker: Worker;
  readonly #waiting: { resolve: (reply: Reply) => void; reject: (error: Error) => void }[] = [];
  #failure: Error | undefined;
  #timer: NodeJS.Timeout | undefined;

  private constructor(worker: Worker) {
    this.#worker = worker;
    const fail = (error: Error): void => {
      this.#failure ??= error;
      for (const { reject } of this.#waiting.splice(0)) reject(error);
    };
    worker.on("message", (reply: Reply) => this.#waiting.shift()?.resolve(reply));
    worker.on("error", fail);
    worker.on("exit", () => fail(new Error("A worker thread stopped.")));
  }

  /** A thread, unless none can start or `limit` are busy, as when many fits run at once. */
  static take(limit: number): Thread | undefined {
    if (Thread.#busy >= limit) return undefined;
    const thread = Thread.#idle.pop() ?? Thread.#start();
    if (!thread) return undefined;
    clearTimeout(thread.#timer);
    thread.#worker.ref();
    Thread.#busy++;
    return thread;
  }

  static #start(): Thread | undefined {
    try {
      const here = import.meta.url;
      const path = new URL(here.replace(/\/tune\/threads\.js$/, "/tune/worker.js"));
      if (path.href === here) return undefined;
      const { Worker } = process.getBuiltinModule("node:worker_threads");
      // Flags such as --input-type, inherited from the host, would keep the worker from starting.
      return new Thread(new Worker(path, { execArgv: [] }));
    } catch {
      return undefined;
    }
  }

  async ask(request: Request): Promise<Result[]> {
    if (this.#failure) throw this.#failure;
    const { results = [], error } = await new Promise<Reply>((resolve, reject) => {
      this.#waiting.push({ resolve, reject });
      this.#worker.postMessage(request);
    });
    if (error) throw error.code ? new DpamError(error.code, error.message) : new Error(error.message);
    return results;
  }

  /** From here on the thread does not keep the process alive. One that is still at work is stopped. */
  release(): void {
    Thread.#busy--;
    this.#worker.unref();
    const stop = (): void => {
      if (Thread.#idle.includes(this)) Thread.#idle.splice(Thread.#idle.indexOf(this), 1);
      void this.#worker.terminate();
    };
    if (this.#failure || this.#waiting.length > 0) stop();
    else {
      this.ask({ kind: "close" }).catch(stop);
      this.#timer = setTimeout(stop, IDLE_MS).unref();
      Thread.#idle.push(this);
    }
  }
}

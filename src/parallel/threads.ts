// Worker threads, where the runtime is Node and the package is not bundled. Elsewhere there are none, and folds run
// in place. Node's modules are fetched at run time so that a bundler never sees them.
import type { Worker } from "node:worker_threads";
import type { Result, Trial } from "../tune/fold.js";
import type { Job } from "../tune/learner.js";
import type { Split } from "../tune/splits.js";

export type Request = { kind: "open"; job: Job; splits: Split[] } | { kind: "trial"; trial: Trial } | { kind: "close" };

/** Undefined if the worker failed. */
export type Reply = Result[] | undefined;

/** An idle worker waits this long for the next fit, with its code already compiled. */
const IDLE_MS = 10_000;

export function coreCount(): number {
  return globalThis.process?.getBuiltinModule?.("node:os")?.availableParallelism() ?? 1;
}

export class Thread {
  static readonly #idle: Thread[] = [];
  static #busy = 0;
  readonly #worker: Worker;
  readonly #waiting: ((reply: Reply) => void)[] = [];
  #isDead = false;
  #timer: NodeJS.Timeout | undefined;

  private constructor(worker: Worker) {
    this.#worker = worker;
    const die = (): void => {
      this.#isDead = true;
      for (const resolve of this.#waiting.splice(0)) resolve(undefined);
    };
    worker.on("message", (reply: Reply) => this.#waiting.shift()?.(reply));
    worker.on("error", die);
    worker.on("exit", die);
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
      const path = new URL(here.replace(/\/parallel\/threads\.js$/, "/parallel/worker.js"));
      if (path.href === here) return undefined;
      const { Worker } = process.getBuiltinModule("node:worker_threads");
      // Flags such as --input-type, inherited from the host, would keep the worker from starting.
      return new Thread(new Worker(path, { execArgv: [] }));
    } catch {
      return undefined;
    }
  }

  async ask(request: Request): Promise<Reply> {
    if (this.#isDead) return undefined;
    try {
      this.#worker.postMessage(request);
    } catch {
      // There was no room for a copy of the table.
      return undefined;
    }
    return new Promise((resolve) => this.#waiting.push(resolve));
  }

  /** From here on the thread does not keep the process alive. One that is still at work is stopped. */
  release(): void {
    Thread.#busy--;
    this.#worker.unref();
    const stop = (): void => {
      if (Thread.#idle.includes(this)) Thread.#idle.splice(Thread.#idle.indexOf(this), 1);
      void this.#worker.terminate();
    };
    if (this.#isDead || this.#waiting.length > 0) stop();
    else {
      void this.ask({ kind: "close" });
      this.#timer = setTimeout(stop, IDLE_MS).unref();
      Thread.#idle.push(this);
    }
  }
}

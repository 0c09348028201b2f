import { Worker } from "node:worker_threads";
import { DpamError } from "../errors.js";
import type { Progress } from "../training/options.js";
import type { ModelFile } from "../types.js";
import type { Job, Reply, Request } from "./messages.js";

export function workerFailed(cause: unknown): DpamError {
  const why = cause instanceof Error ? cause.message : String(cause);
  return Object.assign(new DpamError("WORKER_FAILED", `The worker thread of this job stopped: ${why}`), { cause });
}

interface Running {
  resolve(file: ModelFile | undefined): void;
  reject(error: DpamError): void;
  onProgress(progress: Progress): void;
}

/** One worker of a pool. It keeps the process alive only while it has a job. */
export class PoolThread {
  readonly #worker: Worker;
  #running: Running | undefined;
  #isDead = false;

  constructor() {
    // Flags such as --input-type, inherited from the host, would keep the worker from starting.
    this.#worker = new Worker(new URL("./worker.js", import.meta.url), { execArgv: [] });
    this.#worker.on("message", (reply: Reply) => this.#hear(reply));
    this.#worker.on("messageerror", (error) => this.#die(error));
    this.#worker.on("error", (error) => this.#die(error));
    this.#worker.on("exit", (code) => this.#die(`it exited with code ${code}.`));
    this.#worker.unref();
  }

  get isDead(): boolean {
    return this.#isDead;
  }

  /** Gives no file if the job was aborted. It ends only when the thread is free again, or dead. */
  run(
    job: Job,
    transfer: ArrayBuffer[],
    signal: AbortSignal,
    onProgress: Running["onProgress"],
  ): Promise<ModelFile | undefined> {
    this.#post({ kind: "start", job }, transfer);
    this.#worker.ref();
    return new Promise((resolve, reject) => {
      const running = { resolve, reject, onProgress };
      this.#running = running;
      signal.addEventListener("abort", () => this.#running === running && this.#post({ kind: "abort" }));
    });
  }

  async stop(): Promise<void> {
    await this.#worker.terminate();
  }

  #post(request: Request, transfer?: ArrayBuffer[]): void {
    this.#worker.postMessage(request, transfer);
  }

  #hear(reply: Reply): void {
    if (reply.kind === "progress") this.#running?.onProgress(reply.progress);
    else if (reply.kind === "refused") this.#end()?.reject(new DpamError(reply.code, reply.message));
    else this.#end()?.resolve(reply.kind === "done" ? reply.file : undefined);
  }

  #die(cause: unknown): void {
    this.#isDead = true;
    this.#end()?.reject(workerFailed(cause));
    void this.stop();
  }

  #end(): Running | undefined {
    const running = this.#running;
    this.#running = undefined;
    if (running) this.#worker.unref();
    return running;
  }
}

/** Milliseconds of work between turns of the event loop. */
const SLICE = 30;

function nextTurn(): Promise<void> {
  return new Promise((resolve) => {
    if (typeof setImmediate === "function") setImmediate(resolve);
    else {
      // Browsers slow timers down, most of all in a hidden tab, but not messages.
      const { port1, port2 } = new MessageChannel();
      port1.onmessage = () => {
        port1.close();
        resolve();
      };
      port2.postMessage(null);
    }
  });
}

/** Keeps long work responsive. In a loop, write `if (pace.due()) await pace.breathe()`. */
export class Pace {
  readonly signal: AbortSignal | undefined;
  readonly #onBreath: (() => void) | undefined;
  #next = performance.now() + SLICE;

  constructor(signal?: AbortSignal, onBreath?: () => void) {
    signal?.throwIfAborted();
    this.signal = signal;
    this.#onBreath = onBreath;
  }

  due(): boolean {
    return performance.now() >= this.#next;
  }

  /** Lets timers and messages run, and throws the signal's reason once it is aborted. */
  async breathe(): Promise<void> {
    this.#onBreath?.();
    await nextTurn();
    this.signal?.throwIfAborted();
    this.#next = performance.now() + SLICE;
  }

  /** Waits for work on another thread, and keeps breathing meanwhile. */
  async wait<T>(work: Promise<T>): Promise<T> {
    for (;;) {
      let timer: ReturnType<typeof setTimeout> | undefined;
      const slice = new Promise<undefined>((resolve) => {
        timer = setTimeout(() => resolve(undefined), SLICE);
      });
      const done = await Promise.race([work.then((value) => ({ value })), slice]).finally(() => clearTimeout(timer));
      if (done) return done.value;
      await this.breathe();
    }
  }
}

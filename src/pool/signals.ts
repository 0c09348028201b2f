import { cached } from "../arrays.js";

/** Many jobs may share a signal, and Node warns of a leak if one has more than ten listeners. So each gets just one. */
const listeners = new WeakMap<AbortSignal, Set<() => void>>();

/** Calls `listener` when the signal is aborted, unless the function that it returns has been called. */
export function onAbort(signal: AbortSignal, listener: () => void): () => void {
  const all = cached(listeners, signal, () => listen(signal));
  all.add(listener);
  return () => all.delete(listener);
}

function listen(signal: AbortSignal): Set<() => void> {
  const all = new Set<() => void>();
  signal.addEventListener("abort", () => {
    for (const listener of all) listener();
  });
  return all;
}

// One workspace for work that belongs to no fit, or comes before a fit has its own. That work is synchronous, so it
// never overlaps. It is also exact, so nothing depends on whether wasm has been opened yet.
import type { Pointer } from "./pointer.js";
import { Workspace } from "./workspace.js";

/** Values that are copied into kernel memory at a time. They stay in cache until a kernel has read them. */
export const CHUNK = 8192;

let current: Workspace | undefined;
let opening: Promise<Workspace | undefined> | undefined;

/** Moves the shared workspace to wasm and returns it, or undefined where wasm cannot run. */
export function openShared(): Promise<Workspace | undefined> {
  opening ??= Workspace.open("wasm").then(
    (ws) => {
      current = ws;
      return ws;
    },
    () => undefined,
  );
  return opening;
}

export function shared(): Workspace {
  current ??= Workspace.inTypeScript();
  return current;
}

/** Copies the chunk of `values` that starts at `from` into scratch memory. */
export function loadChunk(ws: Workspace, values: Float64Array, from: number): [n: number, x: Pointer] {
  const chunk = values.subarray(from, from + CHUNK);
  const x = ws.scratch("chunk", CHUNK);
  ws.f64.set(chunk, x / 8);
  return [chunk.length, x];
}

/** The least and the greatest value, and how many are NaN. */
export function extent(values: Float64Array): { min: number; max: number; missing: number } {
  const ws = shared();
  const found = ws.scratch("extent", 3);
  ws.view(found, 3).set([Infinity, -Infinity, 0]);
  for (let from = 0; from < values.length; from += CHUNK) ws.kernels.widenExtent(...loadChunk(ws, values, from), found);
  // Adding 0 turns −0 into 0. The backends may differ in which of the two they keep.
  return { min: ws.get(found, 0) + 0, max: ws.get(found, 1) + 0, missing: ws.get(found, 2) };
}

/** The engine's own sort is as fast on fewer values than this. Room for more would stay in use for good. */
const SORTED = [64, 2 ** 17];

/** Sorts values that are not NaN, in place. */
export function sortValues(values: Float64Array): Float64Array {
  const { length } = values;
  if (length < SORTED[0] || length > SORTED[1]) return values.sort();
  const ws = shared();
  const x = ws.scratch("sorted", 2 * length);
  ws.f64.set(values, x / 8);
  ws.kernels.sortValues(length, x, x + 8 * length);
  values.set(ws.view(x, length));
  return values;
}

import { instantiate, instantiateSync } from "@assemblyscript/loader";
import { BINARY } from "./binary.js";
import type { Kernels } from "./interface.js";

export interface WasmKernels extends Kernels {
  memory: WebAssembly.Memory;
  heapBase(): number;
}

function decode(base64: string): Uint8Array<ArrayBuffer> {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

let compiled: Promise<WebAssembly.Module> | undefined;

/** The kernels on a memory of their own. The module is compiled once. Rejects where wasm SIMD cannot run. */
export async function instantiateKernels(): Promise<WasmKernels> {
  compiled ??= WebAssembly.compile(decode(BINARY));
  // `instantiate` looks at `Response`, which takes Node 30 ms to load. Older browsers refuse the other on a page's thread.
  const { instance } = await (globalThis.process ? instantiateSync : instantiate)(await compiled, {});
  // The loader's own `exports` inherit through wrappers; the instance's are the direct entry points. V8 keeps them in a
  // dictionary, and calls them faster from a plain object.
  return { ...instance.exports } as unknown as WasmKernels;
}

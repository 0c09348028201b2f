import { instantiate, instantiateSync } from "@assemblyscript/loader";
import { BINARY } from "./binary.js";
import type { Kernels } from "./interface.js";

export interface WasmKernels extends Kernels {
  memory: WebAssembly.Memory;
  heapBase(): number;
}

function decode(base64: string): Uint8Array<ArrayBuffer> {
  // A loop that runs once is slow, so Node's own decoder saves a first fit some milliseconds.
  if (globalThis.Buffer) return Buffer.from(base64, "base64");
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return bytes;
}

let compiled: WebAssembly.Module | Promise<WebAssembly.Module> | undefined;

/** The kernels on a memory of their own. The module is compiled once. Rejects where wasm SIMD cannot run. */
export async function instantiateKernels(): Promise<WasmKernels> {
  // In Node the asynchronous forms wait for a busy compiler thread, and `instantiate` takes 30 ms to load `Response`.
  // Older browsers refuse the others on a page's thread.
  const isNode = Boolean(globalThis.process);
  compiled ??= isNode ? new WebAssembly.Module(decode(BINARY)) : WebAssembly.compile(decode(BINARY));
  const { instance } = await (isNode ? instantiateSync : instantiate)(await compiled, {});
  // The loader's own `exports` inherit through wrappers; the instance's are the direct entry points. V8 keeps them in a
  // dictionary, and calls them faster from a plain object.
  return { ...instance.exports } as unknown as WasmKernels;
}

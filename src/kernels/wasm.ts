import { instantiate } from "@assemblyscript/loader";
import { BINARY } from "./binary.js";
import type { Kernels } from "./interface.js";

export interface WasmKernels extends Kernels {
  memory: WebAssembly.Memory;
  heapBase(): number;
}

let compiled: Promise<WebAssembly.Module> | undefined;

/** The kernels on a memory of their own. The module is compiled once. Rejects where wasm SIMD cannot run. */
export async function instantiateKernels(): Promise<WasmKernels> {
  compiled ??= WebAssembly.compile(Uint8Array.from(atob(BINARY), (byte) => byte.charCodeAt(0)));
  // The loader's own `exports` inherit through wrappers; the instance's are the direct entry points.
  const { instance } = await instantiate(await compiled, {});
  return instance.exports as unknown as WasmKernels;
}

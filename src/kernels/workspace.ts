import { DpamError } from "../errors.js";
import type { Heap, Kernels, Pointer } from "./interface.js";
import { twinKernels } from "./twins/index.js";
import { instantiateKernels, type WasmKernels } from "./wasm.js";

export type Backend = "wasm" | "ts";

const PAGE = 65536;
/** All that 32-bit pointers reach, less a page so that no end address wraps to 0. */
export const MEMORY_LIMIT = 2 ** 32 - PAGE;
/** Kernels may read one vector past the end of an array. */
const PADDING = 16;
/**
 * Memory never shrinks, so only a workspace this small is kept for the next fit. A wasm one starts at this size
 * (asconfig.json), which costs nothing until it is written: once any memory has grown, V8 runs every typed-array loop
 * of the thread more slowly.
 */
const KEEP_BYTES = 128 * 2 ** 20;

/** One job's linear memory, and the kernels that work on it. Nothing else owns or frees memory. */
export class Workspace implements Heap {
  static readonly #idle = new Map<Backend, Workspace>();
  f64 = new Float64Array(0);
  i32 = new Int32Array(0);
  u16 = new Uint16Array(0);
  readonly backend: Backend;
  readonly kernels: Kernels;
  readonly #memory: WebAssembly.Memory | undefined;
  readonly #base: Pointer;
  #top: Pointer;
  /** Memory past this has never been written, so it is zero and takes no room yet. */
  #touched: Pointer;
  #freed = new Map<number, Pointer[]>();
  #scratch = new Map<string, { at: Pointer; length: number }>();

  private constructor(wasm?: WasmKernels) {
    this.backend = wasm ? "wasm" : "ts";
    this.kernels = wasm ?? twinKernels(this);
    this.#memory = wasm?.memory;
    this.#base = Math.ceil((wasm?.heapBase() ?? 1) / 64) * 64;
    this.#top = this.#base;
    this.#touched = this.#base;
    this.reserve(PAGE);
  }

  static inTypeScript(): Workspace {
    return new Workspace();
  }

  /** Without a `backend`: wasm where it can run, else TypeScript. */
  static async open(backend?: Backend): Promise<Workspace> {
    const idle = Workspace.#idle.get(backend ?? "wasm");
    if (idle) {
      Workspace.#idle.delete(idle.backend);
      return idle;
    }
    if (backend === "ts") return new Workspace();
    try {
      return new Workspace(await instantiateKernels());
    } catch (cause) {
      if (backend === undefined) return Workspace.open("ts");
      throw new DpamError("NO_WASM", `Option "backend" is "wasm", but WebAssembly SIMD cannot run here: ${cause}`);
    }
  }

  /** Gives the workspace back. Its pointers are void from here on. */
  close(): void {
    this.#top = this.#base;
    this.#freed.clear();
    this.#scratch.clear();
    if (this.f64.byteLength <= KEEP_BYTES) Workspace.#idle.set(this.backend, this);
  }

  /** Makes room for `bytes` more at once, which saves the TypeScript backend from copying as it grows. */
  reserve(bytes: number): void {
    const needed = this.#top + bytes + PADDING;
    if (needed <= this.f64.byteLength) return;
    const size = Math.ceil(Math.min(Math.max(needed, 1.5 * this.f64.byteLength), MEMORY_LIMIT) / PAGE) * PAGE;
    const buffer = needed <= MEMORY_LIMIT ? this.#grow(size) : undefined;
    if (!buffer) {
      throw new DpamError(
        "TOO_LARGE",
        `The fit needs more than ${(needed / 2 ** 30).toFixed(2)} GiB of memory, which it cannot get. Use fewer rows, features or knots, or a larger rho.`,
      );
    }
    this.f64 = new Float64Array(buffer);
    this.i32 = new Int32Array(buffer);
    this.u16 = new Uint16Array(buffer);
  }

  #grow(size: number): ArrayBuffer | undefined {
    try {
      if (this.#memory) {
        // Even growing by 0 pages would detach the buffer.
        const missing = size - this.#memory.buffer.byteLength;
        if (missing > 0) this.#memory.grow(missing / PAGE);
        return this.#memory.buffer;
      }
      const larger = new Float64Array(size / 8);
      larger.set(this.f64.subarray(0, this.#touched / 8));
      return larger.buffer;
    } catch {
      return undefined;
    }
  }

  /** Room for `length` doubles, set to zero. */
  doubles(length: number): Pointer {
    const bytes = Math.ceil(length / 2) * 16;
    let at = this.#freed.get(bytes)?.pop();
    if (at === undefined) {
      this.reserve(bytes);
      at = this.#top;
      this.#top += bytes;
    }
    if (at < this.#touched) this.zero(at, Math.min(bytes, this.#touched - at) / 8);
    this.#touched = Math.max(this.#touched, this.#top);
    return at;
  }

  /** Lets a later request of the same length use this room. */
  free(at: Pointer, length: number): void {
    const bytes = Math.ceil(length / 2) * 16;
    const freed = this.#freed.get(bytes);
    if (freed) freed.push(at);
    else this.#freed.set(bytes, [at]);
  }

  /** Takes back all that `work` allocates. Nothing that outlives it may allocate meanwhile. */
  async borrow<T>(work: () => Promise<T>): Promise<T> {
    const [top, freed, scratch] = [this.#top, this.#freed, this.#scratch];
    [this.#freed, this.#scratch] = [new Map(), new Map(scratch)];
    try {
      return await work();
    } finally {
      [this.#top, this.#freed, this.#scratch] = [top, freed, scratch];
    }
  }

  /** Room that all callers with this `name` share. Its contents last until the next call with that name. */
  scratch(name: string, length: number): Pointer {
    let found = this.#scratch.get(name);
    if (!found || found.length < length) {
      const larger = Math.max(length, 2 * (found?.length ?? 0));
      found = { at: this.doubles(larger), length: larger };
      this.#scratch.set(name, found);
    }
    return found.at;
  }

  store(values: ArrayLike<number>): Pointer {
    const at = this.doubles(values.length);
    this.f64.set(values, at / 8);
    return at;
  }

  /** Void after the next allocation. */
  view(at: Pointer, length: number): Float64Array {
    return this.f64.subarray(at / 8, at / 8 + length);
  }

  /** Likewise, as 32-bit words. */
  words(at: Pointer, length: number): Int32Array {
    return this.i32.subarray(at / 4, at / 4 + length);
  }

  get(array: Pointer, index: number): number {
    return this.f64[(array >>> 3) + index];
  }

  set(array: Pointer, index: number, value: number): void {
    this.f64[(array >>> 3) + index] = value;
  }

  /** Stores 32-bit words. */
  storeWords(words: ArrayLike<number>): Pointer {
    const at = this.doubles(words.length / 2);
    this.words(at, words.length).set(words);
    return at;
  }

  /** out = factor·x + shift. */
  scale(length: number, factor: number, x: Pointer, shift = 0, out = x): void {
    this.kernels.combine(length, factor, x, 0, x, shift, out);
  }

  /** out += factor·x. */
  add(length: number, factor: number, x: Pointer, out: Pointer): void {
    this.kernels.combine(length, 1, out, factor, x, 0, out);
  }

  /** out = x·y, entry by entry. y is optional. */
  multiply(length: number, x: Pointer, y: Pointer, out: Pointer): void {
    this.kernels.cornerWeights(length, x, 1, y, out);
  }

  zero(at: Pointer, length: number): void {
    this.kernels.fill(length, 0, at);
  }

  copy(from: Pointer, length: number, to: Pointer): void {
    this.kernels.copy(length, from, to);
  }
}

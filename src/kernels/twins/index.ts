import type { Heap, Kernels } from "../interface.js";
import { activeSetTwins } from "./active-set.js";
import { likelihoodTwins } from "./likelihood.js";
import { passTwins } from "./passes.js";
import { solverTwins } from "./solver.js";
import { tensorTwins } from "./tensor.js";
import { vectorTwins } from "./vector.js";

/** The kernels in plain TypeScript, over the same layout of memory as the wasm ones. */
export function twinKernels(heap: Heap): Kernels {
  return {
    ...vectorTwins(heap),
    ...passTwins(heap),
    ...tensorTwins(heap),
    ...activeSetTwins(heap),
    ...likelihoodTwins(heap),
    ...solverTwins(heap),
  };
}

import type { Heap, Kernels } from "../interface.js";
import { activeSetTwins } from "./active-set.js";
import { columnTwins } from "./columns.js";
import { curvatureTwins } from "./curvature.js";
import { binomialTwins } from "./losses/binomial.js";
import { gammaTwins } from "./losses/gamma.js";
import { gaussianTwins } from "./losses/gaussian.js";
import { multinomialTwins } from "./losses/multinomial.js";
import { poissonTwins } from "./losses/poisson.js";
import { quantileTwins } from "./losses/quantile.js";
import { tweedieTwins } from "./losses/tweedie.js";
import { passTwins } from "./passes.js";
import { solverTwins } from "./solver.js";
import { tensorTwins } from "./tensor.js";
import { vectorTwins } from "./vector.js";

/** The kernels in plain TypeScript, over the same layout of memory as the wasm ones. */
export function twinKernels(heap: Heap): Kernels {
  return {
    ...vectorTwins(heap),
    ...curvatureTwins(heap),
    ...columnTwins(heap),
    ...passTwins(heap),
    ...tensorTwins(heap),
    ...activeSetTwins(heap),
    ...binomialTwins(heap),
    ...gammaTwins(heap),
    ...gaussianTwins(heap),
    ...multinomialTwins(heap),
    ...poissonTwins(heap),
    ...quantileTwins(heap),
    ...tweedieTwins(heap),
    ...solverTwins(heap),
  };
}

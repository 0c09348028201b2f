// Each export is described in src/kernels/*interface.ts. The host owns all memory past `heapBase`.
export { choleskyAppend, choleskyRemove, choleskySolve, worstViolator } from "./active-set";
export { expandAxis, projectAxis } from "./axis";
export { countRows, locate, pickCells, pickValues, widenExtent } from "./columns";
export { cornerBound, curvatureDrift, floorCurvature } from "./curvature";
export { binomialDual, binomialLoss } from "./losses/binomial";
export { gammaDual, gammaLoss } from "./losses/gamma";
export { gaussianDual, gaussianLoss } from "./losses/gaussian";
export { moveShares, multinomialDual, multinomialLoss, renormalize } from "./losses/multinomial";
export { poissonDual, poissonLoss } from "./losses/poisson";
export { quantileDual, quantileLoss } from "./losses/quantile";
export { tweedieDual, tweedieLoss } from "./losses/tweedie";
export { combineCells, cornerWeights, foldPairs, gather, moments, update } from "./passes";
export { countBuckets, keepBuckets, sortValues } from "./ranks";
export { addRows, measureRows, multiplyRows } from "./rows";
export { scan } from "./scan";
export { screenColumns } from "./screen";
export { gatherSolid, updateSolid } from "./solids";
export { outerProduct, stencil } from "./tensor";
export { coordinateProx, proximalStep, shrinkage } from "./threshold";
export {
  absoluteDot,
  addQuotient,
  addStrided,
  combine,
  copy,
  dot,
  extrapolate,
  fill,
  mixColumns,
  sum,
  weightedDot,
} from "./vector";

export function heapBase(): usize {
  return __heap_base;
}

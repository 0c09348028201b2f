export { fit } from "./fit/fit.js";
export type { FitOptions, Progress, SolverName } from "./fit/options.js";
export { type BlockOptions, type BlockResult, solveBlock } from "./fit/solve-block.js";
export * from "./predict.js";
export { fitPath, type PathOptions, type PathPoint } from "./tune/path.js";

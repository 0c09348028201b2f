export type { Data } from "./data/table.js";
export { DpamError, type ErrorCode } from "./errors.js";
export { fit } from "./fit/fit.js";
export type { FitOptions, Progress, SolverName } from "./fit/options.js";
export { type BlockOptions, type BlockResult, solveBlock } from "./fit/solve-block.js";
export { loadModel } from "./load.js";
export type { Explanation, Model, PredictOptions } from "./model/model.js";
export type * from "./model/types.js";
export { fitPath, type PathOptions, type PathPoint } from "./tune/path.js";

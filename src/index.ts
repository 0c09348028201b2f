export { fit } from "./fit/fit.js";
export type { FitOptions, Progress, SolverName } from "./fit/options.js";
export * from "./predict.js";

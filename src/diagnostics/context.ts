import type { Dataset } from "../data/dataset.js";
import type { Pace } from "../pace.js";
import type { FitOptions } from "../training/options.js";
import type { Training } from "../training/run.js";
import type { Standardized } from "../training/standardize.js";

/** The rows of a fit, as far as describing and judging its solution go. */
export interface Context {
  options: FitOptions;
  dataset: Dataset;
  standard: Standardized;
  training: Training;
  pace: Pace;
}

import { openAccelerator } from "../basis/accelerator.js";
import { type Dataset, featureNames, type HeldOut, readDataset, readHeldOut } from "../data/dataset.js";
import { notationOf } from "../data/notation.js";
import { forTuning } from "../data/prepare.js";
import { type Data, toTable } from "../data/table.js";
import { Description, volumesOf } from "../diagnostics/describe.js";
import { badOption, DpamError, quote } from "../errors.js";
import { familyOf } from "../families/index.js";
import { openShared } from "../kernels/shared.js";
import { Workspace } from "../kernels/workspace.js";
import type { Accelerator } from "../model/evaluate.js";
import { Pace } from "../pace.js";
import { checkTableSize } from "../training/limits.js";
import type { FitOptions } from "../training/options.js";
import { basisOptions, Recipe } from "../training/recipe.js";
import { Training } from "../training/run.js";
import { restandardize, type Standardized, standardize } from "../training/standardize.js";
import type { Notation } from "../types.js";
import { Reporter } from "./progress.js";
import { checkSolver } from "./solve.js";

/** What every part of one call to `fit` or `fitPath` shares. */
export interface Session {
  options: FitOptions;
  dataset: Dataset;
  standard: Standardized;
  validation: HeldOut | undefined;
  description: Description;
  notation: Notation | undefined;
  accelerator: Accelerator | undefined;
  recipe: Recipe;
  training: Training;
  pace: Pace;
  progress: Reporter;
}

/** Refuses options that are sound alone but not together. `isExhaustive`: whether nothing is tuned. */
export function checkCombination(options: FitOptions, isExhaustive: boolean): void {
  const { interactions, order, validation } = options;
  if (isExhaustive && options.maxInteractions !== undefined) {
    throw badOption(
      'Option "maxInteractions" steers tuning, and with both penalties given nothing is tuned. List "interactions" instead.',
    );
  }
  const ofFolds = (["folds", "groups", "time"] as const).find((name) => options[name] !== undefined);
  if (ofFolds && validation !== undefined) {
    throw badOption(`Give option "${ofFolds}" or option "validation", not both.`);
  }
  const wide = order === undefined ? undefined : interactions?.find((names) => names.length > order);
  if (wide) throw badOption(`Option "interactions" lists ${quote(wide)}, but "order" is ${order}.`);
  const highest =
    order ?? (interactions ?? []).reduce((most, names) => Math.max(most, names.length), interactions ? 1 : 2);
  for (const name of ["knots", "rho", "lambda"] as const) {
    const value = options[name];
    if (Array.isArray(value) && (value.length < highest || (order !== undefined && value.length > order))) {
      throw badOption(`Option "${name}" needs one value for each of ${highest} orders, not ${value.length}.`);
    }
  }
}

/** Reads the data, lends `work` a session, and gives its memory back afterwards. */
export async function withSession<T>(
  data: Data,
  options: FitOptions,
  isExhaustive: boolean,
  work: (session: Session) => Promise<T>,
): Promise<T> {
  checkCombination(options, isExhaustive);
  const progress = new Reporter(options.onProgress);
  const pace = new Pace(options.signal, () => progress.report());
  const table = toTable(data);
  if (table.rows === 0) throw new DpamError("BAD_DATA", "The data have no rows.");
  const names = featureNames(table, options);
  checkTableSize(table, names, options, isExhaustive);
  progress.report();
  if (options.backend !== "ts") await openShared();
  const read = await readDataset(table, names, options, pace);
  const dataset = isExhaustive ? read : await forTuning(read, table, options, pace);
  return withDataset({ options, notation: notationOf(data), pace, progress }, dataset, work, !isExhaustive);
}

/** Lends `work` a session on rows that are already read. */
export async function withDataset<T>(
  { options, notation, pace, progress }: Pick<Session, "options" | "notation" | "pace" | "progress">,
  dataset: Dataset,
  work: (session: Session) => Promise<T>,
  isTuned = true,
): Promise<T> {
  if (pace.due()) await pace.breathe();
  checkSolver(options, familyOf(dataset.response));
  const isGiven = options.rho !== undefined && options.lambda !== undefined;
  const standard = standardize({ ...dataset.response, isTuned: isTuned && !isGiven });
  if (dataset.columns.length === 0)
    dataset.warnings.push("No column can serve as a feature, so the model is a constant.");
  else if (standard.spread === 0 && !standard.response.offset)
    dataset.warnings.push("The target is constant, and so is the model.");
  const validation = options.validation && restandardize(readHeldOut(options.validation, dataset, options), standard);
  if (pace.due()) await pace.breathe();
  const description = new Description(dataset.columns, volumesOf(dataset.response, options));
  const accelerator = options.backend === "ts" ? undefined : await openAccelerator();
  const ws = await Workspace.open(options.backend);
  if (ws.backend === "ts" && options.backend === undefined) {
    dataset.warnings.push("WebAssembly cannot run here, so the fit used the slower TypeScript backend.");
  }
  try {
    const training = new Training(ws, dataset.columns, standard, pace);
    const recipe = new Recipe(dataset, basisOptions(options, isTuned));
    return await work({
      options,
      dataset,
      standard,
      validation,
      description,
      notation,
      accelerator,
      recipe,
      training,
      pace,
      progress,
    });
  } finally {
    ws.close();
  }
}

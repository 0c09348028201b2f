import { fit } from "../api/fit.js";
import { Reporter } from "../api/progress.js";
import { checkCombination, type Session, withDataset } from "../api/session.js";
import { droppedWarning, featureNames } from "../data/dataset.js";
import { withNotation } from "../data/notation.js";
import { otherNeeds } from "../data/response.js";
import { pickRoles, RESPONSE_ROLES, ROLES } from "../data/roles.js";
import { missingColumn, toTable } from "../data/table.js";
import { DpamError, quote } from "../errors.js";
import type { Model } from "../model/model.js";
import { Pace } from "../pace.js";
import { withFolds } from "../parallel/scheduler.js";
import { rescaled, tunedIn } from "../problem/tuning.js";
import { checkTableSize } from "../training/limits.js";
import type { FitOptions } from "../training/options.js";
import type { Penalties } from "../training/run.js";
import { penaltyScale } from "../tune/scale.js";
import { search } from "../tune/search.js";
import { type LargeOptions, SAMPLE_ROWS, takeLargeOptions } from "./options.js";
import { Passes } from "./passes.js";
import { isUnderSampled, sampleDataset, targetOf, withWholeSeasons } from "./sample.js";
import type { Source, SurveyRequest } from "./source.js";
import { type Chosen, fitWhole, MOST_SCANS } from "./whole.js";

/** The features, and then the other columns that the fit reads. */
function select(all: string[], options: LargeOptions): string[] {
  const roles = ROLES.map((role) => options[role]).filter((name) => name !== undefined);
  const absent = roles.find((name) => !all.includes(name));
  if (absent !== undefined) throw missingColumn(absent, all);
  const features = featureNames(toTable(Object.fromEntries(all.map((name) => [name, []]))), options);
  return [...new Set([...features, ...roles])];
}

function requestOf(options: LargeOptions): SurveyRequest {
  const { time, backend, special, categorical = [], numeric = [], sampleRows = SAMPLE_ROWS } = options;
  return {
    ...pickRoles(options, RESPONSE_ROLES),
    ...{ backend, categorical, special, sampleRows },
    numeric: time === undefined || categorical.includes(time) ? numeric : [...numeric, time],
    seed: [...String(options.seed ?? 0)].reduce(
      (hash, letter) => (Math.imul(hash, 31) + letter.charCodeAt(0)) >>> 0,
      0,
    ),
    select: (all) => select(all, options),
  };
}

async function chooseGiven(session: Session): Promise<Chosen> {
  const penalties = penaltyScale(session).given as Penalties;
  const chosen = { shapes: session.recipe.allShapes(), penalties, samplePenalties: penalties, found: {} };
  if (session.options.folds === undefined) return chosen;
  const { validation } = await withFolds(session, (folds) => folds.judge({ penalties }));
  return { ...chosen, found: { validation } };
}

async function chooseTuned(session: Session, rows: number): Promise<Chosen> {
  const { options, dataset, recipe } = session;
  const choice = await withFolds(session, (folds) => search(session, folds));
  // Tuning cannot judge a column's effect where the sample has no row, so all rows get to.
  const kept = new Set(choice.shapes.map(({ features }) => String(features)));
  const unjudged = (recipe.listed ?? recipe.features.map((j) => [j])).filter(
    (features) => features.length === 1 && !kept.has(String(features)) && isUnderSampled(dataset.columns[features[0]]),
  );
  return {
    shapes: [...recipe.shapes(unjudged), ...choice.shapes],
    penalties: rescaled(choice.penalties, tunedIn(options), dataset.response.y.length, rows),
    samplePenalties: choice.penalties,
    found: choice,
  };
}

/**
 * Fits a table that need not fit in memory. It tunes on a uniform sample, and then reaches the optimum of all rows in a
 * few passes over the source. The duality gap is that of all rows.
 */
export async function fitLarge(source: Source, given: LargeOptions): Promise<Model> {
  if (typeof source?.survey !== "function") {
    throw new DpamError(
      "BAD_DATA",
      `fitLarge takes a source, such as fromFiles or fromChunks returns, not ${quote(source)}.`,
    );
  }
  const taken = takeLargeOptions(given);
  checkCombination(taken as FitOptions, taken.rho !== undefined && taken.lambda !== undefined);
  const passes = new Passes(taken);
  const survey = await passes.survey(source, requestOf(taken));
  if (survey.rows === 0) {
    throw new DpamError("BAD_DATA", `No row of the source has a value for ${quote(taken.target)}${otherNeeds(taken)}.`);
  }
  const response = targetOf(survey, taken);

  // The sample lacks the columns that are not used, so the options must not name them.
  const { sampleRows: _, ...rest } = taken;
  const sampled = (list?: readonly string[]): string[] | undefined =>
    list?.filter((name) => survey.summaries.has(name));
  const [exclude, categorical, numeric, features] = [rest.exclude, rest.categorical, rest.numeric, rest.features].map(
    sampled,
  );
  const options = { ...rest, exclude, categorical, numeric, features, onProgress: passes.report };
  const table = toTable(survey.sample);
  if (table.rows >= survey.rows) {
    const model = await fit(withNotation(survey.sample, survey.notation), options);
    const { droppedRows } = survey;
    if (droppedRows > 0) model.diagnostics.warnings.unshift(droppedWarning(droppedRows));
    Object.assign(model.diagnostics, { droppedRows, passes: passes.count });
    return model;
  }

  const isGiven = options.rho !== undefined && options.lambda !== undefined;
  const names = featureNames(table, options);
  checkTableSize(table, names, options, isGiven);
  const progress = new Reporter(passes.report);
  const pace = new Pace(options.signal, () => progress.report());
  const read = await sampleDataset(survey, names, response, options, pace);
  const dataset = isGiven ? read : withWholeSeasons(read, options);
  const call = {
    options: { ...options, maxCycles: options.maxCycles ?? MOST_SCANS },
    notation: survey.notation,
    pace,
    progress,
  };
  return withDataset(call, dataset, async (session) => {
    const chosen = await (isGiven ? chooseGiven(session) : chooseTuned(session, survey.rows));
    return fitWhole(session, passes, options, chosen);
  });
}

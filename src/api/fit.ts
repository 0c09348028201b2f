import { casesPerRow } from "../data/evidence.js";
import type { Data } from "../data/table.js";
import type { Model } from "../model/model.js";
import { withFolds } from "../parallel/scheduler.js";
import { rescaled, tunedIn } from "../problem/tuning.js";
import type { FitOptions } from "../training/options.js";
import type { Penalties } from "../training/run.js";
import { penaltyScale } from "../tune/scale.js";
import { search } from "../tune/search.js";
import { finish, openRun } from "./finish.js";
import { RULES, takeOptions } from "./options.js";
import { reviewed } from "./reviewed.js";
import { type Session, withSession } from "./session.js";

/** A fold that lacks a class puts its intercept further out than this, where the loss is too flat for the solver to return. */
const FAR = 15;

async function fitGiven(session: Session): Promise<Model> {
  const penalties = penaltyScale(session).given as Penalties;
  const run = await openRun(session, session.recipe.allShapes());
  if (session.options.folds === undefined) return finish(session, run, penalties, {});
  const { validation } = await withFolds(session, (folds) => folds.judge({ penalties }));
  return finish(session, run, penalties, { validation });
}

async function fitTuned(session: Session): Promise<Model> {
  const choice = await withFolds(session, (folds) => search(session, folds));
  const isAuto = (session.options.solver ?? "auto") === "auto";
  const run = (isAuto && choice.run) || (await openRun(session, choice.shapes));
  const isNear = run.problem.rows.intercepts().every((own, k) => Math.abs(choice.start.intercepts[k] - own) < FAR);
  // A named solver starts from zero, as in the paper, so that its trace shows all its work.
  if (isAuto && isNear && run !== choice.run) await run.adopt(choice.start);
  const penalties = rescaled(choice.penalties, tunedIn(session.options), 1, casesPerRow(session.dataset));
  const model = await finish(session, run, penalties, choice);
  return reviewed(session, run, penalties, model, fitTuned);
}

/** Fits a doubly penalized ANOVA model. Whichever of `rho` and `lambda` is not given is tuned on held-out rows. */
export async function fit(data: Data, given: FitOptions): Promise<Model> {
  const options = takeOptions(given, RULES, ["target"]);
  const isGiven = options.rho !== undefined && options.lambda !== undefined;
  return withSession(data, options, isGiven, isGiven ? fitGiven : fitTuned);
}

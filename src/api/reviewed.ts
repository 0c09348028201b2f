import { leaveOut } from "../data/prepare.js";
import { review } from "../diagnostics/review.js";
import type { Model } from "../model/model.js";
import type { Penalties, Run } from "../training/run.js";
import { type Session, withDataset } from "./session.js";

/**
 * The finished model, with its warnings. If the residuals of its `run` show a few wild rows, then instead the model
 * that `fitAgain` makes from the rows `without` them.
 */
export async function reviewed(
  session: Session,
  run: Run,
  penalties: Penalties,
  model: Model,
  fitAgain: (session: Session) => Promise<Model>,
  without = leaveOut,
): Promise<Model> {
  const { dataset, options, pace } = session;
  const { mistakes, warnings } = await review(session, run, penalties);
  if (mistakes.length > 0) {
    dataset.warnings.push(...warnings);
    return withDataset(session, await without(dataset, mistakes, options, pace), fitAgain);
  }
  model.diagnostics.warnings.push(...warnings);
  return model;
}

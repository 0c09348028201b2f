import type { Data } from "../data/table.js";
import type { Model } from "../model/model.js";
import { withFolds } from "../parallel/scheduler.js";
import type { FitOptions } from "../training/options.js";
import { penaltiesAt, penaltyScale } from "../tune/scale.js";
import type { Validation } from "../types.js";
import { finish, openRun } from "./finish.js";
import { PENALTY, RULES, type Rule, takeOptions } from "./options.js";
import { type Session, withSession } from "./session.js";

export interface PathOptions extends FitOptions {
  /** Here an array is the grid of values to try, not a value per order. */
  rho?: number | readonly number[];
  lambda?: number | readonly number[];
}

export interface PathPoint {
  rho: number;
  lambda: number;
  /** The held-out score. `model.diagnostics.validation` has its metric and baseline. */
  score: number;
  /** Whether no point scores better. Of equals, the first. */
  best: boolean;
  model: Model;
}

const GRID: Rule = [
  `${PENALTY[0]}, or an array of them`,
  (value) => [value].flat().length > 0 && [value].flat().every(PENALTY[1]),
];
/** The default grid, as values of the search's scale. */
const RHO_SCALES = [1, 0, -1, -2, -3, -4, -5, -6];
const LAMBDA_SCALES = [2, -2, -6];

/** Largest penalties first, and back and forth along ρ, so that each fit starts near its optimum. */
function grid(session: Session, options: PathOptions): { rho: number; lambda: number }[] {
  const { spread, response, penaltyUnit } = session.standard;
  const noise = (spread || 1) / Math.sqrt(response.y.length);
  const values = (name: "rho" | "lambda", scales: number[]): number[] => {
    const usual = (): number[] =>
      scales.map(
        (scale) => penaltiesAt(penaltyScale(session), noise, { scale, sparsity: 1, tilt: 0 })[name][0] * penaltyUnit,
      );
    return [...new Set([options[name] ?? usual()].flat())].sort((a, b) => b - a);
  };
  const rhos = values("rho", RHO_SCALES);
  return values("lambda", LAMBDA_SCALES).flatMap((lambda, k) =>
    (k % 2 ? rhos.toReversed() : rhos).map((rho) => ({ rho, lambda })),
  );
}

/** A certified model, and its held-out score, for each pair of penalties on a grid: by falling λ, then falling ρ. */
export async function fitPath(data: Data, given: PathOptions): Promise<PathPoint[]> {
  const options = takeOptions(given, { ...RULES, rho: GRID, lambda: GRID }, ["target"]);
  return withSession(data, { ...options, rho: undefined, lambda: undefined }, true, async (session) => {
    const { penaltyUnit: unit } = session.standard;
    const points = grid(session, options);
    const penalties = points.map(({ rho, lambda }) => ({ rho: [rho / unit], lambda: [lambda / unit] }));
    const shapes = session.recipe.allShapes();
    const run = await openRun(session, shapes);
    const scores: Validation[] = [];
    // Rows given as `validation` are scored by each finished model instead.
    if (!session.validation) {
      await withFolds(session, async (folds) => {
        for (const [k, at] of penalties.entries()) {
          scores.push((await folds.judge({ penalties: at })).validation);
          session.progress.advance("tuning", (k + 1) / (2 * points.length));
        }
      });
    }
    const path: PathPoint[] = [];
    for (const [k, point] of points.entries()) {
      if ((options.solver ?? "auto") !== "auto")
        await run.adopt({ intercepts: run.problem.rows.intercepts(), pieces: [] });
      const atPoint = { ...session, options: { ...options, ...point } };
      const model = await finish(
        atPoint,
        run,
        penalties[k],
        { validation: scores[k] },
        (done) => (k + done) / points.length,
      );
      path.push({ ...point, score: (model.diagnostics.validation as Validation).score, best: false, model });
    }
    path.sort((a, b) => b.lambda - a.lambda || b.rho - a.rho);
    path.reduce((best, point) => (point.score < best.score ? point : best)).best = true;
    return path;
  });
}

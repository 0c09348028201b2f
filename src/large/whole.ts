// The fit on all rows, once the sample has settled the components and the penalties.

import { finish, type Solver } from "../api/finish.js";
import type { Session } from "../api/session.js";
import { sumOf } from "../arrays.js";
import { variancePower } from "../families/exposure.js";
import type { Model } from "../model/model.js";
import { Problem } from "../objective/problem.js";
import type { Rows } from "../rows/rows.js";
import { isBalanced, lossOfShift, shiftFor } from "../training/balance.js";
import { checkPlanSize } from "../training/limits.js";
import type { Shape } from "../training/recipe.js";
import { type Penalties, Run } from "../training/run.js";
import { toScore, totalScore } from "../training/score.js";
import type { Score } from "../types.js";
import { Layout, WholeDesign } from "./frame.js";
import { writeLinks } from "./links.js";
import type { Passes } from "./passes.js";
import { descend, type Start } from "./solve/descend.js";
import { type Totals, toMeans } from "./solve/totals.js";
import type { Roles } from "./source.js";

/** The fit to the sample is only a start, which the sample's own noise puts much further off than this gain. */
const [START_GAIN, START_CYCLES] = [1e-5, 50];
/** A start with fewer sampled rows than this for each coefficient is mostly noise. */
const ROWS_PER_COEFFICIENT = 10;
/** Without "maxCycles", the scans that a fit may take. */
export const MOST_SCANS = 50;

export interface Chosen {
  shapes: Shape[];
  /** For all rows, and those that suit the sample. */
  penalties: Penalties;
  samplePenalties: Penalties;
  found: Parameters<typeof finish>[3];
}

/**
 * Penalties that suit all rows can overfit a small sample, which is then a poor start. So they are doubled while it has
 * too many coefficients, up to the ratio of the noise in the sample's gradient to that in all rows'.
 */
async function fitSample(run: Run, { penalties, samplePenalties }: Chosen, times: number): Promise<void> {
  const { rows, terms } = run.problem;
  const most = penalties === samplePenalties ? Math.sqrt(times) : 1;
  for (let factor = 1; ; factor = Math.min(2 * factor, most)) {
    const [rho, lambda] = [samplePenalties.rho, samplePenalties.lambda].map((own) => own.map((x) => factor * x));
    run.penalize({ rho, lambda });
    await run.backfit.approach(START_GAIN, START_CYCLES);
    if (factor >= most || ROWS_PER_COEFFICIENT * sumOf(terms.map(({ nonzeros }) => nonzeros)) <= rows.count) return;
  }
}

/** Gives the terms that were fitted to the sample the Grams of all rows, of which there are `times` as many. */
async function startFrom(run: Run, design: WholeDesign, totals: Totals, times: number): Promise<Start> {
  const { rows, terms, pace } = run.problem;
  const h = rows.scratch("curvature");
  do rows.loss(0, h);
  while (rows.adapt(h, times));

  const intercepts = rows.intercepts();
  for (const term of terms) intercepts[term.link] -= term.gram.mean(term.values);
  // A class that the sample lacks has run off towards −∞, where its curvature is its probability.
  const classes = new Set(rows.links > 1 ? rows.ws.view(rows.y, rows.count) : [0]);
  for (const [link, { curvature }] of rows.noise().entries()) {
    if (!classes.has(link)) intercepts[link] += Math.log(totals.targets[link].total / curvature);
  }

  const supports = terms.map((term) => run.backfit.step(term).coefficients());
  for (const [k, term] of terms.entries()) {
    if (pace.due()) await pace.breathe();
    design.remeasure(term);
    await term.lasso.restart(supports[k], pace);
    if (term.norm > 0) term.norm = term.measure(Number.MIN_VALUE);
  }
  return { intercepts, supports };
}

/** By how much the sample's loss exceeds its score. Only a rounded corner makes them differ. */
function rounding({ standard }: Session, rows: Rows): number {
  if (!rows.family.smoothing) return 1;
  return (rows.loss() * rows.total) / totalScore(standard.response, rows.ws.view(rows.eta, rows.length)) || 1;
}

/** The score of a mean loss. A deviance or a squared error is twice the loss above the `least` that any model has. */
function scoreAt({ standard }: Session, metric: Score["metric"], loss: number, least: number): number {
  const mean = metric === "log-loss" || metric === "pinball" ? loss : 2 * Math.max(loss - least, 0);
  return toScore(mean, standard.response, standard.unit);
}

export async function fitWhole(session: Session, passes: Passes, roles: Roles, chosen: Chosen): Promise<Model> {
  const { recipe, training, dataset, standard, pace } = session;
  const plans = await recipe.plans(chosen.shapes, pace);
  const { rows, design: sampled } = training.start().problem;
  training.ws.reserve(checkPlanSize(plans, rows.count, rows.family));
  const layout = new Layout(session, roles, plans);
  const frame = () => ({ ...layout.frame, smoothing: rows.family.smoothing });

  session.progress.advance("fitting", 0);
  const measures = await passes.measure(frame(), rows.intercepts());
  const { weight } = measures;
  const totals: Totals = {
    weight,
    constant: measures.constant / weight,
    offset: measures.offset / weight,
    targetOffset: measures.targetOffset / weight,
    targets: toMeans(measures.targets, weight),
    gridOf: (term) => layout.gridOf(term),
    grids: layout.frame.grids.length,
  };
  const baseline = (measures.loss / weight + totals.constant) / rounding(session, rows);

  const design = new WholeDesign(sampled, dataset.columns, layout, measures);
  const run = new Run(new Problem(design, rows, standard.size, pace));
  const { problem } = run;
  await run.use(plans);
  const times = measures.rows / rows.count;
  await fitSample(run, chosen, times);
  const start = await startFrom(run, design, totals, times);

  const balance = isBalanced(standard.response, session.options);
  const solver: Solver = async (goal) => {
    const { visit, supports, ...outcome } = await descend(
      problem,
      totals,
      start,
      (request) => passes.scan(frame(), { ...request, balance }),
      goal,
    );
    const intercepts = [...visit.intercepts];
    for (const [k, term] of problem.terms.entries()) {
      run.backfit.step(term).suggest(supports[k]);
      intercepts[term.link] += term.gram.mean(term.values);
    }
    writeLinks(problem, visit.intercepts);
    const { metric } = rows.family;
    const least = visit.duals[visit.duals.length - 1].value;
    const shift = visit.balance ? shiftFor(visit.balance) : 0;
    const added =
      shift &&
      lossOfShift(shift, variancePower(standard.response), visit.residuals[0].total, visit.curvatures[0].total);
    const [score, base] = [(visit.loss + added) / rounding(session, rows), baseline].map((loss) =>
      scoreAt(session, metric, loss, least),
    );
    const whole = { rows: measures.rows, passes: passes.count, training: { metric, score, baseline: base } };
    return { ...outcome, intercepts, shift, whole };
  };
  return finish(session, run, chosen.penalties, chosen.found, undefined, solver);
}

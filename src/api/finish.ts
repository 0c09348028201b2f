// The fit on all training rows, to a certified gap, and its diagnostics.

import { sumBy } from "../arrays.js";
import type { TermPlan } from "../basis/plan.js";
import { evidenceOf } from "../data/evidence.js";
import { callerRows } from "../data/sample.js";
import { halves } from "../diagnostics/halves.js";
import { hints } from "../diagnostics/hints/index.js";
import { type Horizon, levelled, withoutDrift } from "../diagnostics/horizon.js";
import { leastShift, recentred } from "../diagnostics/recentre.js";
import { errorRatio, intervalsOf, lossOf, withMeasures } from "../diagnostics/scores.js";
import { familyOf } from "../families/index.js";
import type { Model } from "../model/model.js";
import type { Goal, Outcome } from "../objective/problem.js";
import { optimismOn, rolesOf, type Tuning, tunedIn, tuningOf } from "../problem/tuning.js";
import { balancer, isBalanced } from "../training/balance.js";
import { checkPlanSize } from "../training/limits.js";
import type { Shape } from "../training/recipe.js";
import type { Penalties, Run, Solution } from "../training/run.js";
import { linkOf, type Scored } from "../training/score.js";
import type { Diagnostics, TracePoint } from "../types.js";
import { assemble } from "./assemble.js";
import { capWarnings } from "./caps.js";
import type { Session } from "./session.js";
import { solve } from "./solve.js";

const TOLERANCE = 1e-3;
const MAX_CYCLES = 10_000;

/** A run on all rows, with these components at zero. */
export async function openRun(session: Session, shapes: readonly Shape[]): Promise<Run> {
  return openBlocks(session, await session.recipe.plans(shapes, session.pace));
}

/** A run on all rows, with these blocks at zero. */
export async function openBlocks(session: Session, plans: readonly TermPlan[]): Promise<Run> {
  const { training, standard, pace, options } = session;
  const [family, { y }] = [familyOf(standard.response), standard.response];
  training.ws.reserve(checkPlanSize(plans, y.length, family, (options.solver ?? "auto") === "auto"));
  if (pace.due()) await pace.breathe();
  const run = training.start();
  await run.use(plans);
  return run;
}

/** What tuning learned. `scored` holds each fold's held-out rows. */
export interface Findings extends Partial<Pick<Diagnostics, "validation" | "tuning" | "trend">> {
  scored?: Scored[];
  /** In a refit: what tuning found for the first fit. It is handed on unchanged, so that refits cannot drift. */
  inherited?: Tuning;
  horizon?: Horizon;
}

/** The rows of the `validation` option are scored by the finished fit itself. */
async function heldOut(session: Session, solution: Solution, found: Findings): Promise<Findings> {
  const { validation, options } = session;
  if (!validation) return found;
  const { response } = validation;
  const scored = { response, link: linkOf(solution, validation, options.extrapolate === "linear") };
  const loss = await lossOf(session, scored);
  return { validation: { ...loss, method: "given", folds: 1, rows: response.y.length }, scored: [scored] };
}

function shortfall({ status, gap, cycles }: Outcome, tolerance: number): string[] {
  if (status === "converged") return [];
  const advice = status === "max-cycles" ? 'Raise "maxCycles", or the penalties.' : "It could make no more progress.";
  return [
    `The fit did not converge: after ${cycles} cycles its duality gap is ${gap.toPrecision(2)}, above the tolerance ${tolerance}. ${advice}`,
  ];
}

/** What a solver that knows of more rows than the run holds says of them all. The training score is that after `shift`. */
interface OfAllRows {
  intercepts: number[];
  shift: number;
  whole: Pick<Diagnostics, "rows" | "training" | "passes">;
}

/** Solves a run's problem. */
export type Solver = (goal: Goal) => Promise<Outcome & Partial<OfAllRows>>;

/** `share` maps this fit's progress to that of its stage. */
export async function finish(
  session: Session,
  run: Run,
  penalties: Penalties,
  found: Findings,
  share = (done: number): number => done,
  solver: Solver = (goal) => solve(run, goal, session.options, session.standard.unit),
): Promise<Model> {
  const { options, dataset, standard, progress, pace } = session;
  const { tolerance = TOLERANCE, maxCycles = MAX_CYCLES } = options;
  const { unit, penaltyUnit, response } = standard;
  // The square of a target near 1e160 overflows, and JSON has no Infinity.
  const unscaled = (objective: number): number => Math.min(objective * unit * penaltyUnit, Number.MAX_VALUE);
  const inUnits = (point: TracePoint): TracePoint => ({ ...point, objective: unscaled(point.objective) });
  const reported = (name: keyof Penalties): number | number[] => {
    const given = options[name] ?? penalties[name][0] * penaltyUnit;
    return typeof given === "number" ? given : [...given];
  };

  progress.advance("fitting", share(0));
  run.penalize(penalties);
  const onCycle = (point: TracePoint): void =>
    progress.advance("fitting", share(point.cycle / (point.cycle + 20)), inUnits(point));
  const outcome = await solver({ tolerance, maxCycles, onCycle });
  if (pace.due()) await pace.breathe();
  const { ws, rows } = run.problem;
  // Folds of a sample say nothing of how far a fit of all the rows leans towards them.
  const isMoved = tunedIn(options).length > 0 && !outcome.whole && (found.tuning || found.inherited);
  const least = isMoved
    ? leastShift({ response, link: ws.view(rows.eta, rows.length) }, rows.family.smoothing)
    : -Infinity;
  const moved = isMoved && found.scored ? recentred(found.scored, least) : undefined;
  // Merged copies are no fresh evidence, but the rows that a sample stands for are.
  const evidence = evidenceOf(dataset) * (outcome.whole ? outcome.whole.rows / callerRows(dataset) : 1);
  const expected = found.inherited && optimismOn(found.inherited, evidence);
  const shift =
    outcome.shift ??
    (isBalanced(response, options)
      ? balancer(rows, response)()
      : (moved?.shift ?? Math.max((expected?.shift ?? 0) / unit, least)));
  if (shift) rows.shift([shift]);
  const solution = run.solution();
  solution.intercepts = outcome.intercepts?.map((own) => own + shift) ?? solution.intercepts;
  const { smoothing } = rows.family;
  const { trend } = found;
  const { validation, scored } = await heldOut(session, solution, { ...found, ...moved });
  const own = { response, link: ws.view(rows.eta, rows.length) };
  const training = outcome.whole?.training ?? (await lossOf(session, own));
  const plans = run.plans.filter(({ axes }, k) => axes.length === 1 || run.problem.terms[k].norm > 0);
  const diagnostics: Diagnostics = {
    status: outcome.status,
    objective: unscaled(outcome.objective),
    gap: outcome.gap,
    tolerance,
    cycles: outcome.cycles,
    rho: reported("rho"),
    lambda: reported("lambda"),
    ...(smoothing && { smoothing: unit * smoothing }),
    ...(shift ? { shift: unit * shift } : {}),
    ...(trend && { trend }),
    solver: options.solver ?? "auto",
    backend: ws.backend,
    rows: callerRows(dataset),
    droppedRows: dataset.droppedRows,
    droppedColumns: dataset.droppedColumns,
    coefficients: sumBy(solution.pieces, ({ nonzeros }) => nonzeros),
    recoveries: outcome.recoveries,
    ...outcome.whole,
    training: validation ? training : withMeasures(training, [own]),
    ...(validation && { validation: scored ? withMeasures(validation, scored) : validation }),
    tuning: found.tuning ?? [],
    trace: outcome.trace.map(inUnits),
    warnings: [...new Set(dataset.warnings), ...capWarnings(session, plans), ...shortfall(outcome, tolerance)],
  };
  if (pace.due()) await pace.breathe();
  const { scored: steady, horizon = found.horizon } = scored ? withoutDrift(dataset, scored, trend) : {};
  const inside = horizon && dataset.time ? levelled(own, dataset.time) : [own];
  const intervals = steady ? intervalsOf(session, steady) : expected && intervalsOf(session, inside, expected.ratio);
  const ratio = steady && intervals && errorRatio(steady, inside);
  const tuning = found.inherited ?? tuningOf(options, diagnostics, evidence, ratio, unit * (moved?.shift ?? 0));
  const model = await assemble(session, {
    solution,
    design: run.problem.design,
    diagnostics,
    intervals: intervals && { ...intervals, ...(horizon && { horizon }) },
    plans: run.plans,
    tuning: { ...tuning, roles: { ...tuning.roles, ...rolesOf(options) } },
    halves: options.bands ? halves(session, run, penalties, solution, evidence) : undefined,
  });
  model.diagnostics.warnings.push(...hints(session, rows, model));
  progress.advance("fitting", share(1), diagnostics.trace.at(-1));
  pace.signal?.throwIfAborted();
  return model;
}

import { sumBy } from "../arrays.js";
import type { Design } from "../basis/design.js";
import type { TermPlan } from "../basis/plan.js";
import { continued } from "../basis/trend.js";
import { callerRows } from "../data/sample.js";
import { type Half, standardErrors } from "../effects/bands.js";
import { tablesOf } from "../effects/effect.js";
import { importanceOf } from "../effects/importance.js";
import { Purifier } from "../effects/purify.js";
import { RowFunction } from "../effects/row-function.js";
import { isLone, type Settled, settle } from "../effects/settle.js";
import { outcomeOf } from "../families/outcomes.js";
import { FORMAT_VERSION } from "../model/load.js";
import { Model } from "../model/model.js";
import { saveBlocks } from "../problem/save.js";
import type { Tuning } from "../problem/tuning.js";
import type { Solution } from "../training/run.js";
import type { Component, Diagnostics, Intervals, SavedProblem, Season } from "../types.js";
import type { Session } from "./session.js";
import { Tables } from "./tables.js";

/** What a model is made from. */
export interface Fitted {
  solution: Solution;
  /** The session's rows. `diagnostics.rows` may count more, of which these are a sample. */
  design: Design;
  diagnostics: Diagnostics;
  intervals: Intervals | undefined;
  /** The problem that it solves: its blocks, zero ones too, and its penalties. */
  plans: readonly TermPlan[];
  tuning: Tuning;
  /** Refits to some of the rows, if the model is to have bands. */
  halves: AsyncIterable<Half> | undefined;
}

/** An unpurified model's importance and support come from this many rows. All would add a third to the fit's time. */
const DESCRIBED_ROWS = 4096;

function normOf(effect: Settled): number {
  return isLone(effect) ? effect.pieces[0].norm : Math.sqrt(effect.square);
}

/** Turns a solution into a model in the target's units. */
export async function assemble(session: Session, fitted: Fitted): Promise<Model> {
  const { solution, design, diagnostics, intervals, halves, plans, tuning } = fitted;
  const { dataset, standard, description, notation, options, accelerator, pace } = session;
  const { columns, response } = dataset;
  const { shift, unit } = standard;
  const {
    target,
    offset,
    exposure,
    monotone = {},
    extrapolate = "clamp",
    purify = diagnostics.tuning.length > 0,
  } = options;
  const onRows = new RowFunction(design, columns, response.weights, pace);
  const tables = new Tables(solution.pieces, unit, diagnostics.tolerance);
  const purifier = purify
    ? new Purifier(onRows, {
        isSharp: options.basis === "constant",
        isSmooth: options.smooth,
        monotone,
        step: tables.step,
      })
    : undefined;
  const { intercepts } = solution;
  const effects = (await settle(solution.pieces, onRows, purifier)).sort((a, b) => normOf(b) - normOf(a));
  const { trend } = diagnostics;
  const beyond = { extrapolates: extrapolate === "linear", trend: trend?.continues ? trend.feature : undefined };
  const errors = halves && effects.length > 0 ? await standardErrors(effects, halves, onRows, purifier, beyond) : [];
  const total = sumBy(effects, (effect) => normOf(effect) ** 2) || 1;

  // Where every column goes on, no axis needs a mark of its own.
  const marked = beyond.extrapolates ? undefined : beyond.trend;
  const asGiven = (a: number, b: number): number => (columns[a].place ?? a) - (columns[b].place ?? b);
  const sampling = diagnostics.rows / callerRows(dataset);
  const components: Component<number>[] = [];
  for (const [c, effect] of effects.entries()) {
    if (pace.due()) await pace.breathe();
    const features = effect.features.toSorted(asGiven);
    const isMonotone = features.some((j) => columns[j].direction);
    const support = description.support(features, purify ? design.rows : DESCRIBED_ROWS);
    const rows = features.length === 1 ? await onRows.tally(effect, dataset.repeats) : undefined;
    components.push({
      features: features.map((j) => columns[j].name),
      ...(intercepts.length > 1 && { class: response.classes?.[effect.link] }),
      norm: unit * normOf(effect),
      share: normOf(effect) ** 2 / total,
      tables: tablesOf(effect, marked).map((table) => tables.write(table, isMonotone)),
      ...(support && { support }),
      ...(rows && { rows: rows.map((count) => Math.round(count * sampling)) }),
      ...(errors[c] && { error: tables.write(errors[c]) }),
    });
  }
  const constants = intercepts.length > 1 ? { intercept: 0, intercepts } : { intercept: shift + unit * intercepts[0] };
  const described = [...columns.keys()]
    .sort(asGiven)
    .map((j) => ({ ...description.features[j], ...columns[j].season }));
  const seasons = described.filter((feature): feature is Season => "source" in feature);
  const features = described.filter((feature) => !("source" in feature));
  const parts = { ...constants, features, ...(seasons.length > 0 && { seasons }), components };
  const names = features.map(({ name }) => name);
  const measured = purify || effects.some(({ moved }) => moved.length > 0) ? onRows : onRows.sample(DESCRIBED_ROWS);
  const importance = await importanceOf(effects, measured, names, intercepts.length, unit);
  const problem: SavedProblem = {
    ...tuning,
    cleans: dataset.isMerged ?? false,
    purify,
    smooth: options.smooth ?? false,
    ...saveBlocks(plans, intercepts.length > 1 ? response.classes : null, (axis) =>
      tables.indexOf(continued(axis, marked)),
    ),
  };
  return new Model(
    {
      format: "dpam",
      version: FORMAT_VERSION,
      family: response.family,
      ...outcomeOf(response).settings,
      target: typeof target === "string" ? target : null,
      classes: response.classes,
      offset: offset === undefined ? null : typeof offset === "string" ? offset : true,
      ...(exposure !== undefined && { exposure: typeof exposure === "string" ? exposure : true }),
      extrapolate,
      ...(Object.keys(monotone).length > 0 && { monotone }),
      ...(notation && { notation: structuredClone(notation) }),
      ...parts,
      axes: tables.axes,
      importance,
      ...(intervals && { intervals }),
      problem,
      diagnostics,
    },
    accelerator,
  );
}

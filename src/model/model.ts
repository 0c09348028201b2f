import { clamp, list } from "../arrays.js";
import { type Data, type Table, toTable } from "../data/table.js";
import { badOption, quote } from "../errors.js";
import { variancePower } from "../families/exposure.js";
import type { Scoring } from "../families/family.js";
import { outcomeOf } from "../families/outcomes.js";
import type {
  Classes,
  Component,
  Diagnostics,
  Direction,
  Edit,
  FamilyName,
  Feature,
  Grid,
  Importance,
  Label,
  ModelFile,
  Notation,
  Season,
} from "../types.js";
import { type Accelerator, type Evaluator, evaluator } from "./evaluate.js";
import { shareNorms } from "./importance.js";
import { Inputs, readRole } from "./inputs.js";
import { horizonFactor, targetQuantile, widened } from "./interval.js";
import { likeliest, rowMajor, split, toResponse } from "./link.js";
import { normalWidth } from "./normal.js";
import {
  type BandOptions,
  checkChoice,
  checkNames,
  type EffectOptions,
  type EvaluateOptions,
  type IntervalOptions,
  levelOf,
  type PredictOptions,
  ROW_OPTIONS,
  type RowOptions,
} from "./options.js";
import { unpack } from "./packing.js";
import { balanceOf, type Evaluation, measure } from "./scores.js";
import { readCases } from "./targets.js";
import { totalQuantile } from "./total.js";

export interface Explanation {
  intercept: number;
  /** In a multinomial model, one for each class. */
  intercepts?: number[];
  /** In the order of `model.components`. With the intercept they add up to the link, less any offset and exposure. */
  components: { features: string[]; class?: Label; values: Float64Array }[];
}

export interface Bounds {
  lower: Float64Array;
  upper: Float64Array;
}

/** A fitted model. It holds no training rows, and works with or without WebAssembly. */
export class Model {
  /** The version of the format that it is saved in. */
  readonly version: number;
  readonly family: FamilyName;
  /** For the Tweedie family. */
  readonly power: number | undefined;
  /** For the quantile family. */
  readonly quantile: number | undefined;
  /** For a quantile of a target that piles up at an end of its range: no prediction lies beyond. */
  readonly floor: number | undefined;
  readonly ceiling: number | undefined;
  /** The target's column name, or null when it was given as an array. */
  readonly target: string | null;
  /** For a binomial model, its two labels; the probability is that of the second. For a multinomial one, all. */
  readonly classes: Classes | null;
  /** The offset's column name; true when it was given as an array; null without one. */
  readonly offset: string | true | null;
  /** The same for the exposure. A model that has one predicts its rate times the exposure. */
  readonly exposure: string | true | null;
  readonly extrapolate: "clamp" | "linear";
  /** 0 in a multinomial model. */
  readonly intercept: number;
  /** One for each class of a multinomial model; otherwise just `intercept`. */
  readonly intercepts: number[];
  /** The columns that the fit considered, with their types. Prediction needs them all. */
  readonly features: Feature[];
  /** The features that are computed from date columns. */
  readonly seasons: Season[];
  readonly monotone: Record<string, Direction>;
  /** How the training file wrote its values, if `readTable` must know that to read another like it. */
  readonly notation: Notation | undefined;
  /** The non-zero components, largest first. */
  readonly components: Component[];
  /** Every column, the most important first. */
  readonly importance: Importance[];
  /** Whether `band` can be called. */
  readonly hasBands: boolean;
  /** Whether `interval` can be called. */
  readonly hasIntervals: boolean;
  /** The changes that were made after the fit, oldest first. */
  readonly edits: Edit[];
  readonly diagnostics: Diagnostics;
  readonly #file: ModelFile;
  readonly #accelerator: Accelerator | undefined;
  readonly #inputs: Inputs;
  readonly #scoring: Scoring;
  #predict: Evaluator | undefined;
  #explain: Evaluator | undefined;

  /** Models come from `fit` and `loadModel`. */
  constructor(file: ModelFile, accelerator?: Accelerator) {
    this.#accelerator = accelerator;
    this.#file = file;
    this.#inputs = new Inputs(file);
    this.#scoring = outcomeOf(file);
    this.version = file.version;
    this.family = file.family;
    this.power = file.power;
    this.quantile = file.quantile;
    this.floor = file.floor;
    this.ceiling = file.ceiling;
    this.target = file.target;
    this.classes = file.classes;
    this.offset = file.offset;
    this.exposure = file.exposure ?? null;
    this.edits = file.edits ?? [];
    this.extrapolate = file.extrapolate;
    this.intercept = file.intercept;
    this.intercepts = file.intercepts ?? [file.intercept];
    this.features = file.features;
    this.seasons = file.seasons ?? [];
    this.monotone = file.monotone ?? {};
    this.notation = file.notation;
    this.diagnostics = file.diagnostics;
    const open = ({ step, ...table }: Grid<number>): Grid => {
      const axes = table.axes.map((index) => file.axes[index]);
      return { ...table, axes, values: step === undefined ? table.values : unpack(table.values, axes, step) };
    };
    this.components = file.components.map(({ tables, error, ...rest }) => ({
      ...rest,
      tables: tables.map(open),
      ...(error && { error: open(error) }),
    }));
    this.importance = file.importance ?? shareNorms(file);
    this.hasBands = this.components.every(({ error }) => error);
    this.hasIntervals = file.intervals !== undefined;
  }

  /** For a multinomial model, the response and the link are row-major, rows × `classes`. */
  predict(data: Data, options?: PredictOptions & { type?: "response" | "link" }): Float64Array;
  predict(data: Data, options: PredictOptions & { type: "class" }): Label[];
  predict(data: Data, options?: PredictOptions): Float64Array | Label[];
  predict(data: Data, options: PredictOptions = {}): Float64Array | Label[] {
    checkNames(options, "predict", ["type", ...ROW_OPTIONS]);
    const { type = "response" } = options;
    const { family, classes } = this;
    checkChoice("type", type, ["response", "link", "class"]);
    if (type === "class" && !classes) {
      throw badOption(`Option "type" can be "class" only for a binomial or multinomial model, not ${family}.`);
    }
    const table = toTable(data);
    const link = this.#link(table, options);
    if (type === "class" && classes) return list(table.rows, (i) => classes[likeliest(link, i, table.rows)]);
    return rowMajor(type === "link" ? link : toResponse(link, this.#scoring), this.#scoring.links);
  }

  /** Bounds that hold a new row's target with the probability `level`, going by the errors on held-out rows. */
  interval(data: Data, options: IntervalOptions = {}): Bounds {
    checkNames(options, "interval", ["level", ...ROW_OPTIONS]);
    const level = levelOf(options);
    const { intervals } = this.#file;
    if (!intervals) throw badOption("The model has no intervals. Fit it with tuned penalties and a numeric target.");
    const table = toTable(data);
    const predicted = toResponse(this.#link(table, options), this.#scoring);
    const isLog = this.#scoring.link === "log";
    // With an identity link the errors were saved without the offsets.
    const offsets = isLog ? null : readRole(table, "offset", this.offset, options.offset);
    const { horizon } = intervals;
    const times = horizon && this.#inputs.some(table, [horizon.feature]).get(horizon.feature);
    const exposures = "dispersion" in intervals && readRole(table, "exposure", this.exposure, options.exposure);
    const side = (sign: number): Float64Array => {
      const probability = (1 + sign * level) / 2;
      const quantile = exposures
        ? totalQuantile(intervals, probability, exposures, variancePower(this))
        : targetQuantile(intervals, probability, isLog);
      return predicted.map((value, i) => {
        const bound = quantile(value - (offsets?.[i] ?? 0), i) + (offsets?.[i] ?? 0);
        const wide = horizon && times ? widened(bound, value, horizonFactor(horizon, times[i]), isLog) : bound;
        return clamp(wide, this.floor ?? -Infinity, this.ceiling ?? Infinity);
      });
    };
    return { lower: side(-1), upper: side(1) };
  }

  /** Scores the predictions for data that hold the target. Rows without one, or of weight or exposure 0, are left out. */
  evaluate(data: Data, options: EvaluateOptions = {}): Evaluation {
    checkNames(options, "evaluate", ["target", "weights", "frequencyWeights", ...ROW_OPTIONS]);
    const table = toTable(data);
    const { kept, ...cases } = readCases(table, this.#file, options);
    const link = this.#link(table, options).filter((_, at) => kept[at % table.rows]);
    return { ...measure(this.#scoring, cases, link), ...balanceOf(this.#scoring, cases, link) };
  }

  explain(data: Data): Explanation {
    const table = toTable(data);
    const outputs = this.components.map(() => new Float64Array(table.rows));
    this.#explain ??= this.#evaluator(this.components.map(({ tables }) => tables));
    this.#explain(this.#inputs.all(table), outputs);
    const components = this.components.map((component, c) => ({
      features: [...component.features],
      ...("class" in component && { class: component.class }),
      values: outputs[c],
    }));
    return {
      intercept: this.intercept,
      ...(this.#file.intercepts && { intercepts: [...this.intercepts] }),
      components,
    };
  }

  /** One component's values. The data need only its columns, so a grid of points draws it. */
  effect(features: readonly string[], data: Data, options: EffectOptions = {}): Float64Array {
    checkNames(options, "effect", ["class"]);
    return this.#draw(features, data, options, ({ tables }) => tables);
  }

  /** Pointwise bounds around `effect`, for a model fitted with `bands`. */
  band(features: readonly string[], data: Data, options: BandOptions = {}): Bounds {
    checkNames(options, "band", ["level", "class"]);
    const z = normalWidth(levelOf(options));
    if (!this.hasBands) throw badOption('The model has no bands. Fit it with option "bands".');
    const values = this.#draw(features, data, options, ({ tables }) => tables);
    const errors = this.#draw(features, data, options, ({ error }) => [error as Grid]);
    const side = (sign: number): Float64Array => values.map((value, i) => value + sign * z * Math.abs(errors[i]));
    return { lower: side(-1), upper: side(1) };
  }

  toJSON(): ModelFile {
    return structuredClone(this.#file);
  }

  #evaluator(groups: Grid[][]): Evaluator {
    return evaluator(groups, this.extrapolate === "linear", this.#accelerator);
  }

  /** The class of each column of the link. */
  #outputs(): (Label | undefined)[] {
    return (this.#file.intercepts && this.classes) ?? [undefined];
  }

  /** All rows of the first link, then of the next. */
  #link(table: Table, { offset, exposure, unseen = "average" }: RowOptions): Float64Array {
    if (exposure !== undefined) variancePower(this);
    checkChoice("unseen", unseen, ["average", "error"]);
    const link = new Float64Array(table.rows * this.intercepts.length);
    const links = split(link, this.intercepts.length).map((own, k) => own.fill(this.intercepts[k]));
    this.#predict ??= this.#evaluator(
      this.#outputs().map((label) =>
        this.components.flatMap((found) => (found.class === label ? found.tables.filter(({ moved }) => !moved) : [])),
      ),
    );
    this.#predict(this.#inputs.all(table, unseen), links);
    readRole(table, "offset", this.offset, offset)?.forEach((value, i) => {
      for (const own of links) own[i] += value;
    });
    readRole(table, "exposure", this.exposure, exposure)?.forEach((size, i) => {
      link[i] += Math.log(size);
    });
    return link;
  }

  /** The values of some tables of the component with these features. A class that lacks it gets 0. */
  #draw(
    features: readonly string[],
    data: Data,
    options: EffectOptions,
    pick: (found: Component) => Grid[],
  ): Float64Array {
    const matching = this.components.filter(
      (found) => found.features.length === features.length && found.features.every((name) => features.includes(name)),
    );
    if (matching.length === 0) throw badOption(`The model has no component ${quote(features)}.`);
    let labels = this.#outputs();
    if (options.class !== undefined) {
      if (labels.length === 1) throw badOption('Option "class" can be given only for a multinomial model.');
      checkChoice("class", options.class, labels);
      labels = [options.class];
    }
    const table = toTable(data);
    const values = new Float64Array(table.rows * labels.length);
    const groups = labels.map((label) => matching.filter((found) => found.class === label).flatMap(pick));
    this.#evaluator(groups)(this.#inputs.some(table, features), split(values, labels.length));
    return rowMajor(values, labels.length);
  }
}

// What `dpam fit`, `dpam summary` and `dpam evaluate` say about a model, for people and as JSON.
import { METRICS, shiftReason, trendText } from "../model/metrics.js";
import type { Model } from "../model/model.js";
import type { Evaluation } from "../model/scores.js";
import type { Diagnostics, Feature, Score } from "../types.js";
import { oneLine } from "./terminal.js";

/** What is known only just after a fit. */
export interface Run {
  seconds: { read: number; fit: number };
  warnings: string[];
  out?: string;
  report?: string;
}

/** Rows of a list before the rest are summed up. --json has them all. */
const SHOWN = 20;
const NAME_WIDTH = 48;
const BAR_CELLS = 20;
const MEASURES: Record<Exclude<keyof Evaluation, "rows">, string> = {
  rmse: "RMSE",
  mae: "mean absolute error",
  r2: "R²",
  logLoss: "log loss",
  auc: "AUC",
  accuracy: "accuracy",
  deviance: "mean deviance",
  pinball: "pinball loss",
  balance: "predicted ÷ actual",
};

const count = (n: number, noun: string): string => `${n.toLocaleString("en-US")} ${noun}${n === 1 ? "" : "s"}`;
const percent = (share: number): string => (share > 0 && share < 0.0005 ? "<0.1%" : `${(share * 100).toFixed(1)}%`);
const bar = (value: number, largest: number): string => "█".repeat(Math.round((value / largest) * BAR_CELLS) || 0);

function figure(value: number, digits = 4): string {
  const size = Math.abs(value);
  if (size !== 0 && (size < 1e-3 || size >= 1e12)) return Number(value.toPrecision(digits)).toExponential();
  return size >= 10 ** digits ? value.toFixed(0) : String(Number(value.toPrecision(digits)));
}

function dateText(time: number): string {
  const text = new Date(time).toJSON() ?? figure(time);
  return text
    .replace(/T00:00:00.000Z$/, "")
    .replace(/^1970-01-01T/, "")
    .replace("T", " ")
    .replace(/(:00)?\.\d+Z$/, "");
}

function clip(text: string, width = NAME_WIDTH): string {
  const characters = [...oneLine(text)];
  return characters.length > width ? `${characters.slice(0, width - 1).join("")}…` : characters.join("");
}

/** Rows in columns. `right` marks the columns of figures. */
function table(rows: string[][], right: number[] = []): string[] {
  const widths = rows[0].map((_, j) => Math.max(...rows.map((row) => row[j].length)));
  const pad = (cell: string, j: number): string =>
    right.includes(j) ? cell.padStart(widths[j]) : cell.padEnd(widths[j]);
  return rows.map((row) => `  ${row.map(pad).join("  ")}`.trimEnd());
}

function valuesOf(feature: Feature): string {
  const gaps = feature.missing > 0 ? `; ${percent(feature.missing)} missing` : "";
  if ("levels" in feature) {
    const { levels } = feature;
    const more = levels.length > 3 ? ` and ${(levels.length - 3).toLocaleString("en-US")} more` : "";
    return (
      levels
        .slice(0, 3)
        .map((level) => clip(level, 20))
        .join(", ") +
      more +
      gaps
    );
  }
  const show = feature.type === "date" ? dateText : figure;
  const { edges, special, breaks } = feature;
  const bands = breaks ? `, with ${count(breaks.length, "break")}` : "";
  const codes = special?.codes.map((code, k) => `; ${percent(special.shares[k])} code ${code}`) ?? [];
  return `${show(edges[0])} to ${show(edges[edges.length - 1])}${bands}${codes.join("")}${gaps}`;
}

/** The measures that are present, each as its name and its value. */
function measures(found: Omit<Evaluation, "rows">): [string, string][] {
  return Object.entries(MEASURES).flatMap(([key, name]): [string, string][] => {
    const value = found[key as keyof typeof MEASURES];
    return value === undefined ? [] : [[name, key === "accuracy" ? percent(value) : figure(value)]];
  });
}

function scoreLine(label: string, found: Score): string {
  const { metric, score, baseline } = found;
  const beside = measures(found).map((measure) => `; ${measure.join(" ")}`);
  const gain = 1 - score / baseline;
  const change = baseline > 0 ? ` (${percent(Math.abs(gain))} ${gain < 0 ? "higher" : "lower"})` : "";
  return `${label} ${METRICS[metric]} ${figure(score)}, against a baseline of ${figure(baseline)}${change}${beside.join("")}`;
}

function scores({ validation, training }: Diagnostics): string[] {
  const baseline = "The baseline predicts one constant.";
  if (!validation) {
    return [
      scoreLine("Training", training),
      `  No rows were held out, so expect a higher loss on new ones. ${baseline}`,
    ];
  }
  const rows = count(validation.rows, "row");
  const how = {
    holdout: `On ${rows} held out for tuning`,
    "cross-validation": `By ${validation.folds}-fold cross-validation`,
    given: `On the ${rows} of the validation file`,
  };
  return [scoreLine("Held-out", validation), `  ${how[validation.method]}. ${baseline}`];
}

function importance({ importance: all }: Model): string[] {
  if (!(all[0]?.value > 0)) return [];
  const rows = all
    .slice(0, SHOWN)
    .map(({ feature, value }) => [clip(feature), figure(value, 3), bar(value, all[0].value)]);
  if (all.length > SHOWN) rows.push([`and ${all.length - SHOWN} more`, "", ""]);
  return ["Importance, with interactions counted", ...table(rows, [1]), ""];
}

function columns({ features }: Model): string[] {
  if (features.length === 0) return [];
  // In a wide table, the columns that are not plain numbers are the ones to check.
  const telling = new Set(
    features.toSorted((a, b) => Number(a.type === "number") - Number(b.type === "number")).slice(0, SHOWN),
  );
  const rows = features
    .filter((feature) => telling.has(feature))
    .map((feature) => [clip(feature.name), feature.type, valuesOf(feature)]);
  const rest = features.length > SHOWN ? [`  and ${features.length - SHOWN} more; --json lists all`] : [];
  return ["Columns", ...table(rows), ...rest, ""];
}

function components(model: Model): string[] {
  const all = model.components;
  if (all.length === 0) return ["No components: the model is a constant."];
  const rows = all
    .slice(0, SHOWN)
    .map(({ features, class: label, norm, share }) => [
      features.map((name) => clip(name, NAME_WIDTH / features.length + 8)).join(" × ") +
        (label === undefined ? "" : ` [${clip(String(label), 20)}]`),
      figure(norm, 3),
      percent(share),
      bar(norm, all[0].norm),
    ]);
  const rest = all.slice(SHOWN).reduce((sum, { share }) => sum + share, 0);
  if (all.length > SHOWN) rows.push([`and ${all.length - SHOWN} more`, "", percent(rest), ""]);
  return ["Components, largest first", ...table([["", "size", "share", ""], ...rows], [1, 2])];
}

function familyText({ family, classes, power, quantile }: Model): string {
  if (!classes) return [family, power && `power ${power}`, quantile && `level ${quantile}`].filter(Boolean).join(", ");
  const isPair = family === "binomial";
  return `${family}, ${isPair ? `the probability of ${clip(JSON.stringify(classes[1]))}` : `${classes.length} classes`}`;
}

function runLines({ seconds, out, report }: Run): string[] {
  return [
    `Time       ${seconds.fit.toFixed(2)} s to fit, ${seconds.read.toFixed(2)} s to read`,
    `Model      ${out === undefined ? "not saved; add --out model.json" : oneLine(out)}`,
    ...(report === undefined ? [] : [`Report     ${oneLine(report)}`]),
  ];
}

export function summaryText(model: Model, run?: Run): string {
  const { diagnostics: found } = model;
  const penalty = (value: number | number[]): string =>
    [value]
      .flat()
      .map((x) => figure(x))
      .join(",");
  const dropped = found.droppedRows > 0 ? ` (${count(found.droppedRows, "row")} without a target left out)` : "";
  const { edits } = model;
  const ended = found.status === "converged" ? "converged" : `NOT converged (${found.status})`;
  const status = edits.length > 0 ? `before ${count(edits.length, "edit")}, ended` : ended;
  const passes = found.passes === undefined ? "" : `, reading the rows ${count(found.passes, "time")}`;
  const reason = shiftReason(model);
  const monotone = Object.entries(model.monotone).map(([name, direction]) => `${clip(name)} ${direction}`);
  const lines = [
    `${clip(model.target ?? "The target")} (${familyText(model)}) from ${count(model.features.length, "column")} and ${count(found.rows, "row")}${dropped}`,
    "",
    ...scores(found),
    "",
    ...importance(model),
    ...columns(model),
    ...components(model),
    "",
    ...(model.exposure === null ? [] : [`Exposure   ${model.exposure === true ? "an array" : clip(model.exposure)}`]),
    ...(monotone.length > 0 ? [`Monotone   ${monotone.join(", ")}`] : []),
    ...(found.trend ? [`Trend      past the data, ${clip(found.trend.feature)} ${trendText(found.trend)}`] : []),
    `Penalties  rho ${penalty(found.rho)}, lambda ${penalty(found.lambda)}`,
    `Solver     ${status} in ${count(found.cycles, "cycle")} on ${found.backend}${passes}: duality gap ${figure(found.gap, 2)}, tolerance ${figure(found.tolerance)}`,
    ...(reason ? [`Shift      ${figure(found.shift ?? 0)}, ${reason}`] : []),
    ...(run ? runLines(run) : []),
  ];
  return `${lines.join("\n")}\n`;
}

export function summaryJson(model: Model, run?: Run): string {
  const { tuning: _tuning, trace: _trace, ...diagnostics } = model.diagnostics;
  const summary = {
    target: model.target,
    family: model.family,
    power: model.power,
    quantile: model.quantile,
    classes: model.classes,
    exposure: model.exposure ?? undefined,
    intercept: model.intercept,
    intercepts: model.intercepts.length > 1 ? model.intercepts : undefined,
    importance: model.importance,
    features: model.features.map((feature) => {
      const { name, type, missing } = feature;
      return { name, type, missing, ...("edges" in feature && { special: feature.special, breaks: feature.breaks }) };
    }),
    components: model.components.map(({ features, class: label, norm, share }) => ({
      features,
      class: label,
      norm,
      share,
    })),
    diagnostics: { ...diagnostics, warnings: run?.warnings ?? diagnostics.warnings },
    seconds: run?.seconds,
  };
  return `${JSON.stringify(summary, null, 2)}\n`;
}

export function evaluationText(found: Evaluation): string {
  return `${[`On ${count(found.rows, "row")}`, ...table(measures(found), [1])].join("\n")}\n`;
}

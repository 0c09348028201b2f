// The model against rows whose target is known: predicted against actual, or calibration for classes.
import * as Plot from "@observablehq/plot";
import { scaleLinear } from "d3-scale";
import { type Data, toTable } from "../../data/table.js";
import { isMissing } from "../../data/values.js";
import { outcomeOf } from "../../families/outcomes.js";
import { calibrationBins } from "../../model/calibration.js";
import { likeliest } from "../../model/link.js";
import type { Model } from "../../model/model.js";
import { normalWidth } from "../../model/normal.js";
import { readTargets } from "../../model/targets.js";
import type { CalibrationBin } from "../../types.js";
import { clip } from "../labels.js";
import { count, percent, tickText } from "../text.js";
import {
  BLUE,
  BOTTOM,
  draw,
  extent,
  heightFor,
  MARGINS,
  MUTED,
  type Picture,
  roundTicks,
  valueAxis,
} from "./picture.js";
import { type Spot, withSpots } from "./pointing.js";

/** More dots would only cover each other. */
const DOTS = 2000;
const INSET = 4;

export interface Comparison {
  /** Of many classes, 1 where the likeliest came. */
  actual: Float64Array;
  predicted: Float64Array;
  /** The model's loss on these rows, unweighted. */
  score: number;
}

/** Each row's prediction; of many classes, the probability of the likeliest. `chosen` is that class's index. */
export function leading(model: Model, data: Data): { values: Float64Array; chosen: Uint16Array } {
  const width = model.intercepts.length;
  const all = model.predict(data);
  const chosen = new Uint16Array(all.length / width).map((_, i) =>
    likeliest(all.subarray(i * width, (i + 1) * width), 0, 1),
  );
  return { values: width > 1 ? Float64Array.from(chosen, (k, i) => all[i * width + k]) : all, chosen };
}

/** The rows that have a target, beside their predictions; or the reason why there are none. */
export function compare(model: Model, data: Data): Comparison | string {
  const { target, classes } = model;
  const table = toTable(data);
  if (target === null) return "the model's target was an array, so it has no column name";
  const unnamed = (["offset", "exposure"] as const).find((role) => model[role] === true);
  if (unnamed) return `the model's ${unnamed} was an array, so it has no column name`;
  if (!table.names().includes(target)) return `the data have no column "${target}"`;
  if (Array.prototype.every.call(table.column(target), isMissing)) return `no row has a value for "${target}"`;
  const y = readTargets(table, target, classes, outcomeOf(model));
  const { values, chosen } = leading(model, data);
  const outcomes = model.intercepts.length > 1 ? y.map((index, i) => Number(index === chosen[i])) : y;
  const [actual, predicted] = [outcomes, values].map((all) => all.filter((_, i) => !Number.isNaN(y[i])));
  const { logLoss, deviance, pinball, rmse } = model.evaluate(data);
  return { actual, predicted, score: logLoss ?? deviance ?? pinball ?? (rmse as number) };
}

function diagonalPlot(width: number, domain: number[], names: [x: string, y: string], marks: Plot.Markish) {
  const { ticks, margin } = roundTicks(domain, width / 90, tickText);
  const picture = draw(width, heightFor(width), {
    ...MARGINS,
    marginLeft: margin,
    x: { domain, inset: INSET },
    y: { domain, inset: INSET },
    marks: [
      valueAxis(ticks, tickText, names[1], width - 10),
      Plot.axisX(ticks, { ...BOTTOM, tickFormat: tickText, label: clip(names[0], width - margin - 20) }),
      Plot.line(domain, { x: (x) => x, y: (y) => y, stroke: MUTED, strokeDasharray: "4 3" }),
      marks,
    ],
  });
  const x = scaleLinear(domain, [margin + INSET, width - MARGINS.marginRight - INSET]);
  const y = scaleLinear(domain, [picture.height - MARGINS.marginBottom - INSET, MARGINS.marginTop + INSET]);
  return { picture, x, y };
}

function scatter({ target }: Model, { actual, predicted }: Comparison, width: number): Picture {
  const dots = Math.min(actual.length, DOTS);
  const rows = Array.from({ length: dots }, (_, k) => Math.floor((k * actual.length) / dots)).filter((i) =>
    Number.isFinite(predicted[i]),
  );
  const [x, y] = [predicted, actual].map((values) => rows.map((i) => values[i]));
  const fillOpacity = Math.min(0.7, 10 / Math.sqrt(dots));
  const marks = Plot.dot(rows, { x, y, r: 2, fill: BLUE, fillOpacity });
  return diagonalPlot(width, extent([actual[0], ...x, ...y]), ["predicted", `actual ${target}`], marks).picture;
}

/** One end of Wilson's 90% interval for a bin's true rate. */
function wilson({ observed, rows }: CalibrationBin, sign: number): number {
  const pull = normalWidth(0.9) ** 2 / rows;
  return (observed + pull / 2 + sign * Math.sqrt(pull * (observed * (1 - observed) + pull / 4))) / (1 + pull);
}

export function calibration({ target, classes, intercepts }: Model, bins: CalibrationBin[], width: number): Picture {
  const top = Math.min(1, 1.1 * Math.max(...bins.flatMap((bin) => [bin.predicted, wilson(bin, 1)]))) || 1;
  const names: [string, string] =
    intercepts.length > 1
      ? ["probability of the predicted class", "share predicted rightly"]
      : ["predicted probability", `actual share with ${target ?? "the target"} = ${classes?.[1]}`];
  const at = { x: "predicted", y: "observed" };
  const { picture, x, y } = diagonalPlot(width, [0, top], names, [
    Plot.ruleX(bins, { x: "predicted", y1: (bin) => wilson(bin, -1), y2: (bin) => wilson(bin, 1), stroke: BLUE }),
    Plot.line(bins, { ...at, stroke: BLUE, strokeWidth: 1.5 }),
    Plot.dot(bins, { ...at, r: 3, fill: BLUE }),
  ]);
  const between = (j: number): number => (bins[j - 1].predicted + bins[j].predicted) / 2;
  const spots = bins.map(
    (bin, j): Spot => ({
      box: [x(j > 0 ? between(j) : 0), y(top), x(bins[j + 1] ? between(j + 1) : top), y(0)],
      place: `predicted ${percent(bin.predicted)}`,
      reading: `${percent(bin.observed)} of ${count(bin.rows, "row")}`,
      dot: [x(bin.predicted), y(bin.observed)],
    }),
  );
  return withSpots(picture, spots);
}

export function comparisonPicture(model: Model, comparison: Comparison, width: number): Picture {
  if (!model.classes) return scatter(model, comparison, width);
  return calibration(model, calibrationBins(comparison.predicted, comparison.actual), width);
}

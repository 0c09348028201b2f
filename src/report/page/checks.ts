// The cards that say how well the model predicts, and why it predicts what it does for a few rows.
import { type Data, toTable } from "../../data/table.js";
import type { Model } from "../../model/model.js";
import type { Score, Validation } from "../../types.js";
import { html, type Markup } from "../markup.js";
import { CARD_WIDTH, toSvg } from "../plots/picture.js";
import { calibration, compare, comparisonPicture, leading } from "../plots/predictions.js";
import { reasons } from "../reasons.js";
import { count, figure, METRICS, percent } from "../text.js";
import { barRow, card, wrapping } from "./blocks.js";

/** Where the explained rows stand among the predictions: near the ends, but not at them, where the odd rows are. */
const EXAMPLES = [0.05, 0.5, 0.95];
const REASONS = 7;

function methodText({ method, folds, rows }: Validation): string {
  if (method === "cross-validation") return `${folds}-fold cross-validation on ${count(rows, "row")}`;
  return `${count(rows, method === "given" ? "validation row" : "held-out row")}`;
}

function measures({ r2, auc, accuracy }: Score): Markup[] {
  const all = [
    ["R²", r2?.toFixed(3).replace("-", "−")],
    ["AUC", auc?.toFixed(3)],
    ["Accuracy", accuracy === undefined ? undefined : percent(accuracy)],
  ];
  return all.flatMap(([name, text]) => (text ? html`<div><h3>${name}</h3><div class="score">${text}</div></div>` : []));
}

export function scoreCard({ diagnostics: { validation, training, tuning } }: Model): Markup {
  const { metric, score, baseline } = validation ?? training;
  const gain = baseline > 0 ? 1 - score / baseline : 0;
  const most = Math.max(score, baseline);
  const source = validation
    ? `From ${methodText(validation)}${tuning.length > 0 ? ", which also guided the tuning" : ""}. On the training rows: ${figure(training.score, 4)}.`
    : "No rows were held out, so expect a higher loss on new ones.";
  return html`<section class="card"><div class="measures">
    <div><h3>${validation ? "Held-out" : "Training"} ${METRICS[metric]}</h3><div class="score">${figure(score, 4)}</div></div>
    ${measures(validation ?? training)}</div>
    <ul class="rank versus">${barRow("Model", [0, score / most], figure(score, 4))}
      ${barRow("Baseline", [0, baseline / most], figure(baseline, 4), "baseline")}</ul>
    <p>The ${METRICS[metric]} is ${percent(Math.abs(gain))} ${gain < 0 ? "above" : "below"} that of the baseline, which
      predicts the same for every row. Lower is better. ${source}</p>
  </section>`;
}

const CALIBRATED = "On the diagonal, probabilities come true as often as they say. Whiskers are 90% intervals.";

/** From what the model saved of its held-out rows, or else of its training rows. */
export function calibrationCard(model: Model): Markup | undefined {
  const { validation, training } = model.diagnostics;
  const bins = (validation ?? training).calibration;
  const title = `${validation ? "Held-out" : "Training"} calibration`;
  return bins && card(title, toSvg(calibration(model, bins, CARD_WIDTH), title), CALIBRATED);
}

export function comparisonCard(model: Model, data: Data): Markup {
  const title = model.classes ? "Calibration" : "Predicted against actual";
  const found = compare(model, data);
  if (typeof found === "string") return card(title, false, `Not drawn: ${found}.`);
  const { actual, predicted, score } = found;
  const loss = `${METRICS[model.diagnostics.training.metric]} ${figure(score, 4)}`;
  const below = actual.filter((value, i) => value < predicted[i]).length / actual.length;
  const share = model.quantile === undefined ? "" : `, with ${percent(below)} of them below their prediction`;
  const note = `On the ${count(actual.length, "row")} given to this report: ${loss}${share}. Training rows flatter a model.`;
  return card(title, toSvg(comparisonPicture(model, found, CARD_WIDTH), title), note);
}

/** A low, a middling and a high prediction; of many classes, from the least sure to the surest. */
export function exampleCards(model: Model, data: Data): Markup[] {
  const table = toTable(data);
  if (table.rows === 0 || [model.offset, model.exposure].includes(true) || model.components.length === 0) return [];
  const sizes = leading(model, data).values;
  const order = Uint32Array.from(sizes.keys()).sort((a, b) => sizes[a] - sizes[b]);
  const kinds = model.intercepts.length > 1 ? ["An unsure", "A typical", "A sure"] : ["A low", "A middling", "A high"];
  const rows = EXAMPLES.map((share) => order[Math.floor(share * order.length)]);
  return [...new Set(rows)].map((index) => {
    const { start, parts, verdict } = reasons(model, table, index, REASONS);
    const lines = parts.map(({ name, remark, value, span, figure: text }) =>
      barRow(html`${wrapping(name)} <small>${remark}</small>`, span, text, value > 0 ? "raises" : ""),
    );
    const list = html`<ol class="rank reasons">${barRow("Intercept", [0, 0], start, "none")}${lines}</ol>`;
    const kind = table.rows < EXAMPLES.length ? "The" : kinds[rows.indexOf(index)];
    return card(`${kind} prediction: row ${figure(index + 1, 15)}`, list, verdict);
  });
}

// The report: one HTML page with no script, and a policy that forbids it every request.
import type { Data } from "../../data/table.js";
import { outcomeOf } from "../../families/outcomes.js";
import { trendText } from "../../model/metrics.js";
import type { Model } from "../../model/model.js";
import { html, type Markup } from "../markup.js";
import { convergence, tuningCurves } from "../plots/history.js";
import { CARD_WIDTH, toSvg } from "../plots/picture.js";
import { count, figure } from "../text.js";
import { card, folded } from "./blocks.js";
import { calibrationCard, comparisonCard, exampleCards, scoreCard } from "./checks.js";
import { Sections } from "./sections.js";
import { STYLE } from "./style.js";
import { columnTable, facts } from "./tables.js";

function introduction({ family, target, classes, intercept, offset, exposure, quantile }: Model): string {
  const name = target ?? "the target";
  const parts = `one value from each component${offset === null ? "" : ", plus the offset"}${exposure === null ? "" : ", plus the log of the exposure"}`;
  const sum = `${figure(intercept, 4)} plus ${parts}`;
  const mean = family === "poisson" ? "count" : name;
  return {
    identity: `${quantile === undefined ? "A prediction" : `The predicted ${quantile} quantile`} is ${sum}.`,
    log: `The log of the expected ${mean} is ${sum}. An effect of +0.7 doubles it.`,
    logit: `The log-odds that ${name} is “${classes?.[1]}” are ${sum}. An effect of +0.7 doubles the odds.`,
    softmax: `Each of the ${classes?.length} classes has a score: its intercept plus ${parts} of that class. Only
      differences count: a lead of 0.7 makes one class twice as likely as another.`,
  }[outcomeOf({ family }).link];
}

/** Where a prediction is more than that sum says. */
function beyond({ floor, ceiling, diagnostics: { trend } }: Model): string {
  return [
    floor === undefined ? "" : ` It is never below ${figure(floor)}.`,
    ceiling === undefined ? "" : ` It is never above ${figure(ceiling)}.`,
    trend ? ` Past the data, ${trend.feature} ${trendText(trend)}.` : "",
  ].join("");
}

function fitCards(model: Model): Markup {
  const { diagnostics, family, power } = model;
  const trials = "Each dot is one trial of penalties and components. The ring marks the choice.";
  const bound =
    "The line bounds how far the objective was from its exact optimum. Dots are the duality gap, where it was computed.";
  return html`<p>A doubly penalized ANOVA model of the ${family} family${power !== undefined && ` with power ${power}`},
    fitted by dpam.</p><div class="grid">
    ${diagnostics.tuning.length > 0 && card("Tuning", toSvg(tuningCurves(diagnostics, CARD_WIDTH), "Tuning"), trials)}
    ${card("Convergence", toSvg(convergence(diagnostics, CARD_WIDTH), "Convergence"), bound)}
    ${card("Settings and result", facts(model))}</div>`;
}

export function page(model: Model, data?: Data): Markup {
  const { diagnostics, components, features } = model;
  const title = model.target === null ? "Model report" : `What predicts ${model.target}`;
  const warnings = diagnostics.warnings.map((warning) => html`<li>${warning}</li>`);
  const sections = new Sections(model);
  const [saved, given] = [calibrationCard(model), data === undefined ? undefined : comparisonCard(model, data)];
  // The given rows may be the training rows, so held-out ones lead.
  const [check, second] = saved && diagnostics.validation ? [saved, given] : [given ?? saved];
  const examples = data === undefined ? [] : exampleCards(model, data);
  return html`<!doctype html>
    <html lang="en"><head><meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
    <title>${title} · dpam</title><link rel="icon" href="data:,"><style>${STYLE}</style></head>
    <body><main><h1>${title}</h1>
    <p>${count(components.length, "component")} from ${count(features.length, "column")} and
      ${count(diagnostics.rows, "row")}. ${introduction(model)}${beyond(model)}</p>
    ${warnings.length > 0 && html`<section class="card warnings"><h3>Warnings</h3><ul>${warnings}</ul></section>`}
    <div class="grid overview">${sections.ranking()}${scoreCard(model)}${check}</div>
    ${sections.columns()}
    ${
      examples.length > 0 &&
      html`<h2>A few rows, explained</h2><p>From the rows given to this report, counted from 1.</p>
        <div class="grid" id="examples">${examples}</div>`
    }
    <h2>Details</h2>
    ${second && folded("The rows given to this report", html`<div class="grid">${second}</div>`)}
    ${components.length > 0 && folded("All components by size", sections.sizes())}
    ${folded("The fit", fitCards(model))}
    ${folded("How each column was read", columnTable(model))}
    </main></body></html>
  `;
}

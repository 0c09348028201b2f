// The report: one HTML page with no script, and a policy that forbids it every request.
import type { Data } from "../data/table.js";
import type { Model } from "../model/model.js";
import { componentPictures } from "./component.js";
import { convergence, tuningCurves } from "./history.js";
import { type Content, html, type Markup } from "./markup.js";
import { type Picture, toSvg } from "./picture.js";
import { compare, comparisonPicture } from "./predictions.js";
import { STYLE } from "./style.js";
import { columnTable, facts, folded, overflow, ranking, scoreCard, wrapping } from "./tables.js";
import { count, figure, METRICS, percent, termText } from "./text.js";

/** Three plots fill a laptop's screen, and one a phone's, with neither scaled much. */
const WIDTH = 350;
/** Plots of a section in view at first. */
const OPEN = 12;
/** Rows of the ranking in view at first: as tall as the cards beside it. */
const RANKED = { alone: 10, withData: 18 };
/** Nobody reads more plots than this, and each adds some 10 kB. The rest are still ranked. */
const MOST_DRAWN = 1000;

const SECTIONS = [
  {
    title: "Main effects",
    noun: "main effect",
    note: "Each plot has its own scale. Grey bars show where the training rows lie; a curve is less certain where they are few.",
  },
  {
    title: "Pairs",
    noun: "pair",
    note: "What two columns add together, on top of their main effects. Orange raises the prediction and blue lowers it. Hatched regions had no training rows, or nearly none.",
  },
  {
    title: "Three or more columns",
    noun: "term",
    note: "Two columns are drawn, at a few typical values of the third. The slices of a term share one colour scale.",
  },
];

function card(title: string, content: Content, note?: string): Markup {
  return html`<figure class="card"><figcaption><h3>${title}</h3></figcaption>${content}
    ${note && html`<p>${note}</p>`}</figure>`;
}

function plotCard(title: string, picture: Picture, note: string): Markup {
  return card(title, toSvg(picture, title), note);
}

function componentCard(model: Model, rank: number): Markup {
  const component = model.components[rank - 1];
  const name = termText(component.features);
  const plots = componentPictures(model, component, WIDTH).map((picture) => toSvg(picture, `Effect of ${name}`));
  const isSliced = component.features.length > 2;
  return html`<figure class="card${isSliced && " wide"}" id="component-${rank}">
    <figcaption><h3>${wrapping(name)}</h3><span>#${rank} · ${percent(component.share)}</span></figcaption>
    ${isSliced ? html`<div class="slices">${plots}</div>` : plots}</figure>`;
}

function componentSections(model: Model): Markup[] {
  const cards: Markup[][] = SECTIONS.map(() => []);
  model.components.slice(0, MOST_DRAWN).forEach(({ features }, c) => {
    cards[Math.min(features.length, SECTIONS.length) - 1].push(componentCard(model, c + 1));
  });
  return SECTIONS.flatMap(({ title, noun, note }, k) => {
    if (cards[k].length === 0) return [];
    const rest = overflow(cards[k], k < 2 ? OPEN : OPEN / 4);
    const more =
      rest.length > 0 && folded(count(rest.length, `smaller ${noun}`), html`<div class="grid">${rest}</div>`);
    return html`<h2>${title}</h2><p>${note}</p><div class="grid">${cards[k]}</div>${more}`;
  });
}

function comparisonCard(model: Model, data: Data): Markup {
  const isBinary = model.family === "binomial";
  const title = isBinary ? "Calibration" : "Predicted against actual";
  const found = compare(model, data);
  if (typeof found === "string") return card(title, false, `Not drawn: ${found}.`);
  const score = `${METRICS[model.diagnostics.training.metric]} ${figure(found.score, 4)}`;
  const note = `On the ${count(found.actual.length, "row")} given to this report: ${score}. Training rows flatter a model.`;
  return plotCard(title, comparisonPicture(model, found, WIDTH), note);
}

function introduction({ family, target, classes, intercept, offset }: Model): string {
  const sum = `${figure(intercept, 4)} plus one value from each component${offset === null ? "" : ", plus the offset"}`;
  if (family === "gaussian") return `A prediction is ${sum}.`;
  if (family === "poisson") return `The log of the expected count is ${sum}. An effect of +0.7 doubles the count.`;
  return `The log-odds that ${target ?? "the target"} is “${classes?.[1]}” are ${sum}. An effect of +0.7 doubles the odds.`;
}

export function page(model: Model, data?: Data): Markup {
  const { diagnostics, components, features } = model;
  const title = model.target === null ? "Model report" : `What predicts ${model.target}`;
  const warnings = diagnostics.warnings.map((warning) => html`<li>${warning}</li>`);
  const tuning =
    diagnostics.tuning.length > 0 &&
    plotCard(
      "Tuning",
      tuningCurves(diagnostics, WIDTH),
      "Each dot is one trial of penalties and components. The ring marks the choice.",
    );
  const bound =
    "The line bounds how far the objective was from its exact optimum. Dots are the duality gap, where it was computed.";
  return html`<!doctype html>
    <html lang="en"><head><meta charset="utf-8">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
    <title>${title} · dpam</title><link rel="icon" href="data:,"><style>${STYLE}</style></head>
    <body><main><h1>${title}</h1>
    <p>${count(components.length, "component")} from ${count(features.length, "column")} and
      ${count(diagnostics.rows, "row")}. ${introduction(model)}</p>
    ${warnings.length > 0 && html`<section class="card warnings"><h3>Warnings</h3><ul>${warnings}</ul></section>`}
    <div class="overview">
      <div class="scores">${scoreCard(model)}${data !== undefined && comparisonCard(model, data)}</div>
      ${ranking(model, data === undefined ? RANKED.alone : RANKED.withData, MOST_DRAWN)}
    </div>
    ${componentSections(model)}
    ${components.length > MOST_DRAWN && html`<p>Only the ${count(MOST_DRAWN, "largest component")} are drawn.</p>`}
    <h2>The fit</h2><p>A doubly penalized ANOVA model of the ${model.family} family, fitted by dpam.</p>
    <div class="grid">${tuning}${plotCard("Convergence", convergence(diagnostics, WIDTH), bound)}
      ${card("Settings and result", facts(model))}</div>
    <h2>Columns</h2><p>How each column was read.</p>${columnTable(model)}
    </main></body></html>
  `;
}

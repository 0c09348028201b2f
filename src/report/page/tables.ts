// The tables of the page: the facts of the fit, how columns were read, and all the levels of a long list.
import { shiftReason } from "../../model/metrics.js";
import type { Model } from "../../model/model.js";
import type { Diagnostics, Feature } from "../../types.js";
import { clip } from "../labels.js";
import { html, type Markup } from "../markup.js";
import { levelRows } from "../plots/bars.js";
import type { Term } from "../term.js";
import { count, figure, levelText, percent, rangeText, valueText } from "../text.js";
import { wrapping } from "./blocks.js";

/** A longer list would outweigh the rest of the page. */
const MOST_LISTED = 2000;

export function facts(model: Model): Markup {
  const { diagnostics: found, intercepts, classes } = model;
  const reason = shiftReason(model);
  const penalty = (value: Diagnostics["rho"]): string =>
    [value]
      .flat()
      .map((x) => figure(x))
      .join(" / ");
  const rows = [
    ["Status", `${found.status}, after ${count(found.cycles, "cycle")}`],
    ["Duality gap", `${figure(found.gap, 2)} (tolerance ${figure(found.tolerance)})`],
    ["rho (smoothness)", penalty(found.rho)],
    ["lambda (sparsity)", penalty(found.lambda)],
    ...intercepts.map((value, k) => [
      intercepts.length > 1 ? `Intercept of ${classes?.[k]}` : "Intercept",
      figure(value, 5),
    ]),
    ...(reason ? [["Shift", `${figure(found.shift ?? 0)}, ${reason}`]] : []),
    ["Coefficients", `${figure(found.coefficients, 15)} non-zero`],
    ["Solver", `${found.solver}, on ${found.backend === "wasm" ? "WebAssembly" : "TypeScript"}`],
    ...(found.droppedRows > 0 ? [["Left out", `${count(found.droppedRows, "row")} without a target`]] : []),
  ];
  return html`<table>${rows.map(([name, value]) => html`<tr><th scope="row">${name}</th><td>${value}</td></tr>`)}</table>`;
}

function valuesText(feature: Feature): string {
  if ("levels" in feature) {
    const first = feature.levels.slice(0, 3).map((level) => clip(levelText(level), 200));
    return first.join(", ") + (feature.levels.length > 3 ? ` and ${count(feature.levels.length - 3, "other")}` : "");
  }
  const { edges, special, breaks } = feature;
  const range = rangeText([edges[0], edges[edges.length - 1]], feature.type === "date");
  const bands = breaks ? `, with ${count(breaks.length, "break")}` : "";
  const codes = special?.codes.map((code, k) => `; ${percent(special.shares[k])} ${valueText(feature, code)}`) ?? [];
  return range + bands + codes.join("");
}

export function columnTable({ features, importance, diagnostics }: Model): Markup {
  const used = new Set(importance.flatMap(({ feature, value }) => (value > 0 ? [feature] : [])));
  const row = (name: string, kind: string, values: string): Markup =>
    html`<tr><td>${wrapping(name)}</td><td class="kind">${kind}</td><td>${values}</td></tr>`;
  const described = features.map((feature) => {
    const missing = feature.missing > 0 ? `; ${percent(feature.missing)} missing` : "";
    return row(
      feature.name,
      feature.type,
      `${valuesText(feature)}${missing}${used.has(feature.name) ? "" : "; no effect"}`,
    );
  });
  return html`<div class="card"><table><tr><th>Column</th><th>Read as</th><th>Values</th></tr>${described}
    ${diagnostics.droppedColumns.map(({ name, reason }) => row(name, reason, "left out"))}</table></div>`;
}

export function levelTable(term: Term): Markup {
  const all = levelRows(term);
  const commonest = new Set(all.toSorted((a, b) => b.share - a.share).slice(0, MOST_LISTED));
  const rows = all
    .filter((row) => commonest.has(row))
    .map(
      ({ label, reading, share }) =>
        html`<tr><td>${label}</td><td class="number">${reading}</td><td class="number">${percent(share)}</td></tr>`,
    );
  return html`<table><tr><th>Level</th><th class="number">Effect</th><th class="number">Rows</th></tr>${rows}</table>
    ${all.length > rows.length && html`<p>${count(all.length - rows.length, "rarer level")} are not listed.</p>`}`;
}

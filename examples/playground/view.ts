// Shows a fitted model.
import type { Model, Score } from "dpam";
import type { Columns } from "dpam/io";
import { plotComponent } from "dpam/report";
import { toTable } from "#dist/data/table.js";
import { outline } from "#dist/report/page/outline.js";
import { reasons } from "#dist/report/reasons.js";
import { termsOf } from "#dist/report/term.js";
import { METRICS, percent, sizeText } from "#dist/report/text.js";
import { type BarRow, byId, duration, element, number, showBars } from "./dom.js";
import type { Race } from "./jobs.js";

export interface Fitted {
  model: Model;
  seconds: number;
}

/** Enough to fill a screen, and few enough to redraw while a slider moves. The report has them all. */
const RANKED = 12;
const REASONS = 9;
const PREVIEW = 6;

function showTiles({ model: { diagnostics, components }, seconds }: Fitted): void {
  const { validation, training, backend, status, gap } = diagnostics;
  const { metric } = training;
  const pairs = components.filter(({ features }) => features.length > 1).length;
  const { r2, auc, accuracy } = validation ?? training;
  const measures = [
    r2 === undefined ? [] : `R² ${number(r2, 3)}`,
    auc === undefined ? [] : `AUC ${number(auc, 3)}`,
    accuracy === undefined ? [] : `accuracy ${percent(accuracy)}`,
  ].flat();
  const beside = (score: Score): string =>
    (score === (validation ?? training) && measures.join(", ")) || `baseline ${number(score.baseline)}`;
  const tiles = [
    validation
      ? [`Held-out ${METRICS[metric]}`, number(validation.score), beside(validation)]
      : [`Held-out ${METRICS[metric]}`, "–", "only for the tuned model"],
    [`Training ${METRICS[metric]}`, number(training.score), beside(training)],
    ["Components", String(components.length), `with ${pairs} interaction${pairs === 1 ? "" : "s"}`],
    [
      `Fitted on ${backend === "wasm" ? "wasm" : "TypeScript"} in`,
      duration(seconds),
      `${status}, gap ${number(gap, 1)}`,
    ],
  ];
  byId("tiles").replaceChildren(
    ...tiles.map(([name, value, note]) =>
      element(
        "div",
        { className: "card" },
        element("small", {}, name),
        element("strong", {}, value),
        element("small", {}, note),
      ),
    ),
  );
}

function showRanking(model: Model, tuned: Model): void {
  const largest = Math.max(model.importance[0]?.value ?? 0, tuned.importance[0]?.value ?? 0);
  const wasUsed = (name: string): boolean =>
    tuned.importance.some(({ feature, value }) => feature === name && value > 0);
  const rows = model.importance.map(({ feature: name, value }): BarRow => {
    if (value > 0) return { name, span: [0, value / largest], figure: sizeText(value) };
    return { name, span: [0, 0], figure: wasUsed(name) ? "dropped" : "unused", kind: "gone" };
  });
  showBars("ranking", rows.slice(0, RANKED));
  const [now, before] = [model, tuned].map((found) => termsOf(found).map(({ name }) => name));
  const [added, gone] = [now.filter((name) => !before.includes(name)), before.filter((name) => !now.includes(name))];
  const list = (names: string[], verb: string): string =>
    `${names.length} ${verb}${names.length > 0 ? ` (${names.slice(0, 2).join(", ")}${names.length > 2 ? ", …" : ""})` : ""}`;
  byId("changes").textContent = [
    now.length === 0 ? "No component is left: the model predicts one value." : "",
    rows.length > RANKED ? `And ${rows.length - RANKED} less important.` : "",
    model === tuned ? "" : `Components against the tuned model: ${list(added, "new")}, ${list(gone, "dropped")}.`,
    model !== tuned && tuned.seasons.length > 0 ? "Only tuning gives a date its seasons." : "",
  ].join(" ");
}

/** What the report shows before anything is unfolded. */
export function showPlots(model: Model): void {
  const terms = termsOf(model);
  const shown = outline(model, terms).major.flatMap(({ open }) => open);
  const scale = byId<HTMLInputElement>("own").checked ? "own" : "shared";
  const cards = shown.map(({ name, features, dimensions }) => {
    const className = dimensions.length > 2 ? "card wide" : "card";
    const card = element("figure", { className }, element("h3", {}, name));
    card.insertAdjacentHTML("beforeend", plotComponent(model, features, { width: 320, scale }));
    return card;
  });
  byId("plots").replaceChildren(...cards);
  byId("more").textContent = terms.length > shown.length ? "The report draws the smaller components too." : "";
}

export function showModel(fitted: Fitted, tuned: Model): void {
  byId("title").textContent = `What predicts ${fitted.model.target}`;
  showTiles(fitted);
  showRanking(fitted.model, tuned);
  showPlots(fitted.model);
  showBars("times", []);
  byId("winner").textContent = "Fits this table at these penalties on each backend, in your browser.";
}

function cellText(value: unknown): string {
  if (value instanceof Date) return value.toISOString().replace(/T00:00:00.000Z$|:\d\d.\d+Z$/, "");
  if (value === null || Number.isNaN(value)) return "missing";
  return typeof value === "number" ? String(Number(value.toPrecision(7))) : String(value);
}

export function showPreview(data: Columns, target: string): void {
  const names = Object.keys(data);
  const line = (tag: "th" | "td", text: (name: string) => string): HTMLElement =>
    element("tr", {}, ...names.map((name) => element(tag, { className: name === target ? "target" : "" }, text(name))));
  const rows = Array.from({ length: Math.min(data[target].length, PREVIEW) }, (_, i) =>
    line("td", (name) => cellText(data[name][i])),
  );
  byId("preview").replaceChildren(
    line("th", (name) => name),
    ...rows,
  );
}

export function showExplanation(model: Model, data: Columns, index: number): void {
  const { start, parts, verdict } = reasons(model, toTable(data), index, REASONS);
  showBars("reasons", [
    { name: "Intercept", span: [0, 0], figure: start, kind: "plain" },
    ...parts.map((part): BarRow => ({ ...part, kind: part.value > 0 ? "raises" : "" })),
  ]);
  byId("verdict").textContent = verdict;
}

export function showRace({ seconds: { wasm, ts }, rounds, difference }: Race): void {
  const slower = Math.max(wasm, ts);
  showBars("times", [
    { name: "WebAssembly", span: [0, wasm / slower], figure: duration(wasm) },
    { name: "TypeScript", span: [0, ts / slower], figure: duration(ts), kind: "joint" },
  ]);
  const ratio = (slower / Math.min(wasm, ts)).toFixed(1);
  byId("winner").textContent =
    `${wasm <= ts ? "WebAssembly" : "TypeScript"} was ${ratio} times as fast (best of ${rounds} each). ` +
    `Their predictions differ by at most ${number(difference, 1)}.`;
}

// Shows a fitted model.
import type { Model } from "dpam";
import type { Columns } from "dpam/io";
import { plotComponent } from "dpam/report";
import { type BarRow, byId, duration, element, fixed, number, showBars } from "./dom.js";
import type { Race } from "./jobs.js";

export interface Fitted {
  model: Model;
  seconds: number;
}

/** Enough to fill a screen, and few enough to redraw while a slider moves. The report has them all. */
const RANKED = 12;
const PLOTS = 12;
const REASONS = 9;
const PREVIEW = 6;
const METRICS = { rmse: "RMSE", "log-loss": "log loss", "poisson-deviance": "deviance" };

const nameOf = ({ features }: { features: string[] }): string => features.join(" × ");

function showTiles({ model: { diagnostics, components }, seconds }: Fitted): void {
  const { validation, training, backend, status, gap } = diagnostics;
  const { metric } = training;
  const pairs = components.filter(({ features }) => features.length > 1).length;
  const tiles = [
    validation
      ? [`Held-out ${METRICS[metric]}`, number(validation.score), `baseline ${number(validation.baseline)}`]
      : [`Held-out ${METRICS[metric]}`, "–", "only for the tuned model"],
    [`Training ${METRICS[metric]}`, number(training.score), `baseline ${number(training.baseline)}`],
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
  const [now, before] = [model, tuned].map(({ components }) => new Set(components.map(nameOf)));
  const largest = Math.max(model.components[0]?.norm ?? 0, tuned.components[0]?.norm ?? 0);
  const present = model.components.map((component): BarRow => {
    const isNew = !before.has(nameOf(component));
    return {
      name: nameOf(component),
      remark: isNew ? "new" : "",
      span: [0, component.norm / largest],
      figure: component.share < 0.0005 ? "<0.1%" : `${(100 * component.share).toFixed(1)}%`,
      kind: `${component.features.length > 1 ? "joint" : ""} ${isNew ? "new" : ""}`,
    };
  });
  const gone = [...before.values()].filter((name) => !now.has(name));
  const ghosts = gone.map((name): BarRow => ({ name, span: [0, 0], figure: "dropped", kind: "gone" }));
  showBars("ranking", [...present, ...ghosts].slice(0, RANKED));
  const added = [...now.values()].filter((name) => !before.has(name));
  const list = (names: string[], verb: string): string =>
    `${names.length} ${verb}${names.length > 0 ? ` (${names.slice(0, 2).join(", ")}${names.length > 2 ? ", …" : ""})` : ""}`;
  byId("changes").textContent = [
    present.length === 0 ? "No component is left: the model predicts one value." : "",
    present.length > RANKED ? `And ${present.length - RANKED} smaller.` : "",
    model === tuned ? "" : `Against the tuned model: ${list(added, "new")}, ${list(gone, "dropped")}.`,
  ].join(" ");
}

function showPlots(model: Model): void {
  const cards = model.components.slice(0, PLOTS).map((component) => {
    const className = component.features.length > 2 ? "card wide" : "card";
    const card = element("figure", { className }, element("h3", {}, nameOf(component)));
    card.insertAdjacentHTML("beforeend", plotComponent(model, component.features, { width: 320 }));
    return card;
  });
  byId("plots").replaceChildren(...cards);
  byId("more").textContent = model.components.length > PLOTS ? "The report draws the smaller components too." : "";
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
  const row = Object.fromEntries(Object.entries(data).map(([name, column]) => [name, column[index]]));
  const { intercept, components } = model.explain([row]);
  const parts = components
    .map((part) => ({
      name: nameOf(part),
      remark: part.features.map((name) => cellText(row[name])).join(", "),
      value: part.values[0],
    }))
    .sort((a, b) => Math.abs(b.value) - Math.abs(a.value));
  const rest = parts.length > REASONS + 1 ? parts.splice(REASONS) : [];
  if (rest.length > 0) {
    parts.push({ name: `${rest.length} others`, remark: "", value: rest.reduce((sum, { value }) => sum + value, 0) });
  }
  const values = [0, ...parts.map(({ value }) => value)];
  const low = Math.min(...values);
  const place = (value: number): number => (value - low) / (Math.max(...values) - low || 1);
  // The same decimals in every row, so that the column can be added by eye.
  const power = Math.floor(Math.log10(Math.max(...values.map(Math.abs)) || 1));
  const aligned = (value: number): string =>
    Math.abs(power) > 6 ? number(value) : fixed(value, Math.max(0, 2 - power));
  showBars("reasons", [
    { name: "Intercept", span: [0, 0], figure: aligned(intercept), kind: "plain" },
    ...parts.map(
      ({ name, remark, value }): BarRow => ({
        name,
        remark,
        span: [place(Math.min(value, 0)), place(Math.max(value, 0))],
        figure: (value > 0 ? "+" : "") + aligned(value),
        kind: value > 0 ? "raises" : "",
      }),
    ),
  ]);
  const sum = aligned(model.predict([row], { type: "link" })[0]);
  const prediction = model.classes
    ? `log-odds of ${sum}, a ${number(100 * model.predict([row])[0], 3)}% chance of “${model.classes[1]}”`
    : `a prediction of ${sum}`;
  byId("verdict").textContent = `These add up to ${prediction}. Actual: ${cellText(row[model.target as string])}.`;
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

// Why one row got its prediction. The report and the playground both show this.

import { CYCLES } from "../data/cycles.js";
import type { Table } from "../data/table.js";
import { isMissing, toNumbers } from "../data/values.js";
import { outcomeOf } from "../families/outcomes.js";
import type { Model } from "../model/model.js";
import type { Feature } from "../types.js";
import { keyOf } from "./term.js";
import { count, dayText, figure, levelText, percent, termText, valueText } from "./text.js";

export interface Reason {
  name: string;
  /** The row's values of the component's features. */
  remark: string;
  value: number;
  /** Where its bar starts and ends, from 0 to 1. */
  span: [number, number];
  figure: string;
}

export interface Reasons {
  /** The intercept. With the parts it adds up to the link. */
  start: string;
  parts: Reason[];
  verdict: string;
}

function cellText(model: Model, row: Record<string, unknown>, name: string): string {
  const season = model.seasons.find((found) => found.name === name);
  const feature = season ?? (model.features.find((found) => found.name === name) as Feature);
  const cell = row[season?.source ?? name];
  if (isMissing(cell)) return levelText(null);
  if (!season) return valueText(feature, "levels" in feature ? String(cell) : toNumbers([cell], name)[0]);
  const [time] = toNumbers([cell], season.source);
  if (season.cycle === "year") return dayText(time);
  const at = CYCLES[season.cycle].at(time);
  return valueText(season, "levels" in season ? season.levels[at] : at);
}

/** The same decimals in every row, so that a column of them can be added by eye. */
function aligned(value: number, largest: number): string {
  const power = Math.floor(Math.log10(largest || 1));
  if (Math.abs(power) > 6) return figure(value, 4);
  const decimals = Math.max(0, 2 - power);
  const options = {
    minimumFractionDigits: decimals,
    maximumFractionDigits: decimals,
    signDisplay: "negative",
  } as const;
  return value.toLocaleString("en-US", options).replace("-", "−");
}

function outcome({ family, classes }: Model, sum: string, response: Float64Array, [best, next]: number[]): string {
  const chance = `a ${percent(response[best])} chance of “${classes?.[next === undefined ? 1 : best]}”`;
  return {
    identity: `a prediction of ${sum}`,
    log: `${sum}, the log of a prediction of ${figure(response[0], 4)}`,
    logit: `log-odds of ${sum}, ${chance}`,
    softmax: `log-odds of ${sum} for “${classes?.[best]}” against the runner-up “${classes?.[next]}”, and ${chance}`,
  }[outcomeOf({ family }).link];
}

/** At most `most` parts, the largest first. Of many classes, they are those of the likeliest less the runner-up's. */
export function reasons(model: Model, table: Table, index: number, most: number): Reasons {
  const needed = [...model.features.map(({ name }) => name), model.offset, model.exposure, model.target];
  const names = table.names().filter((name) => needed.includes(name));
  const row = Object.fromEntries(names.map((name) => [name, table.column(name)[index]]));
  const response = model.predict([row]);
  const ranked = [...response.keys()].sort((a, b) => response[b] - response[a]);
  const [best, next] = ranked;
  const lead = (values: ArrayLike<number>): number => values[best] - (values[next] ?? 0);

  const terms = new Map<string, { features: string[]; values: Float64Array }>();
  for (const { features, class: label, values } of model.explain([row]).components) {
    const term = terms.get(keyOf(features)) ?? { features, values: new Float64Array(response.length) };
    term.values[label === undefined ? 0 : (model.classes?.indexOf(label) as number)] = values[0];
    terms.set(keyOf(features), term);
  }
  const parts = [...terms.values()]
    .map(({ features, values }) => ({ features, name: termText(features), value: lead(values) }))
    .sort((a, b) => Math.abs(b.value) - Math.abs(a.value));
  const rest = parts.length > most ? parts.splice(most - 1) : [];
  const others = rest.reduce((sum, { value }) => sum + value, 0);
  if (rest.length > 0) parts.push({ features: [], name: count(rest.length, "other"), value: others });
  if (typeof model.offset === "string" && next === undefined) {
    parts.push({
      features: [],
      name: `${model.offset} (offset)`,
      value: toNumbers([row[model.offset]], model.offset)[0],
    });
  }
  if (typeof model.exposure === "string") {
    const [size] = toNumbers([row[model.exposure]], model.exposure);
    parts.push({ features: [], name: `${model.exposure} (log of the exposure)`, value: Math.log(size) });
  }

  const values = [0, ...parts.map(({ value }) => value)];
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const place = (value: number): number => (value - low) / (high - low || 1);
  const write = (value: number): string => aligned(value, Math.max(-low, high) || Math.abs(model.intercept));
  const actual = model.target !== null && Object.hasOwn(row, model.target) ? row[model.target] : null;
  const truth = isMissing(actual) ? "" : ` Actual: ${typeof actual === "number" ? figure(actual, 7) : actual}.`;
  const sum = write(lead(model.predict([row], { type: "link" })));
  return {
    start: write(lead(model.intercepts)),
    parts: parts.map(({ features, name, value }) => ({
      name,
      remark: features.map((feature) => cellText(model, row, feature)).join(", "),
      value,
      span: [place(Math.min(value, 0)), place(Math.max(value, 0))],
      figure: (value > 0 ? "+" : "") + write(value),
    })),
    verdict: `These add up to ${outcome(model, sum, response, ranked)}.${truth}`,
  };
}

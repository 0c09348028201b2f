// A table's columns, coded as a model's axes expect them.

import { cached } from "../arrays.js";
import { CYCLES } from "../data/cycles.js";
import { levelFinder } from "../data/levels.js";
import { roleColumn, type Table } from "../data/table.js";
import { badValue, refuse, toCodes, toNumbers } from "../data/values.js";
import type { Feature, ModelFile, Season } from "../types.js";
import type { PredictOptions, RowOptions } from "./options.js";

const BOOLEANS = ["true", "false"];

export class Inputs {
  readonly #features: Feature[];
  readonly #seasons: Season[];
  readonly #version: number;
  readonly #finders = new Map<Feature, (text: string) => number>();

  constructor({ features, seasons = [], version }: ModelFile) {
    this.#version = version;
    this.#features = features;
    this.#seasons = seasons;
  }

  /** Every feature and season. */
  all(table: Table, unseen?: PredictOptions["unseen"]): Map<string, Float64Array> {
    const columns = new Map(this.#features.map((feature) => [feature.name, this.#read(feature, table, unseen)]));
    for (const { name, source, cycle } of this.#seasons) {
      columns.set(name, (columns.get(source) as Float64Array).map(CYCLES[cycle].at));
    }
    return columns;
  }

  /** Only these. A season may have a column of its own, so that it can be drawn. */
  some(table: Table, names: readonly string[]): Map<string, Float64Array> {
    const read = (feature: Feature | Season): Float64Array =>
      "source" in feature && !table.names().includes(feature.name)
        ? toNumbers(table.column(feature.source), feature.source).map(CYCLES[feature.cycle].at)
        : this.#read(feature, table);
    const wanted = [...this.#features, ...this.#seasons].filter(({ name }) => names.includes(name));
    return new Map(wanted.map((feature) => [feature.name, read(feature)]));
  }

  #read(feature: Feature, table: Table, unseen?: PredictOptions["unseen"]): Float64Array {
    const { name, type } = feature;
    // Models of version 1 were fitted on Arrow's times and durations as bare numbers.
    const values = table.column(name, this.#version === 1 && type === "number");
    if ("edges" in feature) return toNumbers(values, name, type === "date");
    const { levels } = feature;
    const find = cached(this.#finders, feature, () => levelFinder(type === "boolean" ? BOOLEANS : levels));
    return toCodes(values, name, (level, row) => {
      let code = find(level);
      if (type === "boolean") {
        if (code < 0) throw badValue(name, row, level, "the model expects true or false");
        code = levels.indexOf(BOOLEANS[code]);
      }
      if (code < 0 && unseen === "error") throw badValue(name, row, level, "the model has not seen this level");
      return code;
    });
  }
}

/** The offsets or the exposures. `saved` is the column of the fit, and `given` that of the call. */
export function readRole(
  table: Table,
  role: "offset" | "exposure",
  saved: ModelFile["offset"],
  given?: RowOptions["offset"],
): Float64Array | null {
  const source = typeof given === "number" ? new Float64Array(table.rows).fill(given) : (given ?? saved);
  if (source === null) return null;
  const [values, name] = roleColumn(table, role, source);
  const numbers = toNumbers(values, name);
  refuse(numbers, null, name, Number.isNaN, `an ${role} cannot be missing`);
  if (role === "exposure") refuse(numbers, null, name, (size) => size < 0, "an exposure cannot be negative");
  return numbers;
}

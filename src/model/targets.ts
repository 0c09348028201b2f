import { sumOf } from "../arrays.js";
import { levelFinder } from "../data/levels.js";
import type { Table } from "../data/table.js";
import { roleColumn } from "../data/table.js";
import { badValue, refuse, toCodes, toNumbers } from "../data/values.js";
import { DpamError, quote } from "../errors.js";
import { lossWeights, variancePower } from "../families/exposure.js";
import type { Scoring } from "../families/family.js";
import { outcomeOf } from "../families/outcomes.js";
import type { Classes, ModelFile } from "../types.js";
import { readRole } from "./inputs.js";
import type { EvaluateOptions } from "./options.js";
import type { Cases } from "./scores.js";

/** The targets to score a model on: numbers, or the indices of its classes. NaN is missing, or has no exposure. */
export function readTargets(
  table: Table,
  source: unknown,
  classes: Classes | null,
  { link, rowScore }: Scoring,
  exposure?: Float64Array | null,
): Float64Array {
  const [values, name] = roleColumn(table, "target", source);
  const find = levelFinder(classes?.map(String) ?? []);
  // The classes 0 and 1 also stand for proportions.
  const all =
    classes && !(link === "logit" && classes[0] === 0 && classes[1] === 1)
      ? toCodes(values, name, (label, row) => {
          if (find(label) < 0) throw badValue(name, row, label, `the classes are ${quote(classes)}`);
          return find(label);
        })
      : toNumbers(values, name);
  const y = exposure ? all.map((value, i) => (exposure[i] > 0 ? value : NaN)) : all;
  const isOutside = (value: number): boolean =>
    link === "logit" ? value < 0 || value > 1 : link === "log" && (value < 0 || rowScore(value, 0) === Infinity);
  refuse(y, null, name, isOutside, "the model's family cannot have this target");
  if (!y.every(Number.isNaN)) return y;
  throw new DpamError(
    "BAD_DATA",
    `No row has a value for ${quote(name)}${exposure ? " and an exposure above 0" : ""}.`,
  );
}

/** A row without a target needs no weight. */
function readWeights(table: Table, role: string, given: unknown, y: Float64Array): Float64Array | null {
  if (given === undefined) return null;
  const [values, name] = roleColumn(table, role, given);
  const weights = toNumbers(values, name, false).map((weight, i) => (Number.isNaN(y[i]) ? 0 : weight));
  refuse(weights, null, name, (weight) => !(weight >= 0), "a weight cannot be negative or missing");
  return weights;
}

/** The rows to score a model on. `kept` has a 1 for each of the table's rows that is among them. */
export function readCases(table: Table, file: ModelFile, options: EvaluateOptions): Cases & { kept: Uint8Array } {
  const exposure = readRole(table, "exposure", file.exposure ?? null, options.exposure);
  const y = readTargets(table, options.target ?? file.target, file.classes, outcomeOf(file), exposure);
  const [given, counts] = (["weights", "frequencyWeights"] as const).map((role) =>
    readWeights(table, role, options[role], y),
  );
  const all = given && counts ? given.map((weight, i) => weight * counts[i]) : (given ?? counts);
  const kept = new Uint8Array(y.length).map((_, i) => Number(all ? all[i] > 0 : !Number.isNaN(y[i])));
  if (!kept.includes(1)) throw new DpamError("BAD_DATA", "No row has a target and a weight above 0.");
  const own = (values: Float64Array): Float64Array => values.filter((_, i) => kept[i]);
  const weights = all && own(all);
  return {
    kept,
    y: own(y),
    weights,
    ...(counts && { rows: sumOf(own(counts)) }),
    ...(exposure && { lossWeights: lossWeights(weights, own(exposure), variancePower(file)) }),
  };
}

// Real tables for the benchmarks: the CSV files of a folder, each with its target in the last column.
import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { readTable } from "../dist/io/index.js";

const select = (columns, keep) =>
  Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, values.filter((_, i) => keep(i))]));

/** Every fifth row is a test row. */
export async function splitTable(file) {
  const columns = await readTable(file);
  const [train, test] = [select(columns, (i) => i % 5 !== 4), select(columns, (i) => i % 5 === 4)];
  return { name: basename(file, ".csv"), file, target: Object.keys(columns).at(-1), train, test };
}

export async function* splitTables(folder) {
  const names = readdirSync(folder).filter((name) => name.endsWith(".csv"));
  for (const name of names.sort()) yield splitTable(join(folder, name));
}

/** RMSE, or log loss for two classes. */
export function testLoss(model, test) {
  const y = test[model.target];
  const losses = model
    .predict(test)
    .map((p, i) => (model.classes ? -Math.log(y[i] === model.classes[1] ? p : 1 - p) : (p - y[i]) ** 2));
  const mean = losses.reduce((a, b) => a + b) / losses.length;
  return model.classes ? mean : Math.sqrt(mean);
}

export function geometricMean(values) {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}

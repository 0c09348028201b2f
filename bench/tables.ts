// Real tables for the benchmarks: the CSV files of a folder, each with shuffled rows and its target in the last column.
import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import type { Model } from "dpam";
import { readTable } from "dpam/io";
import { mean, rmse } from "./statistics.js";

export type Columns = Record<string, unknown[]>;

export interface Split {
  name: string;
  file: string;
  target: string;
  train: Columns;
  test: Columns;
}

/** The tables that the README's figures rest on. */
export const MAIN_TABLES = ["adult", "bike", "california", "magic", "power", "wine"];
export const MANY_CLASSES = ["dry_bean", "segment"];
/** Its last three columns make three targets, and none of them is a feature. */
export const INSURANCE = "car";

export function select(columns: Record<string, ArrayLike<unknown>>, keep: (row: number) => boolean): Columns {
  const entries = Object.entries(columns);
  return Object.fromEntries(entries.map(([name, values]) => [name, Array.from(values).filter((_, i) => keep(i))]));
}

/** Every fifth row is a test row. */
export async function splitTable(file: string): Promise<Split> {
  const columns = await readTable(file);
  const [train, test] = [select(columns, (i) => i % 5 !== 4), select(columns, (i) => i % 5 === 4)];
  return { name: basename(file, ".csv"), file, target: Object.keys(columns).at(-1) as string, train, test };
}

export class Tables {
  readonly #files: string[];

  constructor(folders: string[], pattern: RegExp) {
    const names = (folder: string): string[] => readdirSync(folder).filter((name) => name.endsWith(".csv"));
    const files = folders.flatMap((folder) =>
      names(folder)
        .sort()
        .map((name) => join(folder, name)),
    );
    this.#files = files.filter((file) => pattern.test(basename(file, ".csv")));
  }

  named(names: string[]): AsyncGenerator<Split> {
    return this.#where((name) => names.includes(name));
  }

  oneTarget(): AsyncGenerator<Split> {
    return this.#where((name) => name !== INSURANCE);
  }

  /** Those with one target, of numbers or of two classes. */
  plain(): AsyncGenerator<Split> {
    return this.#where((name) => ![...MANY_CLASSES, INSURANCE].includes(name));
  }

  async *#where(isWanted: (name: string) => boolean): AsyncGenerator<Split> {
    for (const file of this.#files) if (isWanted(basename(file, ".csv"))) yield splitTable(file);
  }
}

export function sizeOf({ train, target }: Split): string {
  return `${train[target].length.toLocaleString("en")} × ${Object.keys(train).length - 1}`;
}

/** RMSE, or log loss for classes. It reads only predictions, so it scores a release's models too. */
export function testLoss(model: Model, { test, target }: Split): number {
  const [predicted, y, { classes }] = [model.predict(test), test[target], model];
  if (!classes) return rmse(predicted, y as number[]);
  const chance = (row: number, k: number): number =>
    classes.length > 2 ? predicted[row * classes.length + k] : k === 1 ? predicted[row] : 1 - predicted[row];
  return mean(y.map((label, row) => -Math.log(chance(row, (classes as unknown[]).indexOf(label)))));
}

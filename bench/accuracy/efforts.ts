// Each effort's loss, time and size, and how far two seeds agree, beside the last release's defaults.
import type { FitOptions, fit, Model } from "dpam";
import { timeFit } from "../fitting.js";
import { type Cell, figure, printTable, ratio } from "../markdown.js";
import type { Setting } from "../parts.js";
import { releasedFit } from "../release.js";
import { geometricMean, mean } from "../statistics.js";
import { type Split, sizeOf, testLoss } from "../tables.js";
import { interactionsOf } from "./reading.js";

const EFFORTS = ["low", "normal", "high"] as const;
const SEEDS = [0, 1, 2];

/** Means over the seeds, or over the pairs of seeds. */
interface Measures {
  loss: number;
  seconds: number;
  interactions: number;
  /** NaN if no seed has an interaction. */
  shared: number;
  moved: number;
}

const known = (values: number[]): number[] => values.filter((value) => !Number.isNaN(value));
const namesOf = (model: Model): Set<string> => new Set(interactionsOf(model).map(({ features }) => String(features)));

/** The interactions that both have, over those that either has. */
function shared(a: Model, b: Model): number {
  const [first, second] = [namesOf(a), namesOf(b)];
  return [...first].filter((name) => second.has(name)).length / new Set([...first, ...second]).size;
}

/** The root mean square difference between two models' main effects on the test rows, over the size of those effects. */
function moved(a: Model, b: Model, { test }: Split): number {
  const [first, second] = [a, b].map((model) => {
    const mains = model.explain(test).components.filter(({ features }) => features.length === 1);
    return new Map(mains.map((main) => [`${main.class} ${main.features}`, main.values]));
  });
  let [difference, size] = [0, 0];
  for (const [name, { length }] of new Map([...first, ...second])) {
    for (let i = 0; i < length; i++) {
      const [x, y] = [first.get(name)?.[i] ?? 0, second.get(name)?.[i] ?? 0];
      difference += (x - y) ** 2;
      size += (x * x + y * y) / 2;
    }
  }
  return Math.sqrt(difference / size);
}

async function measure(table: Split, options: Partial<FitOptions>, version?: typeof fit): Promise<Measures> {
  const fits = [];
  for (const seed of SEEDS) fits.push(await timeFit(table.train, { target: table.target, seed, ...options }, version));
  const models = fits.map(({ result }) => result);
  const pairs = models.flatMap((a, k) => models.slice(0, k).map((b) => [a, b]));
  return {
    loss: mean(models.map((model) => testLoss(model, table))),
    seconds: mean(fits.map(({ seconds }) => seconds)),
    interactions: mean(models.map((model) => namesOf(model).size)),
    shared: mean(known(pairs.map(([a, b]) => shared(a, b)))),
    moved: mean(pairs.map(([a, b]) => moved(a, b, table))),
  };
}

export async function efforts({ tables }: Setting): Promise<void> {
  const lines: Cell[][] = [];
  const all: Measures[][] = [];
  for await (const table of tables.oneTarget()) {
    const found = [await measure(table, {}, await releasedFit())];
    for (const effort of EFFORTS) found.push(await measure(table, { effort }));
    all.push(found);
    const cells = found.map(({ loss, seconds, interactions }) => [
      figure(loss),
      figure(seconds),
      Math.round(interactions),
    ]);
    lines.push([table.name, sizeOf(table), ...cells.flat()]);
  }
  if (all.length === 0) return;
  const names = ["last release", ...EFFORTS];
  const head = names.flatMap((name) => [`${name}: loss`, "seconds", "interactions"]);
  printTable(`Means over ${SEEDS.length} seeds`, ["table", "training size", ...head], lines);
  printTable(
    "Over all tables. Ratios are to the last release, and geometric means",
    ["effort", "loss", "time", "mean interactions", "shared", "moved"],
    names.map((name, k) => [
      name,
      ...(["loss", "seconds"] as const).map((key) => ratio(geometricMean(all.map((row) => row[k][key] / row[0][key])))),
      ...(["interactions", "shared", "moved"] as const).map((key) =>
        figure(mean(known(all.map((row) => row[k][key])))),
      ),
    ]),
  );
}

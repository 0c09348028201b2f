// Targets beyond a mean and two classes. Their losses are computed here, and not by the code under test.
import type { FitOptions } from "dpam";
import { defaultFit, timeFit } from "../fitting.js";
import { type Cell, figure, loss, printTable, ratio } from "../markdown.js";
import type { Setting } from "../parts.js";
import { runBooster } from "../peers/run.js";
import { printRatios, type RatioRow } from "../ratios.js";
import { mean } from "../statistics.js";
import { type Columns, INSURANCE, MANY_CLASSES, select, sizeOf, testLoss } from "../tables.js";
import { BOOSTED_PINBALL, CAR, ebmLoss, QUANTILES, recorded } from "./recorded.js";

export async function classes({ tables }: Setting): Promise<void> {
  const rows: RatioRow[] = [];
  for await (const table of tables.named(MANY_CLASSES)) {
    const { result: model, seconds } = await defaultFit(table);
    const own = testLoss(model, table);
    const peer = runBooster(table.file, "tuned-lightgbm");
    rows.push({
      name: table.name,
      cells: [sizeOf(table), loss(own), figure(seconds)],
      ratios: [own / ebmLoss(table), own / peer.loss, seconds / peer.seconds],
    });
  }
  const head = [
    "table",
    "training size",
    "log loss",
    "seconds",
    "÷ EBM",
    "÷ tuned LightGBM",
    "time ÷ tuned LightGBM's",
  ];
  printRatios("Seven classes", head, rows);
}

type Policies = Record<"exposure" | "cost" | "claims", number[]>;

interface Task {
  family: keyof typeof CAR;
  title: string;
  /** The columns y, weight and offset. A row with no weight is left out. */
  derive(policies: Policies): Record<string, number[]>;
  deviance(y: number, predicted: number): number;
}

const TASKS: Task[] = [
  {
    family: "poisson",
    title: "claims, with exposure as an offset",
    derive: ({ claims, exposure }) => ({ y: claims, weight: claims.map(() => 1), offset: exposure.map(Math.log) }),
    deviance: (y, predicted) => 2 * (predicted - y + (y && y * Math.log(y / predicted))),
  },
  {
    family: "gamma",
    title: "cost of a claim, weighted by claims",
    derive: ({ cost, claims }) => ({ y: cost.map((value, i) => value / claims[i]), weight: claims }),
    deviance: (y, predicted) => 2 * (y / predicted - 1 - Math.log(y / predicted)),
  },
  {
    family: "tweedie",
    title: "cost per exposure, weighted by exposure, at power 1.5",
    derive: ({ cost, exposure }) => ({ y: cost.map((value, i) => value / exposure[i]), weight: exposure }),
    deviance: (y, predicted) => (4 * (Math.sqrt(y) - Math.sqrt(predicted)) ** 2) / Math.sqrt(predicted),
  },
];

function taskTable({ derive }: Task, { exposure, cost, claims, ...features }: Columns): Columns {
  const derived = derive({ exposure, cost, claims } as Policies);
  return select({ ...features, ...derived }, (row) => derived.weight[row] > 0);
}

export async function costs({ tables }: Setting): Promise<void> {
  const rows: Cell[][] = [];
  for await (const table of tables.named([INSURANCE])) {
    for (const task of TASKS) {
      const { family, title, deviance } = task;
      const [train, test] = [taskTable(task, table.train), taskTable(task, table.test)];
      const options: FitOptions = { target: "y", family, weights: "weight", offset: train.offset && "offset" };
      const predicted = (await timeFit(train, options)).result.predict(test);
      const { y, weight } = test as Record<string, number[]>;
      const own = mean(predicted.map((value, i) => weight[i] * deviance(y[i], value))) / mean(weight);
      rows.push([
        family,
        title,
        loss(own),
        ratio(own / recorded(table, CAR[family].linear)),
        ratio(own / recorded(table, CAR[family].ebm)),
      ]);
    }
  }
  printTable("Car insurance", ["family", "target", "mean deviance", "÷ a linear model", "÷ EBM"], rows);
}

export async function quantiles({ tables }: Setting): Promise<void> {
  const rows: RatioRow[] = [];
  for await (const table of tables.named(Object.keys(BOOSTED_PINBALL))) {
    const { name, train, test, target } = table;
    for (const [k, quantile] of QUANTILES.entries()) {
      const { result: model, seconds } = await timeFit(train, { target, family: "quantile", quantile });
      const errors = model.predict(test).map((value, i) => (test[target][i] as number) - value);
      const own = mean(errors.map((error) => error * (error < 0 ? quantile - 1 : quantile)));
      const below = mean(errors.map((error) => Number(error < 0)));
      rows.push({
        name,
        cells: [quantile, ratio(below), loss(own), figure(seconds)],
        ratios: [own / recorded(table, BOOSTED_PINBALL[name][k])],
      });
    }
  }
  const head = ["table", "quantile", "share of test rows below", "pinball loss", "seconds", "÷ histogram boosting"];
  printRatios("Quantiles", head, rows);
}

import { readFileSync } from "node:fs";
import { cached } from "../cache.js";
import { defaultFit } from "../fitting.js";
import { loss } from "../markdown.js";
import type { Setting } from "../parts.js";
import { type Booster, peerScript, runBooster } from "../peers/run.js";
import { printRatios, type RatioRow } from "../ratios.js";
import { sizeOf, testLoss } from "../tables.js";
import { interactionsOf } from "./reading.js";
import { ebmLoss } from "./recorded.js";

const BOOSTERS: Record<Booster, string> = {
  catboost: "CatBoost",
  "tuned-lightgbm": "tuned LightGBM",
  lightgbm: "LightGBM",
};

async function boosterLoss(file: string, booster: Booster): Promise<number> {
  const inputs = [readFileSync(peerScript("boosters.py")), readFileSync(file), booster];
  return (await cached(inputs, () => runBooster(file, booster).loss || undefined)) ?? Number.NaN;
}

export async function defaults({ tables }: Setting): Promise<void> {
  const rows: RatioRow[] = [];
  for await (const table of tables.plain()) {
    const { result: model } = await defaultFit(table);
    const own = testLoss(model, table);
    const peers = [ebmLoss(table)];
    for (const booster of Object.keys(BOOSTERS)) peers.push(await boosterLoss(table.file, booster as Booster));
    rows.push({
      name: table.name,
      cells: [sizeOf(table), model.diagnostics.training.metric, loss(own), interactionsOf(model).length],
      ratios: peers.map((peer) => own / peer),
    });
  }
  const peers = ["EBM", ...Object.values(BOOSTERS)].map((name) => `÷ ${name}`);
  const head = ["table", "training size", "metric", "test loss", "interactions", ...peers];
  printRatios("Test loss of the defaults, and its ratio to each peer's", head, rows);
}

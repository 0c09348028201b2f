// Fits of real tables on one thread. Each version and peer takes its turn on a table before the next table comes.
import { fit, type Model } from "dpam";
import { defaultFit, timeFit } from "../fitting.js";
import { figure } from "../markdown.js";
import type { Setting } from "../parts.js";
import { runBooster } from "../peers/run.js";
import { printRatios, type RatioRow } from "../ratios.js";
import { releasedFit } from "../release.js";
import { sizeOf, testLoss } from "../tables.js";
import { timed } from "../timing.js";

export async function tables({ tables }: Setting): Promise<void> {
  const rows: RatioRow[] = [];
  for await (const table of tables.plain()) {
    const { name, file, train, target } = table;
    const { seconds, result } = await defaultFit(table);
    const release = await timeFit(train, { target }, await releasedFit());
    const [plain, tuned] = [runBooster(file, "lightgbm"), runBooster(file, "tuned-lightgbm")];
    const own = testLoss(result, table);
    rows.push({
      name,
      cells: [sizeOf(table), figure(seconds)],
      ratios: [
        ...[release, tuned, plain].map((peer) => seconds / peer.seconds),
        ...[testLoss(release.result, table), tuned.loss, plain.loss].map((peer) => own / peer),
      ],
    });
  }
  const peers = ["release", "tuned LightGBM", "LightGBM"];
  const ratios = ["time", "loss"].flatMap((measure) => peers.map((peer) => `${measure} ÷ ${peer}`));
  printRatios("Default fits", ["table", "training size", "seconds", ...ratios], rows);
}

export async function low({ tables }: Setting): Promise<void> {
  const rows: RatioRow[] = [];
  for await (const table of tables.plain()) {
    const { seconds, result } = await timeFit(table.train, { target: table.target, effort: "low" });
    const peer = runBooster(table.file, "lightgbm");
    rows.push({
      name: table.name,
      cells: [figure(seconds), figure(peer.seconds)],
      ratios: [seconds / peer.seconds, testLoss(result, table) / peer.loss],
    });
  }
  const head = ["table", "dpam, s", "LightGBM, s", "time ÷", "loss ÷"];
  printRatios('`effort: "low"` beside the defaults of LightGBM', head, rows);
}

/** A part of its own, since CatBoost takes longer than all the others together. */
export async function catboost({ tables }: Setting): Promise<void> {
  const rows: RatioRow[] = [];
  for await (const table of tables.plain()) {
    const { seconds, result } = await timeFit(table.train, { target: table.target });
    const peer = runBooster(table.file, "catboost");
    rows.push({
      name: table.name,
      cells: [figure(seconds), figure(peer.seconds)],
      ratios: [seconds / peer.seconds, testLoss(result, table) / peer.loss],
    });
  }
  printRatios("Default fits beside CatBoost's", ["table", "dpam, s", "CatBoost, s", "time ÷", "loss ÷"], rows);
}

/** A quantile fit is stopped here, since a few would take minutes. Its ratio is then a lower bound. */
const MAX_CYCLES = 1000;

function cyclesOf({ diagnostics: { cycles, status } }: Model): string {
  return status === "converged" ? String(cycles) : `${cycles}, not converged`;
}

export async function quantiles({ tables }: Setting): Promise<void> {
  const rows: RatioRow[] = [];
  for await (const table of tables.plain()) {
    const { name, train, target } = table;
    if (new Set(train[target]).size === 2) continue;
    const gaussian = await timeFit(train, { target, family: "gaussian" });
    const fits = [];
    for (const quantile of [0.5, 0.9]) {
      const options = { target, family: "quantile", quantile, threads: 1, maxCycles: MAX_CYCLES } as const;
      fits.push(await timed(() => fit(train, options)));
    }
    rows.push({
      name,
      cells: [figure(gaussian.seconds), ...fits.map(({ result }) => cyclesOf(result))],
      ratios: fits.map(({ seconds }) => seconds / gaussian.seconds),
    });
  }
  const head = ["table", "gaussian, s", "cycles at 0.5", "at 0.9", "time ÷ gaussian at 0.5", "at 0.9"];
  printRatios("Default fits of quantiles", head, rows);
}

// A model of 5/7 of the training rows is refitted to all of them, which are 40% more, beside a fresh fit.
import { type Model, refit } from "dpam";
import { defaultFit, timeFit } from "../fitting.js";
import { percent } from "../markdown.js";
import type { Setting } from "../parts.js";
import { printRatios, type RatioRow } from "../ratios.js";
import { mean } from "../statistics.js";
import { type Split, select, sizeOf, testLoss } from "../tables.js";
import { converged, timed } from "../timing.js";

/** The share of the test rows inside their 90% intervals. */
function coverage(model: Model, { test, target }: Split): string {
  if (!model.hasIntervals) return "";
  const { lower, upper } = model.interval(test);
  return percent(mean((test[target] as number[]).map((y, i) => Number(y >= lower[i] && y <= upper[i]))));
}

export async function refits({ tables }: Setting): Promise<void> {
  const rows: RatioRow[] = [];
  for await (const table of tables.plain()) {
    const { name, train, target } = table;
    const earlier = select(train, (i) => i % 7 < 5);
    const { result: old } = await timeFit(earlier, { target });
    const fresh = await defaultFit(table);
    // The refit to the same rows comes first, and warms the compilers up.
    const same = converged(await refit(old, earlier));
    const { result: model, seconds } = await timed(async () => converged(await refit(old, train)));
    const loss = testLoss(fresh.result, table);
    const moved = Math.abs(same.diagnostics.objective / old.diagnostics.objective - 1);
    rows.push({
      name,
      cells: [sizeOf(table), moved.toExponential(0), coverage(fresh.result, table), coverage(model, table)],
      ratios: [testLoss(old, table) / loss, testLoss(model, table) / loss, seconds / fresh.seconds],
    });
  }
  const head = ["table", "training size", "same rows: change of the objective", "fresh 90% intervals", "refit's"];
  printRatios("A refit to 40% more rows, over a fresh fit", [...head, "loss before", "loss after", "time"], rows);
}

// Fits with no option but the target.
import { timeFit } from "../fitting.js";
import { type Cell, figure, printTable, ratio, times } from "../markdown.js";
import type { Setting } from "../parts.js";
import { releasedFit } from "../release.js";
import { median } from "../statistics.js";
import { paperData } from "../synthetic.js";
import { measureFresh, versions } from "./fresh.js";

const SMALL_SIZES = [
  { rows: 200, features: 7 },
  { rows: 1000, features: 10 },
];
const [WARM_UPS, SMALL_TABLES] = [5, 15];

/** Many draws of the paper's problem, as when each customer gets a model. The versions take turns. */
export async function small(): Promise<void> {
  const release = await releasedFit();
  const lines: Cell[][] = [];
  for (const size of SMALL_SIZES) {
    const pairs = [];
    for (let seed = 0; seed < WARM_UPS + SMALL_TABLES; seed++) {
      const data = paperData({ ...size, seed });
      pairs.push([await timeFit(data, { target: "y" }), await timeFit(data, { target: "y" }, release)]);
    }
    const warm = pairs.slice(WARM_UPS);
    const [own, released] = [0, 1].map((k) => 1000 * median(warm.map((pair) => pair[k].seconds)));
    lines.push([
      `${size.rows.toLocaleString("en")} × ${size.features}`,
      figure(own),
      figure(released),
      ratio(own / released),
    ]);
  }
  printTable("Small tables, in a warm process", ["size", "ms", "release, ms", "time ÷ release"], lines);
}

/** On two tables of about 15,000 training rows, one of numbers and one of classes. */
export async function threads({ tables }: Setting): Promise<void> {
  const lines: Cell[][] = [];
  for await (const { name, file } of tables.named(["california", "magic"])) {
    for (const { version, entry } of versions()) {
      const jobs = [1, 2].map((threads) => ({ entry, table: file, options: { threads }, repeats: 2 }));
      const [one, two] = measureFresh(jobs, 3);
      const cells = (["first", "warm"] as const).flatMap((time) => [figure(one[time]), times(one[time] / two[time])]);
      lines.push([name, version, ...cells, one.hash === two.hash ? "yes" : "NO"]);
    }
  }
  const head = ["table", "version", "first fit, s", "speed-up", "warm fit, s", "speed-up", "identical model"];
  printTable("Two threads over one", head, lines);
}

// Single fits of the paper's problem, with given penalties.
import { figure, printTable, ratio, times } from "../markdown.js";
import type { Setting } from "../parts.js";
import { type Job, measureFresh, versions } from "./fresh.js";

/** The paper's table has ten features and a target, of 8 bytes each. */
const ROW_BYTES = 88;

export async function given({ rows }: Setting): Promise<void> {
  const works: [name: string, job: Omit<Job, "entry">, processes: number][] = [
    ["linear", { table: { rows }, repeats: 12 }, 9],
    ["logistic", { table: { rows, logistic: true }, repeats: 8 }, 3],
    ["5,000 × 200 (20,100 blocks)", { table: { rows: 5000, features: 200 }, powers: [13, 4], repeats: 3 }, 1],
  ];
  const lines = works.map(([name, job, processes]) => {
    const [own, release] = measureFresh(
      versions().map(({ entry }) => ({ ...job, entry })),
      processes,
    );
    const cells = (["first", "warm"] as const).flatMap((time) => [figure(own[time]), ratio(own[time] / release[time])]);
    return [name, ...cells, figure(own.predicting)];
  });
  const head = ["problem", "first fit of a process, s", "÷ release", "warm fit, s", "÷ release", "predicting, s"];
  printTable(`The paper's problem, on ${rows.toLocaleString("en")} rows`, head, lines);
}

export async function rows({ rows: usual }: Setting): Promise<void> {
  const lines = [10 * usual, 40 * usual, 100 * usual].map((rows) => {
    const [own, release] = measureFresh(
      versions().map(({ entry }) => ({ entry, table: { rows }, warmsUp: true, repeats: 0 })),
      3,
    );
    return [
      rows.toLocaleString("en"),
      own.cycles,
      figure(own.first),
      ratio(own.first / release.first),
      figure(own.peak / 2 ** 20),
      ratio(own.peak / release.peak),
      times(own.peak / (ROW_BYTES * rows)),
    ];
  });
  const head = ["rows", "cycles", "seconds", "÷ release", "peak memory, MiB", "÷ release", "÷ the raw table"];
  printTable("More rows", head, lines);
}

// Reads CSV files beside the last release, and a Parquet file beside that and DuckDB.
// Usage: npm run bench:read [-- ROWS]. Each reading has a process of its own, so that its peak memory is its own.
import { execFileSync } from "node:child_process";
import { appendFileSync, statSync } from "node:fs";
import { cpus } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { DuckDBInstance } from "@duckdb/node-api";
import seedrandom from "seedrandom";
import { type Cell, figure, printTable } from "./markdown.js";
import { inNewProcess, inTemporaryFolder } from "./process.js";
import type { Job, Measurement } from "./read/job.js";
import { releaseEntry } from "./release.js";

const PARQUET_ROWS = 1_000_000;
/** A process reads the Parquet file this many times, so that the first reading can be told from the later ones. */
const READINGS = 4;
const REPEATS = 3;
const NUMBERS = 10;
const REGIONS = ["north", "south", "east", "west", '"coast, islands"'];

function writeTable(path: string, rows: number): void {
  const random = seedrandom.alea("read");
  let text = `${Array.from({ length: NUMBERS }, (_, j) => `x${j + 1}`).join(",")},region,y\n`;
  for (let i = 1; i <= rows; i++) {
    for (let j = 0; j < NUMBERS; j++) text += random() < 0.01 ? "," : `${Math.round(random() * 1e6) / 10 ** (j % 5)},`;
    text += `${REGIONS[i % REGIONS.length]},${Math.round((random() + (i % REGIONS.length)) * 1e4) / 100}\n`;
    if (i % 10_000 === 0 || i === rows) {
      appendFileSync(path, text);
      text = "";
    }
  }
}

/** Runs the jobs in turns, so that a busy moment of the machine hits them alike. Gives each one's best figures. */
function best(jobs: Job[]): Measurement[] {
  const rounds = Array.from({ length: REPEATS }, () =>
    jobs.map((job) => inNewProcess<Measurement>("read/job", JSON.stringify(job))),
  );
  return jobs.map((_, j) => {
    const least = (key: keyof Measurement): number => Math.min(...rounds.map((round) => round[j][key]));
    return { first: least("first"), later: least("later"), cpu: least("cpu"), memory: least("memory") };
  });
}

const ratio = (a: number, b: number): string => `${(a / b).toFixed(2)}×`;

function compareCsv(folder: string, [today, release]: string[], most: number): void {
  const [sample, model] = [join(folder, "sample.csv"), join(folder, "model.json")];
  writeTable(sample, 2000);
  // The release fits the model, since both versions load that.
  const flags = "--target y --order 1 --rho 0.01 --lambda 0.1 --out".split(" ");
  execFileSync(process.execPath, [fileURLToPath(new URL("cli/main.js", release)), "fit", sample, ...flags, model]);
  const lines = [Math.round(most / 10), most].flatMap((rows) => {
    const file = join(folder, `${rows}.csv`);
    writeTable(file, rows);
    const size = statSync(file).size / 1e6;
    return (["readTable", "dpam predict"] as const).map((name): Cell[] => {
      const [now, then] = best([today, release].map((entry) => ({ name, entry, file, model, readings: 1 })));
      const own = [size, now.first, size / now.first, now.memory].map(figure);
      return [name, figure(rows), ...own, ratio(now.first, then.first), ratio(now.cpu, then.cpu)];
    });
  });
  const head = ["job", "rows", "file, MB", "seconds", "MB/s", "peak memory, MiB", "over the release", "in CPU time"];
  printTable(`CSV of ${NUMBERS + 2} columns`, head, lines);
}

async function compareParquet(folder: string, [today, release]: string[]): Promise<void> {
  const file = join(folder, "doubles.parquet");
  const columns = Array.from({ length: NUMBERS + 1 }, (_, j) => `random() as x${j + 1}`);
  const connection = await (await DuckDBInstance.create(":memory:")).connect();
  await connection.run(`copy (select ${columns} from range(${PARQUET_ROWS})) to '${file.replaceAll("'", "''")}'`);
  const shared = { file, readings: READINGS };
  const results = best([
    { ...shared, name: "DuckDB", entry: today },
    { ...shared, name: "readTable", entry: today },
    { ...shared, name: "readTable", entry: release },
  ]);
  const [duck] = results;
  printTable(
    `Parquet of ${figure(PARQUET_ROWS)} × ${columns.length} doubles, as DuckDB writes it`,
    ["reader", "first, s", "over DuckDB", "later, s", "over DuckDB", "in CPU time", "peak memory, MiB"],
    ["DuckDB, one thread", "readTable", "the release's readTable"].map((name, k) => {
      const { first, later, cpu, memory } = results[k];
      const warm = [figure(later), ratio(later, duck.later), ratio(cpu, duck.cpu)];
      return [name, figure(first), ratio(first, duck.first), ...warm, figure(memory)];
    }),
  );
}

console.log(`${cpus()[0].model}, Node ${process.versions.node}; the fastest of ${REPEATS} processes`);
await inTemporaryFolder(async (folder) => {
  const entries = [import.meta.resolve("dpam"), releaseEntry()];
  await compareParquet(folder, entries);
  compareCsv(folder, entries, Number(process.argv[2] ?? 5_000_000));
});

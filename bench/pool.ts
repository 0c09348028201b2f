// Many small fits, as a service makes one for each customer: on this thread, and on pools.
//   npm run bench:pool
import { fit, type Model } from "dpam";
import { createPool } from "dpam/pool";
import { figure, printTable, ratio } from "./markdown.js";
import { paperData, paperOptions } from "./synthetic.js";
import { converged, timed } from "./timing.js";

const FITS = 80;

const tables = Array.from({ length: FITS }, (_, seed) => paperData({ rows: 1000, seed }));
const options = { target: "y", threads: 1 };
async function inPlace(): Promise<Model[]> {
  const models: Model[] = [];
  for (const table of tables) models.push(converged(await fit(table, options)));
  return models;
}
// The first round starts the threads and warms their compilers up.
const [first, alone] = [await timed(inPlace), await timed(inPlace)];
const rows = [["this thread", figure(first.seconds), figure(alone.seconds), ratio(1)]];
for (const threads of [1, 2]) {
  const workers = createPool({ threads });
  const round = (): Promise<Model[]> => Promise.all(tables.map((table) => workers.fit(table, options)));
  const [cold, warm] = [await timed(round), await timed(round)];
  await workers.close();
  if (JSON.stringify(warm.result) !== JSON.stringify(alone.result)) throw new Error("The pool's models differ.");
  rows.push([`a pool of ${threads}`, figure(cold.seconds), figure(warm.seconds), ratio(alone.seconds / warm.seconds)]);
}
printTable(`${FITS} default fits of 1,000 × 10`, ["on", "first round, seconds", "second round", "speed-up"], rows);

const service = createPool({ threads: 2 });
const given = paperOptions(tables[0], 14, 6);
const sizes: string[] = [];
for (let round = 0; round < 4; round++) {
  await Promise.all(
    Array.from({ length: 1000 }, async (_, k) => void converged(await service.fit(tables[k % FITS], given))),
  );
  sizes.push(figure(process.memoryUsage.rss() / 2 ** 20));
}
await service.close();
printTable("Resident MiB of a process with a pool of 2", ["1,000 fits", "2,000", "3,000", "4,000"], [sizes]);

// The option `frequencyWeights`. A fit takes each row once for each of the cases that it stands for.
import { sumOf } from "../arrays.js";
import { mask, pick } from "./columns.js";
import { roleColumn, type Table } from "./table.js";
import { refuse, toNumbers } from "./values.js";

/** Tuning looks at no more rows than this, so more cases than that share rows. Nor do they fill more cells than this. */
export const TUNING_ROWS = 250_000;
const MOST_CELLS = 20_000_000;

/** The rows of a fit, where some stand for several cases. `repeats` is absent if each is one case. */
export interface Cases {
  rows: Int32Array;
  repeats?: Float64Array;
}

/** Each of these rows, or of all, once for each of its cases. */
export function readCases(table: Table, frequencies: unknown, rows: Int32Array | null): Cases {
  const [raw, name] = roleColumn(table, "frequencyWeights", frequencies);
  const counts = pick(toNumbers(mask(raw, rows), name, false), rows);
  refuse(counts, rows, name, (count) => !(count >= 0), "a frequency cannot be negative or missing");
  refuse(counts, rows, name, (count) => count > Number.MAX_SAFE_INTEGER, "a frequency cannot be above 2^53");
  const room = Math.max(Math.min(TUNING_ROWS, MOST_CELLS / table.names().length), counts.length);
  const share = Math.min(room / sumOf(counts), 1);
  const copies = counts.map((count) => count && Math.max(Math.round(share * count), 1));
  const [taken, repeats] = [new Int32Array(sumOf(copies)), new Float64Array(sumOf(copies))];
  for (let i = 0, at = 0; i < counts.length; at += copies[i++]) {
    taken.fill(rows ? rows[i] : i, at, at + copies[i]);
    repeats.fill(counts[i] / copies[i], at, at + copies[i]);
  }
  return { rows: taken, ...(repeats.some((count) => count !== 1) && { repeats }) };
}

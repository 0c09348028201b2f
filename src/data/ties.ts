// An interaction tells only a category's leading levels apart, so their order matters. Among levels of equal count it
// must follow neither their names nor the order of the rows, and so it follows a hash of the rows that each one holds.
import type { Pace } from "../pace.js";
import { type Column, isCategorical, rankLevels } from "./columns.js";

/** Blocks of up to four features tell this many levels apart. Fewer keep the order in which they first appear. */
const ALWAYS_APART = 8;
const MIXER = 0x9e3779b1;

/** Adds a hash of each value to its row's. Sums of integers do not depend on the order of their terms. */
export function addHashes(values: Float64Array, hashes: Int32Array): void {
  const words = new Int32Array(values.buffer, values.byteOffset, 2 * values.length);
  for (let i = 0; i < values.length; i++) {
    if (values[i]) hashes[i] += mix(mix(words[2 * i + 1]) ^ words[2 * i]);
  }
}

export function mix(word: number): number {
  const product = Math.imul(word ^ (word >>> 15), MIXER);
  return product ^ (product >>> 13);
}

export function levelMarks({ values, levels }: Column, hashes: Int32Array): Int32Array<ArrayBuffer> {
  const marks = new Int32Array(levels.length);
  for (let i = 0; i < values.length; i++) if (values[i] >= 0) marks[values[i] | 0] += mix(hashes[i]);
  return marks;
}

export async function breakTies(columns: Column[], y: Float64Array, pace: Pace): Promise<void> {
  const tied = columns.filter(({ counts }) => counts.length > ALWAYS_APART && new Set(counts).size < counts.length);
  if (tied.length === 0) return;
  const hashes = new Int32Array(y.length);
  addHashes(y, hashes);
  for (const column of columns) {
    if (pace.due()) await pace.breathe();
    if (!isCategorical(column)) addHashes(column.values, hashes);
  }
  for (const column of tied) {
    if (pace.due()) await pace.breathe();
    rankLevels(column, levelMarks(column, hashes));
  }
}

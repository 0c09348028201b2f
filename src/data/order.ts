// An order of the levels, columns and rows that follows from their contents alone. Folds, ties in the search and the
// rounding of every sum depend on the order, so with this one a tuned model is the same to the last bit however the
// table was laid out. Names only break the ties that contents leave, as between twin columns.
import type { Pace } from "../pace.js";
import { type Column, isCategorical, numberColumn, rankLevels } from "./columns.js";
import { rowKeys, type Sample } from "./sample.js";
import { sortRows } from "./sorting.js";
import { levelMarks, mix } from "./ties.js";

/**
 * A number is hashed by its bin in its column's range, so that a change of units keeps the order. The count is
 * irrational, so that no round value lies on an edge, where rounding would decide.
 */
const BINS = 50 * Math.PI;

const hashOf = (code: number): number => mix(mix(code + 1));
const BIN_HASHES = Int32Array.from({ length: BINS + 1 }, (_, bin) => hashOf(bin));

function lookUp(
  values: Float64Array,
  min: number,
  range: number,
  bins: number,
  hashes: Int32Array,
  out: Int32Array,
): void {
  for (let i = 0; i < values.length; i++) {
    const bin = ((values[i] - min) / range) * bins;
    out[i] = bin >= 0 ? hashes[bin | 0] : 0;
  }
}

/** Writes a hash of each cell, or 0 if it is missing. A level is known by its entry in `codes`. */
function hashCells(column: Column, codes: number[], out: Int32Array): void {
  const { values, min, max } = column;
  if (isCategorical(column)) lookUp(values, 0, 1, 1, Int32Array.from(codes, hashOf), out);
  else lookUp(values, min, max - min || 1, BINS, BIN_HASHES, out);
}

function addCells(cells: Int32Array, hashes: Int32Array): void {
  for (let i = 0; i < cells.length; i++) hashes[i] += cells[i];
}

/** A hash of a column, from its cells and the rows that they lie in. */
function columnMark(cells: Int32Array, hashes: Int32Array): number {
  let mark = 0;
  for (let i = 0; i < cells.length; i++) mark = (mark + mix(cells[i] ^ mix(hashes[i]))) | 0;
  return mark;
}

function chainCells(cells: Int32Array, hashes: Int32Array): void {
  for (let i = 0; i < cells.length; i++) hashes[i] = mix(hashes[i] ^ cells[i]);
}

/** Puts the sample's levels and columns in order, in place, and returns the order of its rows. */
export async function canonicalOrder(sample: Sample, pace: Pace): Promise<Int32Array> {
  const { columns, response, groups } = sample;
  const cells = new Int32Array(response.y.length);
  const hashes = new Int32Array(response.y.length);
  // First a hash of each row that knows no order: a sum over its cells, with each level known by its count.
  hashCells(numberColumn("", "number", response.y), [], hashes);
  chainCells(cells, hashes);
  for (const column of columns) {
    if (pace.due()) await pace.breathe();
    hashCells(column, column.counts, cells);
    addCells(cells, hashes);
  }
  if (groups) rankLevels(groups, levelMarks(groups, hashes), true);
  const marks = new Map<Column, number>();
  for (const column of columns) {
    if (pace.due()) await pace.breathe();
    if (isCategorical(column)) rankLevels(column, levelMarks(column, hashes), true);
    hashCells(column, [...column.levels.keys()], cells);
    marks.set(column, columnMark(cells, hashes));
  }
  columns.sort((a, b) => (marks.get(a) as number) - (marks.get(b) as number) || (a.name < b.name ? -1 : 1));
  // With levels and columns in order, the hash can tell apart levels of equal count.
  for (const column of columns.filter(isCategorical)) {
    if (pace.due()) await pace.breathe();
    hashCells(column, [...column.levels.keys()], cells);
    chainCells(cells, hashes);
  }
  return (await sortRows([response.y, ...rowKeys(sample)], hashes, pace)).rows;
}

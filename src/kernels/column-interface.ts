import type { Pointer } from "./pointer.js";

/**
 * Value x has entry ⌊(x − low)·density + 1⌋ of a table of 32-bit words, and NaN has entry 0. No value may be under `low`.
 */
export type Buckets = [n: number, x: Pointer, low: number, density: number];

/** The loops that bring a column's rows into a fit. Both backends give the same numbers, to the last bit. */
export interface ColumnKernels {
  /** out[i] = cells[rows[i]], for 16-bit cells and 32-bit rows. */
  pickCells(n: number, rows: Pointer, cells: Pointer, out: Pointer): void;
  /** The same for doubles. */
  pickValues(n: number, rows: Pointer, values: Pointer, out: Pointer): void;
  /** Takes these values into `extent`, which holds the least, the greatest, and the count of NaN. */
  widenExtent(n: number, x: Pointer, extent: Pointer): void;
  /**
   * Writes each value's cell: the last of the first `count` knots that it reaches, or `missing` for NaN. The optional
   * `positions` get its place between that knot and the next, clamped to [0, 1], or 1 for NaN.
   */
  locate(
    n: number,
    x: Pointer,
    count: number,
    knots: Pointer,
    missing: number,
    cells: Pointer,
    positions: Pointer,
  ): void;
  /** Adds 1, or the optional `repeats`, at each row's cell; or at the next, if its optional position is 1. */
  countRows(n: number, cells: Pointer, positions: Pointer, repeats: Pointer, counts: Pointer): void;
  /** Adds 1 to each value's entry. */
  countBuckets(...args: [...Buckets, counts: Pointer]): void;
  /** Moves the values whose entry is 1, and not 0, to the front of x. Returns how many there are. */
  keepBuckets(...args: [...Buckets, wanted: Pointer]): number;
  /** Sorts values that are not NaN. `spare` is scratch for as many. */
  sortValues(n: number, x: Pointer, spare: Pointer): void;
}

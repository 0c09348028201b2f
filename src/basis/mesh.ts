// Rows on a grid of nodes, and the passes over them. B interpolates the nodes' values at the rows.
import { COPIES, MOMENT_WIDTH, type Pointer } from "../kernels/interface.js";
import type { Workspace } from "../kernels/workspace.js";

/** Each row's place on an axis. */
export interface PlacedAxis {
  basis: { nodes: number; sloped: boolean };
  /** 16 bits a row. */
  cells: Pointer;
  /** 0 unless the axis is sloped. */
  positions: Pointer;
  /** The share of the rows in its fullest cell, where that is known. */
  crowding?: number;
}

/** Rows at a time where passes share data: r and the scratch weights then stay in the second-level cache. */
const CHUNK = 16_384;
/** Sums are kept in copies where one cell has this share of the rows, and there are this many rows for each node. */
const CROWDED = 0.1;
const ROWS_PER_NODE = 4;

export class Mesh<A extends PlacedAxis = PlacedAxis> {
  readonly ws: Workspace;
  readonly rows: number;
  /** Sloped axes come last. The last axis varies fastest, among nodes and among coefficients. */
  readonly axes: A[] = [];
  /** The distance between nodes along each axis. */
  readonly strides: number[] = [];
  readonly nodes: number;
  /** The sloped axes that a kernel handles at once: at most the last two. */
  readonly slopes: number;
  /** Indices of the other sloped axes. Each triples the passes for moments. */
  readonly outer: number[] = [];
  /** How many of those double the passes of `gather` and `subtract`: all but the last, which their kernels take too. */
  readonly #doubling: number;
  /** See `Sums` in the kernel interface. */
  readonly #copies: number;

  constructor(ws: Workspace, rows: number, axes: readonly A[]) {
    this.ws = ws;
    this.rows = rows;
    // Lists that `map` and `filter` make change their inner kind once V8 optimizes the caller, and every pass that reads
    // them is then compiled again. So these are pushed.
    for (const axis of axes) if (!axis.basis.sloped) this.axes.push(axis);
    const flat = this.axes.length;
    for (const axis of axes) if (axis.basis.sloped) this.axes.push(axis);
    let [nodes, fullest] = [1, 1];
    for (let k = axes.length - 1; k >= 0; k--) {
      this.strides.unshift(nodes);
      nodes *= this.axes[k].basis.nodes;
      fullest *= this.axes[k].crowding ?? 0;
    }
    this.nodes = nodes;
    this.slopes = Math.min(axes.length - flat, 2);
    for (let k = flat; k < axes.length - 2; k++) this.outer.push(k);
    this.#doubling = Math.max(this.outer.length - 1, 0);
    this.#copies = fullest > CROWDED && rows > ROWS_PER_NODE * this.nodes ? COPIES : 1;
  }

  /** r −= h·B·values. h is optional. */
  subtract(values: Pointer, h: Pointer, r: Pointer): void {
    for (let from = 0; from < this.rows; from += CHUNK) this.#subtractChunk(from, values, h, r);
  }

  /** out = Bᵀ·r. Given `pending`, it first does that block's `subtract` on each chunk, while the chunk is in cache. */
  gather(r: Pointer, out: Pointer, pending?: { block: Mesh; values: Pointer; h: Pointer }): void {
    const { ws, slopes } = this;
    const width = slopes ? 2 : 1;
    const length = width * this.nodes;
    const table = slopes || this.#copies > 1 ? ws.scratch("pass", this.#copies * length) : out;
    const spacing = this.#copies > 1 ? length : 0;
    ws.zero(table, this.#copies * length);
    for (let from = 0; from < this.rows; from += CHUNK) {
      if (pending) pending.block.#subtractChunk(from, pending.values, pending.h, r);
      const leading = this.#leadingCells(from);
      for (let corner = 0; corner < 1 << this.#doubling; corner++) {
        const weighted = this.#weigh(from, corner, r + 8 * from, this.#doubling);
        this.#pass(from, leading, "gather", weighted, table + 8 * width * this.outerOffset(corner), spacing);
      }
    }
    for (let copy = 1; copy < this.#copies; copy++) ws.add(length, 1, table + 8 * copy * length, table);
    if (slopes) ws.kernels.foldPairs(this.nodes, table, out);
    else if (table !== out) ws.copy(table, length, out);
  }

  /** Adds to `table` the cells' moments, with weights h and the hat functions of two corners on the outer axes. */
  moments(h: Pointer, first: number, second: number, table: Pointer): void {
    const { ws } = this;
    const spacing = this.#copies > 1 ? MOMENT_WIDTH[this.slopes] * this.nodes : 0;
    const sums = spacing ? ws.scratch("pass", COPIES * spacing) : table;
    ws.zero(sums, COPIES * spacing);
    for (let from = 0; from < this.rows; from += CHUNK) {
      const weights = this.#weigh(from, second, this.#weigh(from, first, h && h + 8 * from));
      this.#pass(from, this.#leadingCells(from), "moments", weights, sums, spacing);
    }
    for (let copy = 0; spacing && copy < COPIES; copy++) ws.add(spacing, 1, sums + 8 * copy * spacing, table);
  }

  /** Bit k of `corner` picks the far node on outer axis k. */
  outerOffset(corner: number): number {
    let offset = 0;
    for (let k = 0; k < this.outer.length; k++) if ((corner >> k) & 1) offset += this.strides[this.outer[k]];
    return offset;
  }

  #subtractChunk(from: number, values: Pointer, h: Pointer, r: Pointer): void {
    const leading = this.#leadingCells(from);
    for (let corner = 0; corner < 1 << this.#doubling; corner++) {
      const weights = this.#weigh(from, corner, h && h + 8 * from, this.#doubling);
      this.#pass(from, leading, "update", values + 8 * this.outerOffset(corner), weights, r + 8 * from);
    }
  }

  #pass(
    from: number,
    leading: Pointer,
    kind: "gather" | "update" | "moments",
    x: Pointer,
    y: Pointer,
    z: Pointer,
  ): void {
    const { axes, slopes } = this;
    const { kernels } = this.ws;
    const count = Math.min(CHUNK, this.rows - from);
    const last = axes[axes.length - 1];
    const cells = last.cells + 2 * from;
    const stride = axes.length > 1 ? last.basis.nodes : 0;
    const ta = slopes === 2 ? axes[axes.length - 2].positions + 8 * from : 0;
    const tb = last.positions + 8 * from;
    if (kind !== "moments" && this.outer.length > 0) {
      const depth = this.strides[axes.length - 3];
      const tc = axes[axes.length - 3].positions + 8 * from;
      if (kind === "gather") kernels.gatherSolid(count, leading, stride, cells, ta, tb, depth, tc, x, y, z);
      else kernels.updateSolid(count, leading, stride, cells, ta, tb, depth, tc, x, y, z);
    } else if (kind === "gather") kernels.gather(count, slopes, leading, stride, cells, ta, tb, x, y, z);
    else if (kind === "update") kernels.update(count, slopes, leading, stride, cells, ta, tb, x, y, z);
    else kernels.moments(count, slopes, leading, stride, cells, ta, tb, x, y, z);
  }

  /** A chunk's cells on all axes but the last, as cells of one axis. */
  #leadingCells(from: number): Pointer {
    let cells = this.axes[0].cells + 2 * from;
    for (let k = 1; k < this.axes.length - 1; k++) {
      const axis = this.axes[k];
      const out = this.ws.scratch("cells", CHUNK / 4);
      this.ws.kernels.combineCells(
        Math.min(CHUNK, this.rows - from),
        cells,
        axis.basis.nodes,
        axis.cells + 2 * from,
        out,
      );
      cells = out;
    }
    return cells;
  }

  /** A chunk's optional weights, times a corner's hat functions on the first `count` outer axes. */
  #weigh(from: number, corner: number, h: Pointer, count = this.outer.length): Pointer {
    let weights = h;
    for (let k = 0; k < count; k++) {
      const out = this.ws.scratch("corner", CHUNK);
      const t = this.axes[this.outer[k]].positions + 8 * from;
      this.ws.kernels.cornerWeights(Math.min(CHUNK, this.rows - from), t, (corner >> k) & 1, weights, out);
      weights = out;
    }
    return weights;
  }
}

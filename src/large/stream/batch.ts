// Gathers a stream's rows, however they come, into batches of one size in kernel memory, placed on a frame's axes.
import { Mesh, type PlacedAxis } from "../../basis/mesh.js";
import { pick } from "../../data/columns.js";
import { CYCLES } from "../../data/cycles.js";
import { toCodes, toNumbers } from "../../data/values.js";
import { quote } from "../../errors.js";
import { exposedOffset, lossWeights, variancePower } from "../../families/exposure.js";
import type { Pointer } from "../../kernels/pointer.js";
import type { Workspace } from "../../kernels/workspace.js";
import { type Locator, locator, nodeCount } from "../../model/locate.js";
import type { Pace } from "../../pace.js";
import { type Frame, sourceChanged } from "../source.js";
import type { Rows } from "./chunks.js";

/** This many rows of a few dozen axes stay in the second-level cache while every block reads them. */
const LEAST_ROWS = 4096;
/** Each batch also clears and adds up every node, which costs little beside this many rows for each. */
const ROWS_PER_NODE = 8;
const MOST_ROWS = 65_536;

/** The exponent of a double that is not finite, in its upper word. */
const NOT_FINITE = 0x7ff00000;

/** Folds a column's words into its rows' hashes. Returns whether any value is missing or infinite, which all hash alike. */
function addHashes(words: Int32Array, hashes: Int32Array): boolean {
  let isOdd = false;
  for (let i = 0; i < hashes.length; i++) {
    const high = words[(i << 1) | 1];
    let word = (high + words[i << 1]) | 0;
    if ((high & NOT_FINITE) === NOT_FINITE) {
      word = NOT_FINITE;
      isOdd = true;
    }
    const product = Math.imul(hashes[i] ^ word, 0x9e3779b1);
    hashes[i] = product ^ (product >>> 15);
  }
  return isOdd;
}

function sumOfHashes(hashes: Int32Array): number {
  let sum = 0;
  for (let i = 0; i < hashes.length; i++) sum = (sum + hashes[i]) | 0;
  return sum;
}

function standardize(
  y: Float64Array,
  offset: Float64Array | null,
  shift: number,
  unit: number,
  out: Float64Array,
): void {
  for (let i = 0; i < y.length; i++) out[i] = (y[i] - shift - (offset ? offset[i] : 0)) / unit;
}

export class Batch {
  readonly size: number;
  readonly y: Pointer;
  /** 0 without weights, and without an offset. */
  readonly w: Pointer;
  readonly offset: Pointer;
  /** The weights without the exposure's part, or 0. */
  readonly caseWeights: Pointer;
  /** The rows in this batch. */
  count = 0;
  /** The rows so far, and a checksum of them that does not depend on their order. */
  rows = 0;
  checksum = 0;
  readonly #ws: Workspace;
  readonly #frame: Frame;
  readonly #axes: (PlacedAxis & { locate: Locator })[];
  readonly #meshes: Mesh[];
  /** The columns that may lack a value. */
  readonly #gapped: Set<string>;
  readonly #codes = new Map<string, Map<string, number>>();

  constructor(ws: Workspace, frame: Frame) {
    const { axes, grids, levels, classes, target } = frame;
    const nodes = grids.reduce((sum, grid) => sum + grid.reduce((size, k) => size * nodeCount(axes[k]), 1), 0);
    const size = Math.min(Math.max(Math.ceil((ROWS_PER_NODE * nodes) / (grids.length || 1)), LEAST_ROWS), MOST_ROWS);
    this.size = size;
    this.#ws = ws;
    this.#frame = frame;
    this.#axes = axes.map((axis) => ({
      basis: { nodes: nodeCount(axis), sloped: axis.kind === "linear" },
      cells: ws.doubles(size / 4),
      positions: axis.kind === "linear" ? ws.doubles(size) : 0,
      locate: locator(axis),
    }));
    this.#meshes = this.#build(size);
    this.y = ws.doubles(size);
    const isExposed = frame.exposure !== undefined;
    this.caseWeights = frame.weights === undefined ? 0 : ws.doubles(size);
    this.w = isExposed && variancePower(frame) > 1 ? ws.doubles(size) : this.caseWeights;
    this.offset = (frame.offset !== undefined || isExposed) && !frame.standard ? ws.doubles(size) : 0;
    const sourceOf = (name: string): string => frame.seasons.get(name)?.source ?? name;
    this.#gapped = new Set(axes.filter(({ missing }) => missing).map(({ feature }) => sourceOf(feature)));
    const coded = (names: string[]): Map<string, number> => new Map(names.map((name, code) => [name, code]));
    for (const [name, own] of levels) this.#codes.set(name, coded(own));
    if (classes && !(classes.length === 2 && classes[0] === 0 && classes[1] === 1)) {
      this.#codes.set(target, coded(classes.map(String)));
    }
  }

  /** The frame's grids, on the rows of this batch. */
  get meshes(): Mesh[] {
    return this.count === this.size || this.count === 0 ? this.#meshes : this.#build(this.count);
  }

  #build(rows: number): Mesh[] {
    return this.#frame.grids.map(
      (grid) =>
        new Mesh(
          this.#ws,
          rows,
          grid.map((k) => this.#axes[k]),
        ),
    );
  }

  /** Takes a chunk's rows, and calls `onFull` whenever they fill the batch. */
  async add(rows: Rows, pace: Pace, onFull: () => void): Promise<void> {
    const ws = this.#ws;
    const frame = this.#frame;
    const hashes = new Int32Array(rows.count);
    const column = this.#reader(rows, hashes);
    const features = frame.axes.map(({ feature }) => column(feature));
    const [y, weights, offset, exposure] = [frame.target, frame.weights, frame.offset, frame.exposure].map((name) =>
      name === undefined ? null : column(name),
    );
    const w = exposure ? lossWeights(weights, exposure, variancePower(frame)) : weights;
    const shift = exposure ? exposedOffset(offset, exposure) : offset;
    this.checksum = (this.checksum + sumOfHashes(hashes)) | 0;
    this.rows += rows.count;

    for (let from = 0; from < rows.count; ) {
      const [at, length] = [this.count, Math.min(this.size - this.count, rows.count - from)];
      const part = (values: Float64Array): Float64Array => values.subarray(from, from + length);
      this.#axes.forEach(({ locate, cells, positions }, k) => {
        locate(part(features[k]), ws.u16.subarray(cells / 2 + at), ws.view(positions + 8 * at, positions ? length : 0));
      });
      this.#setTarget(part(y as Float64Array), shift && part(shift), at);
      if (w) ws.f64.set(part(w), this.w / 8 + at);
      if (weights && weights !== w) ws.f64.set(part(weights), this.caseWeights / 8 + at);
      from += length;
      this.count += length;
      if (this.count < this.size) break;
      onFull();
      this.count = 0;
      if (pace.due()) await pace.breathe();
    }
  }

  #setTarget(y: Float64Array, offset: Float64Array | null, at: number): void {
    const { standard } = this.#frame;
    const out = this.#ws.view(this.y + 8 * at, y.length);
    if (standard) {
      standardize(y, offset, standard.shift, standard.unit, out);
      return;
    }
    out.set(y);
    if (offset) this.#ws.f64.set(offset, this.offset / 8 + at);
  }

  /** Reads each column of a chunk once, as numbers or codes, and folds it into `hashes`. */
  #reader({ table, kept }: Rows, hashes: Int32Array): (name: string) => Float64Array {
    const { target, classes } = this.#frame;
    const known = new Map<string, Float64Array>();
    const read = (name: string): Float64Array => {
      const season = this.#frame.seasons.get(name);
      if (season) return column(season.source).map(CYCLES[season.cycle].at);
      const whole = table.column(name);
      const raw = !kept
        ? whole
        : whole instanceof Float64Array
          ? pick(whole, kept)
          : Array.from(kept, (row) => whole[row]);
      const codes = this.#codes.get(name);
      const values = codes
        ? toCodes(
            name === target && typeof classes?.[0] === "number" ? toNumbers(raw, name) : raw,
            name,
            (level) => codes.get(level) ?? newLevel(name, level),
          )
        : raw instanceof Float64Array
          ? raw
          : toNumbers(raw, name);
      if (addHashes(new Int32Array(values.buffer, values.byteOffset, 2 * values.length), hashes)) {
        // A gap that has no node would send the kernels out of bounds.
        if (!this.#gapped.has(name)) throw sourceChanged(`column ${quote(name)} has a new gap, or is infinite`);
      }
      return values;
    };
    const column = (name: string): Float64Array =>
      known.get(name) ?? (known.set(name, read(name)).get(name) as Float64Array);
    return column;
  }
}

function newLevel(name: string, level: string): never {
  throw sourceChanged(`column ${quote(name)} has the new level ${quote(level)}`);
}

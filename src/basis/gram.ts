// The Gram operator XᵀHX/n of a centred block is Tᵀ(Q − m·mᵀ/Σm)T. Q = BᵀHB/n links only the nodes of one cell,
// so it is a few bands; m = Q·1 is the nodes' mass.
import { cached } from "../arrays.js";
import { MOMENT_SLOT, MOMENT_WIDTH, type Pointer } from "../kernels/interface.js";
import { advance } from "../kernels/pointer.js";
import type { Block } from "./block.js";

/** Two corners of a cell: where their moment is kept, and which entry of Q it adds to. */
interface Link {
  slot: number;
  band: number;
  /** The corners' offsets from the cell's first node; low ≤ high. */
  low: number;
  high: number;
}

/** The links that one pass of `Mesh.moments` serves. */
interface Pass {
  first: number;
  second: number;
  links: Link[];
}

interface Layout {
  offsets: number[];
  passes: Pass[];
}

/** Blocks of one shape share a layout. A wide table has thousands of blocks and few shapes. */
const layouts = new Map<string, Layout>();
const KEPT_LAYOUTS = 1000;

function layOut(block: Block): Layout {
  const { slopes } = block;
  const stride = slopes === 2 ? block.strides[block.strides.length - 2] : 0;
  const key = `${slopes} ${stride} ${block.outer.map((k) => block.strides[k])}`;
  const known = layouts.get(key);
  if (known) return known;

  const offsets = [0];
  const passes = new Map<string, Pass>();
  const corners = 1 << (block.outer.length + slopes);
  const split = (corner: number): number[] => [
    corner >> slopes,
    slopes === 2 ? (corner >> 1) & 1 : 0,
    slopes && corner & 1,
  ];
  for (let p = 0; p < corners; p++) {
    for (let q = 0; q < corners; q++) {
      const [[outerP, aP, bP], [outerQ, aQ, bQ]] = [split(p), split(q)];
      const low = block.outerOffset(outerP) + aP * stride + bP;
      const high = block.outerOffset(outerQ) + aQ * stride + bQ;
      if (low > high) continue;
      if (!offsets.includes(high - low)) offsets.push(high - low);
      const [first, second] = [outerP & outerQ, outerP | outerQ];
      const pass = cached(passes, `${first} ${second}`, (): Pass => ({ first, second, links: [] }));
      pass.links.push({ slot: MOMENT_SLOT[slopes][aP + aQ][bP + bQ], band: offsets.indexOf(high - low), low, high });
    }
  }
  if (layouts.size >= KEPT_LAYOUTS) layouts.clear();
  const layout = { offsets, passes: [...passes.values()] };
  layouts.set(key, layout);
  return layout;
}

export class Gram {
  readonly block: Block;
  readonly size: number;
  readonly weights: Pointer;
  readonly scales: Pointer;
  readonly signs: Pointer;
  readonly mass: Pointer;
  /** Σ mass: the mean of the row weights. */
  total: number;
  readonly #layout: Layout;
  readonly #offsets: Pointer;
  readonly #bands: Pointer;

  /** Call `measure` before use, or give the measured `twin` of a block on the same axes, whose sums it then shares. */
  constructor(block: Block, twin?: Gram) {
    const { ws } = block;
    this.block = block;
    this.size = block.size;
    this.weights = block.weights;
    this.scales = block.scales;
    this.signs = block.signs;
    this.#layout = layOut(block);
    const { offsets } = this.#layout;
    this.mass = twin ? twin.mass : ws.doubles(block.nodes);
    this.#bands = twin ? twin.#bands : ws.doubles(offsets.length * block.nodes);
    this.#offsets = twin ? twin.#offsets : ws.storeWords(offsets);
    this.total = twin ? twin.total : 0;
  }

  /** Reads the rows with the optional weights h, and divides by `divisor`. */
  measure(h: Pointer, divisor: number): this {
    return this.load((first, second, table) => this.block.moments(h, first, second, table), divisor);
  }

  /** The same from any rows' moments, which `add` adds to a table as `Mesh.moments` does. */
  load(add: (first: number, second: number, table: Pointer) => void, divisor: number): this {
    const { block } = this;
    const { ws, nodes } = block;
    const { offsets, passes } = this.#layout;
    const width = MOMENT_WIDTH[block.slopes];
    const table = ws.scratch("moments", width * nodes);
    const factor = 1 / divisor;
    ws.zero(this.#bands, offsets.length * nodes);
    for (const { first, second, links } of passes) {
      ws.zero(table, width * nodes);
      add(first, second, table);
      for (const { slot, band, low, high } of links) {
        const to = advance(this.#bands, band * nodes + low);
        ws.kernels.addStrided(nodes - high, factor, advance(table, slot), width, to);
      }
    }
    ws.kernels.fill(nodes, 1, table);
    ws.kernels.stencil(nodes, offsets.length, this.#offsets, this.#bands, table, 0, table, this.mass);
    this.total = ws.kernels.sum(nodes, this.mass);
    return this;
  }

  /** The mean over the rows of the function with these values at the nodes. */
  mean(values: Pointer): number {
    return this.block.ws.kernels.dot(this.block.nodes, this.mass, values) / this.total;
  }

  /** out = (Q − m·mᵀ/Σm)·values. */
  applyToNodes(values: Pointer, out: Pointer): void {
    const { nodes, ws } = this.block;
    ws.kernels.stencil(
      nodes,
      this.#layout.offsets.length,
      this.#offsets,
      this.#bands,
      values,
      -this.mean(values),
      this.mass,
      out,
    );
  }

  /** out = XᵀHX·beta/n. */
  apply(beta: Pointer, out: Pointer): void {
    const values = this.block.ws.scratch("gram in", this.block.nodes);
    this.block.expand(beta, values);
    this.#finish(values, out);
  }

  column(j: number, out: Pointer): void {
    const values = this.block.ws.scratch("gram in", this.block.nodes);
    this.block.expandColumn(j, values);
    this.#finish(values, out);
  }

  #finish(values: Pointer, out: Pointer): void {
    const sums = this.block.ws.scratch("gram out", this.block.nodes);
    this.applyToNodes(values, sums);
    this.block.project(sums, out);
  }
}

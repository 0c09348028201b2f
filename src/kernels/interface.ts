import type { FamilyName } from "../types.js";
import type { ColumnKernels } from "./column-interface.js";
import type { Pointer } from "./pointer.js";
import type { SolverKernels } from "./solver-interface.js";

export type { Pointer };

export interface VectorKernels {
  sum(n: number, x: Pointer): number;
  dot(n: number, x: Pointer, y: Pointer): number;
  weightedDot(n: number, w: Pointer, x: Pointer, y: Pointer): number;
  /** Σ w·|x|. */
  absoluteDot(n: number, w: Pointer, x: Pointer): number;
  /** out = a·x + b·y + shift. */
  combine(n: number, a: number, x: Pointer, b: number, y: Pointer, shift: number, out: Pointer): void;
  /** out += a·x/y. */
  addQuotient(n: number, a: number, x: Pointer, y: Pointer, out: Pointer): void;
  /** (x, previous) ← (x + momentum·(x − previous), x). */
  extrapolate(n: number, momentum: number, x: Pointer, previous: Pointer): void;
  fill(n: number, value: number, out: Pointer): void;
  /** The two may overlap. */
  copy(n: number, x: Pointer, out: Pointer): void;
  /** out[i] += a·x[i·stride]. */
  addStrided(n: number, a: number, x: Pointer, stride: number, out: Pointer): void;
  /** out = Σ beta[j]·column, over `count` entries that are two 32-bit words each: j, and a pointer to the column. */
  mixColumns(n: number, count: number, entries: Pointer, beta: Pointer, out: Pointer): void;
}

/** The second derivatives `actual` of a loss, raised to floor·shape. `shape` and w are optional. */
export interface CurvatureKernels {
  /** Their summed distance from h. */
  curvatureDrift(n: number, actual: Pointer, shape: Pointer, floor: number, h: Pointer): number;
  /** Writes them to h, and returns the largest h/w. */
  floorCurvature(n: number, actual: Pointer, shape: Pointer, floor: number, w: Pointer, h: Pointer): number;
  /** out = w/(2·|y − η| + 4·width). A distance counts as 1024 widths at most, so that dividing by it loses few digits. */
  cornerBound(n: number, y: Pointer, w: Pointer, eta: Pointer, width: number, out: Pointer): void;
}

/**
 * n rows on a grid of two axes. A row's node is cellsA·stride + cellsB (16-bit cells). With one slope it lies `tb` of
 * the way to the next node of B; with two it also lies `ta` of the way to the next node of A.
 */
export type GridRows = [
  n: number,
  slopes: number,
  cellsA: Pointer,
  stride: number,
  cellsB: Pointer,
  ta: Pointer,
  tb: Pointer,
];

/** As `GridRows` with two slopes. Each row also lies `tc` of the way to the node that is `depth` nodes further on. */
export type SolidRows = [
  n: number,
  cellsA: Pointer,
  stride: number,
  cellsB: Pointer,
  ta: Pointer,
  tb: Pointer,
  depth: number,
  tc: Pointer,
];

/** The doubles that `moments` keeps for each cell, by the number of slopes. */
export const MOMENT_WIDTH = [1, 4, 10];

/**
 * Where `moments` keeps Σ h·a·b, as [slopes][a][b]. Along each axis, 0 stands for (1 − t)², 1 for t(1 − t) and
 * 2 for t². The order lets wasm fill two slots with one product.
 */
export const MOMENT_SLOT = [
  [[0]],
  [[0, 2, 1]],
  [
    [0, 6, 1],
    [4, 8, 5],
    [2, 7, 3],
  ],
];

/**
 * Row i adds to copy i mod 4 of the table, and the copies lie `spacing` doubles apart. With 0 they are all one. Where
 * many rows share a cell, copies spare each addition from waiting for the one before.
 */
export type Sums = [table: Pointer, spacing: number];
export const COPIES = 4;

export interface PassKernels {
  /** Spreads r over the nodes. With a slope the table has the pair (Σr, Σr·tb) at each node: see `foldPairs`. */
  gather(...args: [...GridRows, r: Pointer, ...Sums]): void;
  /** Turns `gather`'s pairs into the sums of r times each node's hat function. */
  foldPairs(n: number, table: Pointer, out: Pointer): void;
  /** r −= h·f, where f interpolates `values`. h is optional. */
  update(...args: [...GridRows, values: Pointer, h: Pointer, r: Pointer]): void;
  /** `gather` and `update` with three slopes. */
  gatherSolid(...args: [...SolidRows, r: Pointer, ...Sums]): void;
  updateSolid(...args: [...SolidRows, values: Pointer, h: Pointer, r: Pointer]): void;
  /** Adds each row's products of hat functions, times the optional h, into its cell. */
  moments(...args: [...GridRows, h: Pointer, ...Sums]): void;
  /** out = cellsA·stride + cellsB, so that two axes can pass as one. */
  combineCells(n: number, cellsA: Pointer, stride: number, cellsB: Pointer, out: Pointer): void;
  /** out = h·t if `far`, else h·(1 − t). h is optional. */
  cornerWeights(n: number, t: Pointer, far: number, h: Pointer, out: Pointer): void;
}

/**
 * One axis of a tensor with `fibres` entries along the others. Its nodes are `knots` ordered ones, then `extras`.
 * Its columns are `hinges` and `steps` (each 0 or knots − 1), an indicator for each extra node, and `waves`,
 * which are dense. `axis` holds the means of all but the waves, the hinges' shares of the line, the widths of the
 * cells, and each wave's centred values at the knots.
 */
export type AxisShape = [
  fibres: number,
  knots: number,
  hinges: number,
  steps: number,
  extras: number,
  waves: number,
  axis: Pointer,
];

export interface TensorKernels {
  /** Coefficients [fibre][column] → values [node][fibre]. */
  expandAxis(...args: [...AxisShape, beta: Pointer, out: Pointer]): void;
  /** Its transpose: sums [node][fibre] → [fibre][column]. */
  projectAxis(...args: [...AxisShape, nodes: Pointer, out: Pointer]): void;
  /** x[i][j] ← factor[i]·x[0][j], for `count` rows of n. */
  outerProduct(count: number, factor: Pointer, n: number, x: Pointer): void;
  /**
   * out = Q·x + a·y, for a symmetric Q with Q[i][i + offsets[b]] = bands[b][i]. The offsets are 32-bit, and start
   * with 0.
   */
  stencil(
    n: number,
    count: number,
    offsets: Pointer,
    bands: Pointer,
    x: Pointer,
    a: number,
    y: Pointer,
    out: Pointer,
  ): void;
}

/** `factor` is a lower triangle L of k rows, packed by rows. */
export interface ActiveSetKernels {
  /** x ← (L·Lᵀ)⁻¹x. */
  choleskySolve(k: number, factor: Pointer, x: Pointer): void;
  /** Turns row k, which holds the new row of the Gram matrix, into a row of L whose squared pivot is at least `floor`. */
  choleskyAppend(k: number, factor: Pointer, floor: number): void;
  /** Drops one variable. `rotations` is scratch for 2k doubles. */
  choleskyRemove(k: number, factor: Pointer, index: number, rotations: Pointer): void;
  /**
   * The j with the largest (|c − q| − rho·weight)·scale above `least`, or −1. With the optional `signs`, a j whose
   * c − q has the opposite sign is passed over.
   */
  worstViolator(
    n: number,
    c: Pointer,
    q: Pointer,
    rho: number,
    weights: Pointer,
    scales: Pointer,
    signs: Pointer,
    least: number,
  ): number;
  /**
   * Returns Σ((|c| − t·weight)₊·scale)², and writes the largest |c|/weight and the largest |c|·scale to `out`. With the
   * optional `signs`, a c of the opposite sign counts as 0.
   */
  screenColumns(
    n: number,
    c: Pointer,
    weights: Pointer,
    scales: Pointer,
    signs: Pointer,
    t: number,
    out: Pointer,
  ): number;
}

/**
 * Σ w·loss(y, η), without the part that depends on y alone. Writes r = −w·loss′ and h = w·loss″. w, r and h are
 * optional. `a` and `b` are the family's parameters. With several links a row, η, r and h hold all rows of one link,
 * then of the next; h is then the Hessian's diagonal, and needs r.
 */
export type LossKernel = (
  ...args: [n: number, y: Pointer, w: Pointer, eta: Pointer, r: Pointer, h: Pointer, a: number, b: number]
) => number;

/** Σ w·min over η of (loss(y, η) + θ·η), at θ = scale·r/w. −∞ where there is no minimum. */
export type DualKernel = (
  ...args: [n: number, y: Pointer, w: Pointer, r: Pointer, scale: number, a: number, b: number]
) => number;

/** A family's kernels. Its file in src/families/ has their formulas. */
export type LossPair<Name extends FamilyName> = Record<`${Name}Loss`, LossKernel> & Record<`${Name}Dual`, DualKernel>;

/** They follow a softmax while its links move one at a time. `normal` is each row's Σ e^η over what it was at first. */
export interface SoftmaxKernels {
  /** Brings the r and h of class k up to date. Writes to `shares` the probabilities that its r stood for. */
  renormalize(
    n: number,
    k: number,
    y: Pointer,
    w: Pointer,
    normal: Pointer,
    r: Pointer,
    h: Pointer,
    shares: Pointer,
  ): void;
  /** Updates `normal` after the link of the class with these `shares` has moved. */
  moveShares(n: number, shares: Pointer, before: Pointer, after: Pointer, normal: Pointer): void;
}

/** The hot loops. assembly/ and src/kernels/twins/ each implement all of them. */
export interface Kernels
  extends VectorKernels,
    CurvatureKernels,
    ColumnKernels,
    PassKernels,
    TensorKernels,
    ActiveSetKernels,
    LossPair<FamilyName>,
    SoftmaxKernels,
    SolverKernels {}

/** Views of the whole memory. They are replaced when it grows, so read them afresh after any allocation. */
export interface Heap {
  f64: Float64Array;
  i32: Int32Array;
  u16: Uint16Array;
}

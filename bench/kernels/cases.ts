// Each kernel on a workload of the paper's size. A case's `prepare` fills a workspace and returns the call to time.
import seedrandom from "seedrandom";
import type { Kernels, Pointer } from "#dist/kernels/interface.js";
import { padded, rowBuffers, SCAN } from "#dist/kernels/solver-interface.js";
import type { Workspace } from "#dist/kernels/workspace.js";

export const ROWS = 50_000;
/** Nodes on an axis, as in the paper's synthetic problems. */
const NODES = 6;
/** The side of a fine grid, and the size of an active set. */
const FINE = 48;
const ACTIVE = 200;

export interface Case {
  name: string;
  /** How many `unit`s one call works on. */
  items: number;
  unit: string;
  bytes?: number;
  prepare(ws: Workspace): () => unknown;
}

type Inputs = ReturnType<typeof inputs>;
/** The cases assemble their arguments in lists, and every argument of a kernel is a number. */
type LooseKernels = Record<keyof Kernels, (...args: number[]) => unknown>;

/** Makes the same random inputs in any workspace. */
function inputs(ws: Workspace) {
  const random = seedrandom.xor128("kernels");
  const uniform = (n: number, low = 0, high = 1) =>
    ws.store(Float64Array.from({ length: n }, () => low + (high - low) * random()));
  const whole = (view: "u16" | "i32", values: number[]) => {
    const at = ws.doubles(values.length / 2);
    ws[view].set(values, at / ws[view].BYTES_PER_ELEMENT);
    return at;
  };
  const below = (view: "u16" | "i32", n: number, limit: number) =>
    whole(
      view,
      Array.from({ length: n }, () => Math.floor(limit * random())),
    );
  return { ws, k: ws.kernels as LooseKernels, uniform, whole, below };
}

const bench = (
  name: string,
  items: number,
  unit: string,
  prepare: (io: Inputs) => () => unknown,
  bytes?: number,
): Case => ({
  name,
  items,
  unit,
  bytes,
  prepare: (ws) => prepare(inputs(ws)),
});

function gridRows({ uniform, below }: Inputs, slopes: number, n = ROWS): number[] {
  const [a, b] = [below("u16", n, NODES - 1), below("u16", n, NODES - 1)];
  return [n, slopes, slopes === 1 ? b : a, slopes === 1 ? 0 : NODES, b, uniform(n), uniform(n)];
}

function solidRows(io: Inputs): number[] {
  const leading = io.below("u16", ROWS, NODES * (NODES - 1) - 1);
  return [ROWS, leading, ...gridRows(io, 2).slice(3), NODES ** 2, io.uniform(ROWS)];
}

/** `bytes` is what a row brings from memory and sends back: cells, positions and its entry of r. */
export const PASSES = (
  [
    [2, "pair", 20],
    [1, "curve", 10],
    [0, "steps", 4],
  ] as const
).flatMap(([slopes, shape, place]) => {
  const pass = (kernel: keyof Kernels, bytes: number, rest: (io: Inputs) => number[]) =>
    bench(
      `${kernel}, ${shape}`,
      ROWS,
      "row",
      (io) => {
        const args = [...gridRows(io, slopes), ...rest(io)];
        return () => io.k[kernel](...args);
      },
      place + bytes,
    );
  const table = ({ uniform }: Inputs) => uniform(10 * NODES * NODES);
  return [
    pass("gather", 8, (io) => [io.uniform(ROWS), table(io), 0]),
    pass("update", 16, (io) => [table(io), 0, io.uniform(ROWS)]),
    pass("moments", 8, (io) => [io.uniform(ROWS), table(io), 0]),
  ];
});

/** Rows of `side`² columns with entries of about ±1/`side`, stored or made from two axes. */
function rowSource({ ws, uniform, whole, below }: Inputs, side: number, isDense: boolean): Pointer {
  const columns = side * side;
  const size = side ** -0.5;
  if (isDense) return whole("i32", [columns, uniform(ROWS * columns + 1, -size * size, size * size), 0, 0, 0, 0]);
  const axis = () => [side, uniform((side + 1) * side + 1, -size, size), below("u16", ROWS, side), uniform(ROWS)];
  const head = [columns, 0, 2, uniform(columns + 1, -1e-3, 1e-3), 0, ws.doubles(rowBuffers(columns))];
  return whole("i32", [...head, ...axis(), ...axis()]);
}

const SHAPES = [
  ["25 columns made on the fly", 5, false],
  ["100 columns made on the fly", 10, false],
  ["100 dense columns", 10, true],
] as const;

export const SCANS = SHAPES.flatMap(([shape, side, isDense]) =>
  Object.entries(SCAN).map(([name, kind]) =>
    bench(`scan ${name}, ${shape}`, ROWS, "row", (io) => {
      const { ws, uniform } = io;
      const width = padded(side * side);
      const perColumn = (low: number, high: number) => {
        const at = ws.doubles(width);
        ws.copy(uniform(side * side, low, high), side * side, at);
        return at;
      };
      const source = rowSource(io, side, isDense);
      const picks = io.below("i32", ROWS, ROWS);
      const [y, beta, previous, w] = [ws.doubles(ROWS), ws.doubles(width), ws.doubles(width), perColumn(-0.01, 0.01)];
      // About a third of the coefficients stay at zero, and the block as a whole does not.
      const steps = [perColumn(0.1, 0.1), perColumn(3e-4, 3e-4)];
      return () => io.k.scan(kind, ROWS, picks, source, ROWS, y, 0.7, 1, beta, previous, w, ...steps);
    }),
  ),
);

/** A kernel called again and again with the same arguments. */
function call(
  name: keyof Kernels | `${keyof Kernels}, ${string}`,
  items: number,
  unit: string,
  args: (io: Inputs) => number[],
): Case {
  return bench(name, items, unit, (io) => {
    const [kernel, fixed] = [io.k[name.split(",")[0] as keyof Kernels], args(io)];
    return () => kernel(...fixed);
  });
}

const vectors = ({ uniform }: Inputs, count: number, n = ROWS) =>
  Array.from({ length: count }, () => uniform(n, 0.25, 0.75));

function axisShape(io: Inputs): number[] {
  return [FINE, FINE, FINE - 1, 0, 0, 0, io.uniform(3 * FINE), ...vectors(io, 2, FINE * FINE)];
}

/** A well-conditioned packed triangle, and a call that puts it back. */
function factor({ ws, uniform }: Inputs) {
  const length = ((ACTIVE + 1) * (ACTIVE + 2)) / 2;
  const [kept, at] = [uniform(length, -0.01, 0.01), ws.doubles(length)];
  for (let i = 0; i <= ACTIVE; i++) ws.f64[kept / 8 + (i * (i + 3)) / 2] = 1;
  ws.copy(kept, length, at);
  return { at, restore: (from: number) => ws.copy(kept + 8 * from, length - from, at + 8 * from) };
}

const TRIANGLE = (ACTIVE * (ACTIVE + 1)) / 2;
const GRID = FINE * FINE;

/** The losses of one link a row, with their parameters. */
const LOSSES = [["gaussian"], ["binomial"], ["poisson"], ["gamma"], ["tweedie", 1.5], ["quantile", 0.5, 0.1]] as const;
const CLASSES = 4;
/** All rows are of the first class. */
const classRows = (io: Inputs) => [ROWS / CLASSES, io.ws.doubles(ROWS), 0];

export const OTHERS = [
  call("sum", ROWS, "entry", (io) => [ROWS, ...vectors(io, 1)]),
  call("dot", ROWS, "entry", (io) => [ROWS, ...vectors(io, 2)]),
  call("weightedDot", ROWS, "entry", (io) => [ROWS, ...vectors(io, 3)]),
  call("combine", ROWS, "entry", (io) => [ROWS, 2, io.uniform(ROWS), 3, io.uniform(ROWS), 1, io.uniform(ROWS)]),
  call("addQuotient", ROWS, "entry", (io) => [ROWS, 2, ...vectors(io, 3)]),
  call("extrapolate", ROWS, "entry", (io) => [ROWS, 0.5, ...vectors(io, 2)]),
  call("fill", ROWS, "entry", (io) => [ROWS, 1, io.uniform(ROWS)]),
  call("copy", ROWS, "entry", (io) => [ROWS, ...vectors(io, 2)]),
  call("addStrided", GRID, "node", (io) => [GRID, 0.5, io.uniform(10 * GRID), 10, io.uniform(GRID)]),
  call("curvatureDrift", ROWS, "row", (io) => [ROWS, io.uniform(ROWS), 0, 0.3, io.uniform(ROWS)]),
  call("floorCurvature", ROWS, "row", (io) => [ROWS, io.uniform(ROWS), 0, 0.3, 0, io.uniform(ROWS)]),
  call("cornerBound", ROWS, "row", (io) => [ROWS, io.uniform(ROWS), 0, io.uniform(ROWS), 0.1, io.uniform(ROWS)]),
  call("pickCells", ROWS, "row", (io) => [ROWS, io.below("i32", ROWS, ROWS), ...vectors(io, 2)]),
  call("pickValues", ROWS, "row", (io) => [ROWS, io.below("i32", ROWS, ROWS), ...vectors(io, 2)]),
  call("absoluteDot", ROWS, "entry", (io) => [ROWS, ...vectors(io, 2)]),
  call("widenExtent", ROWS, "row", (io) => [ROWS, ...vectors(io, 2)]),
  ...[NODES, 256].map((knots) =>
    call(`locate, ${knots} knots`, ROWS, "row", (io) => {
      const even = io.ws.store(Array.from({ length: knots }, (_, j) => j / (knots - 1)));
      return [ROWS, io.uniform(ROWS), knots - 1, even, 0, ...vectors(io, 2)];
    }),
  ),
  call("countRows", ROWS, "row", (io) => [ROWS, io.below("u16", ROWS, FINE), io.uniform(ROWS), 0, io.uniform(FINE)]),
  call("countBuckets", ROWS, "row", (io) => [ROWS, io.uniform(ROWS), 0, 2000, io.ws.doubles(1024)]),
  call("keepBuckets", ROWS, "row", (io) => [ROWS, io.uniform(ROWS), 0, 2000, io.ws.doubles(1024)]),
  bench("sortValues", ROWS, "row", (io) => {
    const [given, x, spare] = vectors(io, 3);
    return () => {
      io.ws.copy(given, ROWS, x);
      io.k.sortValues(ROWS, x, spare);
    };
  }),
  call("gatherSolid", ROWS, "row", (io) => [...solidRows(io), io.uniform(ROWS), io.uniform(2 * NODES ** 3), 0]),
  call("updateSolid", ROWS, "row", (io) => [...solidRows(io), io.uniform(NODES ** 3), 0, io.uniform(ROWS)]),
  call("mixColumns", 8 * GRID, "entry", (io) => {
    const entries = vectors(io, 8, GRID).flatMap((column, j) => [j, column]);
    return [GRID, 8, io.whole("i32", entries), ...vectors(io, 2, GRID)];
  }),
  call("combineCells", ROWS, "row", (io) => [ROWS, ...gridRows(io, 2).slice(2, 6)]),
  call("cornerWeights", ROWS, "row", (io) => [ROWS, io.uniform(ROWS), 0, ...vectors(io, 2)]),
  ...LOSSES.flatMap(([name, ...parameters]) => [
    call(`${name}Loss`, ROWS, "row", (io) => [ROWS, io.uniform(ROWS), 0, ...vectors(io, 3), ...parameters]),
    call(`${name}Dual`, ROWS, "row", (io) => [ROWS, io.uniform(ROWS, 0.1), 0, io.uniform(ROWS), 0.1, ...parameters]),
  ]),
  call("multinomialLoss", ROWS, "row and class", (io) => [...classRows(io), ...vectors(io, 3), CLASSES]),
  call("multinomialDual", ROWS, "row and class", (io) => [...classRows(io), io.uniform(ROWS), -0.1, CLASSES]),
  bench("renormalize", ROWS, "row", (io) => {
    const [y, normal, given] = [io.ws.doubles(ROWS), io.uniform(ROWS, 1, 2), io.uniform(ROWS, -1, 0)];
    const [r, h, shares] = vectors(io, 3);
    return () => {
      io.ws.copy(given, ROWS, r);
      io.k.renormalize(ROWS, 1, y, 0, normal, r, h, shares);
    };
  }),
  call("moveShares", ROWS, "row", (io) => [ROWS, ...vectors(io, 4)]),
  call("foldPairs", GRID, "node", (io) => [GRID, ...vectors(io, 2, 2 * GRID)]),
  call("expandAxis", GRID, "node", axisShape),
  call("projectAxis", GRID, "node", axisShape),
  call("stencil", GRID, "node", (io) => [
    GRID,
    5,
    io.whole("i32", [0, 1, FINE - 1, FINE, FINE + 1]),
    ...vectors(io, 2, 5 * GRID),
    0.5,
    ...vectors(io, 2, GRID),
  ]),
  call("outerProduct", GRID, "entry", (io) => [FINE, io.uniform(FINE, 1, 1), FINE, io.uniform(GRID)]),
  call("worstViolator", GRID, "column", (io) => [GRID, ...vectors(io, 2, GRID), 0.1, ...vectors(io, 2, GRID), 0, 0]),
  call("screenColumns", GRID, "column", (io) => [GRID, ...vectors(io, 3, GRID), 0, 0.5, io.uniform(2)]),
  bench("choleskySolve", TRIANGLE, "entry", (io) => {
    const [{ at }, [given, x]] = [factor(io), vectors(io, 2, ACTIVE)];
    return () => {
      io.ws.copy(given, ACTIVE, x);
      io.k.choleskySolve(ACTIVE, at, x);
    };
  }),
  bench("choleskyAppend", TRIANGLE, "entry", (io) => {
    const { at, restore } = factor(io);
    return () => {
      restore(TRIANGLE);
      io.k.choleskyAppend(ACTIVE, at, 1e-13);
    };
  }),
  bench("choleskyRemove", TRIANGLE, "entry", (io) => {
    const [{ at, restore }, rotations] = [factor(io), io.ws.doubles(4 * ACTIVE)];
    return () => {
      restore(0);
      io.k.choleskyRemove(ACTIVE, at, 0, rotations);
    };
  }),
  call("proximalStep", GRID, "column", (io) => {
    const [metric, weights, beta] = vectors(io, 3, GRID);
    return [GRID, 0.1, metric, io.uniform(GRID), 1, io.uniform(GRID), 0.3, weights, beta];
  }),
  call("multiplyRows", ROWS * 100, "entry", (io) => [ROWS, 100, io.uniform(ROWS * 100), ...vectors(io, 2)]),
  call("addRows", ROWS * 100, "entry", (io) => [
    ROWS,
    100,
    100,
    io.uniform(ROWS * 100),
    io.uniform(ROWS),
    1,
    io.uniform(100),
  ]),
  call("measureRows", ROWS, "row", (io) => [0, ROWS, rowSource(io, 5, false), ...vectors(io, 2, 26)]),
];

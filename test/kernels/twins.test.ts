import fc from "fast-check";
import { expect, test } from "vitest";
import { Workspace } from "../../src/kernels/workspace.js";
import { BACKENDS, generator } from "../helpers.js";

/** Runs `call` on both backends with the same random arrays, and returns its result and all the arrays afterwards. */
async function outputs(backend, seed, n, call) {
  const ws = await Workspace.open(backend);
  const random = generator(seed);
  const arrays = [];
  const fill = (length, value = random.normal) => {
    // Two more than asked, so that a write past the end shows up as a difference.
    const at = ws.store(Array.from({ length: length + 2 }, (_, i) => value(i)));
    arrays.push([at, length + 2]);
    return at;
  };
  const cells = (limit) => {
    const at = ws.doubles(n / 4);
    ws.u16.set(
      Array.from({ length: n }, () => Math.floor(random() * limit)),
      at / 2,
    );
    return at;
  };
  const maybe = (length) => (random() < 0.5 ? 0 : fill(length, () => 0.1 + random()));
  const rows = () => ws.storeWords(Array.from({ length: n }, () => Math.floor(random() * n)));
  const result = call(ws.kernels, n, { ws, random, fill, cells, maybe, rows });
  const found = [result ?? 0, ...arrays.flatMap(([at, length]) => [...ws.view(at, length)])].flat();
  ws.close();
  return found;
}

const grid = (n, { random, cells, fill }) => [
  n,
  random.pick([0, 1, 2]),
  cells(4),
  7,
  cells(6),
  fill(n, random),
  fill(n, random),
];

const solid = (n, io) => [n, ...grid(n, io).slice(2), 35, io.fill(n, io.random)];

function axis({ random, fill }, fibres) {
  const knots = random.pick([0, 2, 3, 8]);
  const [hinges, steps] = knots
    ? random
        .pick([
          [1, 0],
          [0, 1],
          [1, 1],
        ])
        .map((on) => on * (knots - 1))
    : [0, 0];
  const extras = random.pick(knots ? [0, 1] : [3, 4]);
  return [fibres, knots, hinges, steps, extras, knots && random.pick([0, 1, 3, 5, 8]), fill(110)];
}

/** Values of which some are missing, and some lie on eighths. */
const gaps = (n, { ws, random }) =>
  ws.store(Array.from({ length: n }, () => random.pick([NaN, random.normal(), Math.round(8 * random.normal()) / 8])));

/** A packed triangle with a strong diagonal. */
function factor(k, { random, fill }) {
  const entries = Array.from({ length: k + 1 }, (_, i) => [
    ...Array.from({ length: i }, () => random.normal() / k),
    2 + random(),
  ]).flat();
  return fill(entries.length, (i) => entries[i] ?? 0);
}

/** For each loss: its parameters, its links a row, a random target, and a θ that the target allows. */
const LOSSES = {
  gaussian: [[], 1, (random) => random.normal(), (random) => random.normal()],
  binomial: [[], 1, (random) => random.pick([0, 0.3, 1]), (random, y) => y - random()],
  poisson: [[], 1, (random) => random.count(1), (random, y) => y - 3 * random()],
  gamma: [[], 1, (random) => Math.exp(3 * random.normal()), (random) => 5 * random() - 1],
  tweedie: [[1.3], 1, (random) => random.count(1) * 50 * random(), (random, y) => y - 30 * random()],
  quantile: [[0.2, 0.25], 1, (random) => random.normal(), (random) => 0.2 - random()],
  multinomial: [[3], 3, (random) => random.pick([0, 1, 2]), (random, y, k) => Number(y === k) - random() / 2],
};

function lossCalls([name, [parameters, links, target, theta]]) {
  const rows = (n, io) => [io.fill(n, () => target(io.random)), io.maybe(n)];
  const loss = (k, n, io) => {
    const eta = io.fill(n * links, () => 3 * io.random.normal());
    const r = io.maybe(n * links);
    return k[`${name}Loss`](n, ...rows(n, io), eta, r, r || links === 1 ? io.maybe(n * links) : 0, ...parameters);
  };
  const dual = (k, n, io) => {
    const [y, w] = rows(n, io);
    const weighted = (row, link) => (w ? io.ws.get(w, row) : 1) * theta(io.random, io.ws.get(y, row), link);
    const r = io.fill(n * links, (i) => weighted(i % n, Math.floor(i / n)));
    return k[`${name}Dual`](n, y, w, r, 0.9, ...parameters);
  };
  return Object.entries({ [`${name}Loss`]: loss, [`${name}Dual`]: dual });
}

const CALLS = {
  sum: (k, n, { fill }) => k.sum(n, fill(n)),
  dot: (k, n, { fill }) => k.dot(n, fill(n), fill(n)),
  weightedDot: (k, n, { fill }) => k.weightedDot(n, fill(n), fill(n), fill(n)),
  combine: (k, n, { fill }) => k.combine(n, 1.5, fill(n), -0.3, fill(n), 2, fill(n)),
  addQuotient: (k, n, { fill }) => k.addQuotient(n, -1, fill(n), fill(n), fill(n)),
  extrapolate: (k, n, { fill }) => k.extrapolate(n, 0.7, fill(n), fill(n)),
  fill: (k, n, { fill, random }) => k.fill(2 * n, random.pick([0, 1.5]), fill(2 * n)),
  copy(k, n, { fill, random }) {
    const at = fill(3 * n);
    k.copy(n, at + 8 * n, at + 8 * Math.floor(2 * n * random()));
  },
  addStrided: (k, n, { fill }) => k.addStrided(n, 0.3, fill(3 * n), 3, fill(n)),
  curvatureDrift: (k, n, { fill, maybe, random }) => k.curvatureDrift(n, fill(n, random), maybe(n), 0.4, fill(n)),
  floorCurvature: (k, n, { fill, maybe, random }) =>
    k.floorCurvature(n, fill(n, random), maybe(n), 0.4, maybe(n), fill(n)),
  cornerBound: (k, n, { fill, maybe }) => k.cornerBound(n, fill(n), maybe(n), fill(n), 1e-3, fill(n)),
  pickCells(k, n, { ws, cells, rows }) {
    const out = cells(1);
    k.pickCells(n, rows(), cells(60000), out);
    return [...ws.u16.subarray(out / 2, out / 2 + n)];
  },
  pickValues: (k, n, { fill, rows }) => k.pickValues(n, rows(), fill(n), fill(n)),
  absoluteDot: (k, n, { fill }) => k.absoluteDot(n, fill(n), fill(n)),
  widenExtent(k, n, io) {
    const extent = io.fill(3, (i) => [1, -1, 4][i] ?? 0);
    k.widenExtent(n, gaps(n, io), extent);
  },
  locate(k, n, io) {
    const [count, out] = [io.random.pick([1, 5, 17, 40]), io.cells(1)];
    const knots = io.fill(count + 1, (j) => (j - count / 2) / 8);
    k.locate(n, gaps(n, io), count, knots, 77, out, io.maybe(n));
    return [...io.ws.u16.subarray(out / 2, out / 2 + n)];
  },
  countRows(k, n, { cells, fill, maybe, random }) {
    k.countRows(n, cells(5), random() < 0.5 ? 0 : fill(n, () => random.pick([0.3, 1])), maybe(n), fill(6));
  },
  countBuckets(k, n, io) {
    const counts = io.ws.doubles(40);
    k.countBuckets(n, gaps(n, io), -8, 4, counts);
    return [...io.ws.words(counts, 80)];
  },
  keepBuckets(k, n, io) {
    const wanted = io.ws.storeWords(Array.from({ length: 80 }, (_, entry) => entry && io.random.pick([0, 1])));
    const x = gaps(n, io);
    return [...io.ws.view(x, k.keepBuckets(n, x, -8, 4, wanted)), -1];
  },
  sortValues(k, n, { ws, fill, random }) {
    const value = random.pick([random.normal, () => Math.floor(9 * random()), () => random.normal() ** 99]);
    k.sortValues(n, fill(n, value), ws.doubles(n));
  },
  gather: (k, n, io) => k.gather(...grid(n, io), io.fill(n), io.fill(280), io.random.pick([0, 70])),
  foldPairs: (k, n, { fill }) => k.foldPairs(n, fill(2 * n), fill(n)),
  update: (k, n, io) => k.update(...grid(n, io), io.fill(35), io.maybe(n), io.fill(n)),
  moments: (k, n, io) => k.moments(...grid(n, io), io.maybe(n), io.fill(1400), io.random.pick([0, 350])),
  gatherSolid: (k, n, io) => k.gatherSolid(...solid(n, io), io.fill(n), io.fill(560), io.random.pick([0, 140])),
  updateSolid: (k, n, io) => k.updateSolid(...solid(n, io), io.fill(70), io.maybe(n), io.fill(n)),
  mixColumns(k, n, { ws, fill }) {
    const entries = Array.from({ length: n % 5 }, (_, a) => [7 - 2 * a, fill(n)]);
    k.mixColumns(n, entries.length, ws.storeWords(entries.flat()), fill(8), fill(n));
  },
  cornerWeights: (k, n, io) => k.cornerWeights(n, io.fill(n), io.random.pick([0, 1]), io.maybe(n), io.fill(n)),
  combineCells(k, n, { ws, cells }) {
    const out = cells(1);
    k.combineCells(n, cells(200), 300, cells(300), out);
    return [...ws.u16.subarray(out / 2, out / 2 + n)];
  },
  expandAxis: (k, n, io) => k.expandAxis(...axis(io, n), io.fill(23 * n), io.fill(9 * n)),
  projectAxis: (k, n, io) => k.projectAxis(...axis(io, n), io.fill(9 * n), io.fill(23 * n)),
  outerProduct: (k, n, { fill }) => k.outerProduct(3, fill(3), n, fill(3 * n)),
  stencil(k, n, { ws, random, fill }) {
    const offsets = ws.doubles(2);
    ws.i32.set([0, ...[1, 2, 3].map(() => 1 + Math.floor(random() * n))], offsets / 4);
    k.stencil(n, 4, offsets, fill(4 * n), fill(n), 0.4, fill(n), fill(n));
  },
  choleskySolve: (k, n, io) => k.choleskySolve(n % 40, factor(n % 40, io), io.fill(40)),
  choleskyAppend: (k, n, io) => k.choleskyAppend(n % 40, factor(n % 40, io), 0.5),
  choleskyRemove(k, n, io) {
    const size = 1 + (n % 40);
    k.choleskyRemove(size, factor(size, io), Math.floor(io.random() * size), io.ws.doubles(4 * size));
  },
  worstViolator: (k, n, { fill, random }) =>
    k.worstViolator(
      n,
      fill(n),
      fill(n),
      2,
      fill(n, random),
      fill(n, random),
      random() < 0.5 ? 0 : fill(n, () => Math.floor(3 * random()) - 1),
      0.1,
    ),
  screenColumns(k, n, { fill, random }) {
    const signs = random() < 0.5 ? 0 : fill(n, () => random.pick([-1, 0, 1]));
    return k.screenColumns(n, fill(n), fill(n, random), fill(n, random), signs, 0.7, fill(2));
  },
  ...Object.fromEntries(Object.entries(LOSSES).flatMap(lossCalls)),
  renormalize(k, n, { fill, maybe, random }) {
    const [y, r] = [fill(n, () => random.pick([0, 1])), fill(n, () => -0.1 * random())];
    k.renormalize(
      n,
      1,
      y,
      maybe(n),
      fill(n, () => 0.5 + random()),
      r,
      fill(n),
      fill(n),
    );
  },
  moveShares: (k, n, { fill, random }) => k.moveShares(n, fill(n, random), fill(n), fill(n), fill(n, random)),
};

test.each(Object.keys(CALLS))("%s on wasm equals its twin", async (name) => {
  const sizes = fc.oneof(fc.integer({ min: 1, max: 20 }), fc.integer({ min: 250, max: 520 }));
  await fc.assert(
    fc.asyncProperty(fc.nat(), sizes, async (seed, n) => {
      const [wasm, twin] = await Promise.all(BACKENDS.map((backend) => outputs(backend, seed, n, CALLS[name])));
      const errors = wasm.map((value, i) => Math.abs(value - twin[i]) / (1 + Math.abs(twin[i])));
      expect(errors.reduce((a, b) => Math.max(a, b))).toBeLessThan(1e-11);
    }),
    { seed: 7, numRuns: 25 },
  );
});

test.each(BACKENDS)("a mean outside the family's range has no dual value on %s", async (backend) => {
  const ws = await Workspace.open(backend);
  const [y, r] = [ws.store([1, 0, 1]), ws.store([0.2, 0.3, 0.1])];
  const dual = (name, scale, ...parameters) => ws.kernels[`${name}Dual`](3, y, 0, r, scale, ...parameters);
  const duals = [dual("binomial", 1), dual("poisson", 1), dual("tweedie", 1, 1.5), dual("quantile", 1, 0.25, 1)];
  expect([...duals, dual("multinomial", 1, 1)]).toEqual(Array(5).fill(-Infinity));
  expect(ws.kernels.gammaDual(3, r, 0, r, -4)).toBe(-Infinity);
});

test.each(BACKENDS)("nor has one past the other end, or in a later class, on %s", async (backend) => {
  const ws = await Workspace.open(backend);
  const [y, r] = [ws.store([1, 0, 1]), ws.store([-0.2, 0.3, -0.1, 0.2, 0.3, 0.1])];
  expect.soft(ws.kernels.binomialDual(1, y, 0, r, 1)).toBe(-Infinity);
  expect.soft(ws.kernels.quantileDual(3, y, 0, r, 1, 0.9, 1)).toBe(-Infinity);
  expect.soft(ws.kernels.multinomialDual(3, y, 0, r, 1, 2)).toBe(-Infinity);
});

test.each(BACKENDS)("a class whose link is far above the others does not overflow on %s", async (backend) => {
  const ws = await Workspace.open(backend);
  expect(ws.kernels.multinomialLoss(1, ws.store([0]), 0, ws.store([0, 900, -5]), 0, 0, 3)).toBeCloseTo(900, 10);
});

test("the SIMD exp and log keep their relative precision far out", async () => {
  const ws = await Workspace.open("wasm");
  for (const link of [-690, -40, -3.3, 1e-9, 0.35, 17]) {
    const [zero, eta] = [ws.store([0]), ws.store([link])];
    expect(ws.kernels.poissonLoss(1, zero, 0, eta, 0, 0) / Math.exp(link)).toBeCloseTo(1, 14);
    expect(ws.kernels.binomialLoss(1, zero, 0, eta, 0, 0) / Math.log1p(Math.exp(link))).toBeCloseTo(1, 14);
  }
});

test("pointers past 2 GiB work", async () => {
  const ws = await Workspace.open("wasm");
  ws.doubles(2 ** 28 + 10);
  const [cells, t, r, table] = [ws.doubles(1), ws.store([0.25, 0.5, 1]), ws.store([1, 2, 4]), ws.doubles(4)];
  expect(table).toBeGreaterThan(2 ** 31);
  ws.kernels.gather(3, 1, cells, 0, cells, 0, t, r, table, 0);
  expect([...ws.view(table, 2)]).toEqual([7, 5.25]);
  expect(() => ws.doubles(2 ** 28)).toThrow(/GiB/);
});

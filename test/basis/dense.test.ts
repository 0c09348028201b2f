import fc from "fast-check";
import { expect, test } from "vitest";
import { Block } from "../../src/basis/block.js";
import { FullDesign } from "../../src/basis/design.js";
import { Gram } from "../../src/basis/gram.js";
import { quantileKnots } from "../../src/basis/knots.js";
import { Planner } from "../../src/basis/plan.js";
import { readColumn } from "../../src/data/columns.js";
import { Workspace } from "../../src/kernels/workspace.js";
import { Pace } from "../../src/pace.js";
import { BACKENDS, generator, maxDifference, mean } from "../helpers.js";

const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);

function naiveKnots(values, count) {
  const sorted = values.filter((x) => !Number.isNaN(x)).sort((a, b) => a - b);
  if (new Set(sorted).size <= count) return [...new Set(sorted)];
  const quantile = (h) => sorted[Math.floor(h)] + (h % 1) * (sorted[Math.ceil(h)] - sorted[Math.floor(h)]);
  return [...new Set(Array.from({ length: count }, (_, j) => quantile(((sorted.length - 1) * j) / (count - 1))))];
}

/** Centred on the rows that have a value, and 0 on the others. */
function centre(column) {
  const average = mean(column.filter((x) => !Number.isNaN(x)));
  return column.map((x) => (Number.isNaN(x) ? 0 : x - average));
}

/** A feature's columns, straight from the definition in docs/method.md. */
function naiveBasis(column, { knots, hinges, scale }) {
  const values = [...column.values];
  const gaps = column.missing > 0 ? [centre(values.map((x) => Number(Number.isNaN(x))))] : [];
  if (column.type === "category")
    return [...column.levels.map((_, k) => centre(values.map((x) => Number(x === k)))), ...gaps];
  const present = values.filter((x) => !Number.isNaN(x));
  const t = naiveKnots(values, knots);
  const on = (f) => centre(values.map((x) => (Number.isNaN(x) ? x : f(x))));
  if (!hinges) return [...t.slice(1).map((knot) => on((x) => Number(x >= knot))), ...gaps];
  const sd = Math.sqrt(mean(present.map((x) => (x - mean(present)) ** 2)));
  const places = t.map(
    (knot, j) =>
      ({
        none: knot,
        range: (knot - t[0]) / (t.at(-1) - t[0]),
        standard: (knot - mean(present)) / sd,
        quantile: j / (t.length - 1),
      })[scale],
  );
  const u = (x) => {
    const j = Math.min(
      t.findLastIndex((knot) => knot <= x),
      t.length - 2,
    );
    return places[j] + ((x - t[j]) / (t[j + 1] - t[j])) * (places[j + 1] - places[j]);
  };
  const hinge = (knot, j) => {
    const share = mean(present.map((x) => Number(x >= knot)));
    return on((x) => Math.max(u(x) - places[j + 1], 0) - share * u(x));
  };
  return [on(u), ...t.slice(1, -1).map(hinge), ...gaps];
}

const KINDS = {
  even: (random) => 3 + 5 * random(),
  tied: (random) => (random() < 0.4 ? 0 : Math.round(6 * random())),
  gappy: (random) => (random() < 0.2 ? null : Math.exp(random.normal())),
  category: (random) => random.pick(["p", "q", "r", "p", null]),
};

const cases = fc.record({
  seed: fc.nat(),
  rows: fc.oneof(fc.integer({ min: 60, max: 90 }), fc.constant(2051)),
  kinds: fc.array(fc.constantFrom(...Object.keys(KINDS)), { minLength: 1, maxLength: 4 }),
  knots: fc.integer({ min: 2, max: 4 }),
  hinges: fc.boolean(),
  scale: fc.constantFrom("none", "range", "standard", "quantile"),
});

test.each(BACKENDS)("the local basis equals a naive dense one on %s", async (backend) => {
  const property = fc.asyncProperty(cases, async ({ seed, rows: asked, kinds, ...options }) => {
    const rows = kinds.length > 3 || options.scale === "standard" ? Math.min(asked, 91) : asked;
    const random = generator(seed);
    const columns = kinds.map((kind, j) =>
      readColumn(
        `x${j}`,
        Array.from({ length: rows }, () => KINDS[kind](random)),
        null,
      ),
    );
    const style = {
      ...options,
      evenKnots: true,
      steps: !options.hinges,
      sharp: true,
      waves: null,
      weighting: "paper",
      levels: 10,
      leastRows: 3,
    };
    const ws = await Workspace.open(backend);
    const planner = new Planner(columns);
    const design = new FullDesign(ws, rows, columns, null);
    const block = new Block(
      design,
      await design.encode(
        columns.map((_, j) => planner.axis(j, style)),
        new Pace(),
      ),
    );
    const gram = new Gram(block).measure(0, rows);

    // The kernels keep u on [0, 1] and put its range into the penalty, so the naive columns are scaled to match.
    const dense = block.axes
      .map(({ basis }) =>
        naiveBasis(columns[basis.plan.column], options).map((column, j) => column.map((x) => x * basis.weights[j])),
      )
      .reduce((left, right) => left.flatMap((a) => right.map((b) => a.map((x, i) => x * b[i]))))
      .map(centre);
    expect(block.size).toBe(dense.length);
    const isLinear = options.hinges && !kinds.includes("category");
    expect(ws.f64[block.weights / 8] === 0).toBe(isLinear);

    const beta = dense.map(random.normal);
    const fitted = Array.from({ length: rows }, (_, i) =>
      dot(
        dense.map((column) => column[i]),
        beta,
      ),
    );
    const [at, nodes, out, r] = [ws.store(beta), ws.doubles(block.nodes), ws.doubles(block.size), ws.doubles(rows)];
    block.expand(at, nodes);
    block.subtract(nodes, 0, r);
    expect(
      maxDifference(
        centre([...ws.view(r, rows)]),
        fitted.map((x) => -x),
      ),
    ).toBeLessThan(1e-10);
    const gradient = dense.map((column) => dot(column, fitted) / rows);
    gram.apply(at, out);
    expect(maxDifference(ws.view(out, block.size), gradient)).toBeLessThan(1e-10);
    block.gather(ws.store(fitted.map((x) => x / rows)), nodes);
    block.project(nodes, out);
    expect(maxDifference(ws.view(out, block.size), gradient)).toBeLessThan(1e-10);
    const j = seed % block.size;
    gram.column(j, out);
    expect(
      maxDifference(
        ws.view(out, block.size),
        dense.map((column) => dot(column, dense[j]) / rows),
      ),
    ).toBeLessThan(1e-10);
    ws.close();
  });
  await fc.assert(property, { seed: 11, numRuns: 60 });
});

test("quantiles by selection equal those by sorting", () => {
  const draws = [
    ...Object.values(KINDS).slice(0, 3),
    (random) => 10 ** (200 * random() - 100),
    (random) => (random() < 0.001 ? 1e160 : random()),
  ];
  const property = fc.property(
    fc.nat(),
    fc.integer({ min: 5, max: 6000 }),
    fc.integer({ min: 2, max: 70 }),
    (seed, rows, count) => {
      const random = generator(seed);
      const column = readColumn(
        "x",
        Array.from({ length: rows }, () => draws[seed % draws.length](random)),
        null,
      );
      expect(quantileKnots(column, count)).toEqual(naiveKnots([...column.values], count));
    },
  );
  fc.assert(property, { seed: 3, numRuns: 80 });
});

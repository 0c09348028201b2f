// A gap can be above the true excess by luck, as the bound is cautious. These tests check the proof behind it.
import { afterEach, expect, test, vi } from "vitest";
import { CheckSchedule } from "../../src/backfit/check-schedule.js";
import { fit } from "../../src/index.js";
import { Lasso } from "../../src/solvers/lasso.js";
import { dot } from "../dense/minimize.js";
import { denseProblem, optimum } from "../dense/problem.js";
import { drawTable, expectTrueGap } from "./cases.js";

const { rows, options: read } = drawTable("gaussian", { seed: 1, size: 0, weights: "mild", featureUnit: 1 }, 70);
const options = { ...read, features: ["a", "b", "c"], basis: "constant", knots: [4, 3], rho: 0.01, lambda: 0.02 };
const problem = denseProblem(rows, options);
const { y, shares, blocks } = problem;
const meanProduct = (a, b) =>
  dot(
    shares,
    a.map((value, i) => value * b[i]),
  );

afterEach(() => vi.restoreAllMocks());

/** The largest norm of any block's lasso fit of θ. A dual point is feasible when that is at most λ. */
function largestLassoFit(theta) {
  const norms = blocks.map((block) => {
    const fitted = optimum({ ...problem, y: theta, blocks: [{ ...block, lambda: 0 }] }).links.flat();
    return Math.sqrt(meanProduct(fitted, fitted));
  });
  return Math.max(...norms);
}

test.each([1, 2, 3])("the dual value after %i cycles is a feasible point's", async (maxCycles) => {
  // A tolerance just under the plain bound makes the gap seek a larger scale.
  const plain = (await fit(rows, { ...options, maxCycles, tolerance: 1e-12 })).diagnostics.gap;
  const model = await fit(rows, { ...options, maxCycles, tolerance: 0.999 * plain });
  const { objective, gap } = model.diagnostics;
  const residual = Array.from(model.predict(rows), (predicted, i) => y[i] - predicted);
  const theta = residual.map((value) => value - dot(residual, shares));
  // The dual value of s·θ is s·⟨θ, y⟩ − s²·⟨θ, θ⟩/2. This is the least s that gives the reported one.
  const [linear, square] = [meanProduct(theta, y), meanProduct(theta, theta)];
  const scale = (linear - Math.sqrt(linear ** 2 - 2 * square * objective * (1 - gap))) / square;
  // Nearer the optimum, a larger scale need not help.
  if (maxCycles === 1) expect(gap).toBeLessThan(plain);
  expect(largestLassoFit(theta.map((value) => scale * value)) / options.lambda).toBeLessThan(1 + 1e-6);
});

test("a pulled dual point certifies correlated blocks long before a scaled one does", async () => {
  const given = { ...options, rho: 1e-3, lambda: [1e-4, 0.02], tolerance: 1e-12, maxCycles: 12 };
  const { diagnostics } = await fit(rows, given);
  vi.spyOn(CheckSchedule.prototype, "pulls").mockReturnValue(0);
  const scaled = (await fit(rows, given)).diagnostics;
  expectTrueGap(diagnostics, optimum(denseProblem(rows, given)).objective);
  expect(diagnostics.gap).toBeLessThan(scaled.gap / 3);
});

test("lassos that stop short do not certify a fit", async () => {
  const { solve } = Lasso.prototype;
  vi.spyOn(Lasso.prototype, "solve").mockImplementation(async function (c, rho, ...rest) {
    await solve.call(this, c, 1000 * rho, ...rest);
    return false;
  });
  const { diagnostics } = await fit(rows, { ...options, maxCycles: 5 });
  const best = optimum(problem).objective;
  expect(diagnostics.objective / best).toBeGreaterThan(1.1);
  expectTrueGap(diagnostics, best);
});

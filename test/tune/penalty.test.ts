import { expect, test } from "vitest";
import { KIND } from "../../src/basis/weights.js";
import { tangent } from "../../src/tune/penalty.js";
import { EFFORTS } from "../../src/tune/settings.js";

const settings = EFFORTS.normal.penalty;
const at = (values, order) => values[Math.min(order, values.length) - 1];

/** By Simpson's rule from its derivative, so that it shares no formula with the source. */
function psi(x, { size, power }, sparsity) {
  const steps = 2000;
  let sum = 0;
  for (let k = 0; k <= steps; k++) {
    sum += (k === 0 || k === steps ? 1 : k % 2 ? 4 : 2) * (1 + (k * x) / steps / size) ** (-sparsity * power);
  }
  return (sum * x) / steps / 3;
}

/** The penalty as docs/method.md states it, in standard errors. */
function penalty(order, sparsity, sizes, norm) {
  let total = 0;
  for (const [group, size] of sizes) {
    total += psi(size * (order === 1 && group === KIND.line ? settings.line : 1), at(settings.group, order), sparsity);
  }
  const r = at(settings.rho, order) * at(settings.denseRho, order) ** (1 - sparsity);
  const l = at(settings.lambda, order) * at(settings.denseLambda, order) ** (1 - sparsity);
  return r * psi(total, at(settings.block, order), sparsity) + l * psi(norm, settings.norm, sparsity);
}

test.each([1, 2, 3].flatMap((order) => [0, 0.5, 1].map((sparsity) => [order, sparsity])))(
  "at order %i and sparsity %f, the factors are the stated penalty's derivatives",
  (order, sparsity) => {
    const sizes = new Map([
      [KIND.line, 9],
      [KIND.wave, 2.5],
    ]);
    const [norm, h] = [7, 1e-6];
    const factors = tangent({ settings, order, sparsity, error: 1, noise: 1, setsLambda: true }, sizes, norm);
    const here = penalty(order, sparsity, sizes, norm);
    for (const group of [KIND.line, KIND.wave, KIND.hinge]) {
      const moved = new Map(sizes).set(group, (sizes.get(group) ?? 0) + h);
      expect(factors.groups[group] ?? factors.rest).toBeCloseTo((penalty(order, sparsity, moved, norm) - here) / h, 5);
    }
    expect(factors.lambda).toBeCloseTo((penalty(order, sparsity, sizes, norm + h) - here) / h, 5);
  },
);

test("the strongest block still pays its least share of λ", () => {
  const given = { settings, order: 1, sparsity: 1, error: 1, noise: 1, setsLambda: true };
  expect(tangent(given, new Map(), 1e4).lambda).toBeCloseTo(settings.leastLambda * settings.lambda[0], 12);
});

test("a λ that the caller gave has no factor", () => {
  const given = { settings, order: 2, sparsity: 1, error: 1, noise: 1.4, setsLambda: false };
  expect(tangent(given, new Map([[0, 5]]), 5).lambda).toBe(1);
});

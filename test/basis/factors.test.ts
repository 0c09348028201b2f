import { expect, test } from "vitest";
import { applyFactors, describe } from "../../src/basis/factors.js";
import { KIND } from "../../src/basis/weights.js";
import { generator, maxDifference } from "../helpers.js";

const { line, wave, hinge, step, level } = KIND;
const KINDS = [
  [hinge, step, step, line, wave, wave],
  [level, level, line, wave],
  [step, line, step, wave],
];

/** As much of a block as its factors read, and its columns in full. The last axis runs fastest. */
function blockOf(kindsByAxis) {
  const random = generator(1);
  const bases = kindsByAxis.map((kinds) => ({ kinds, size: kinds.length, weights: kinds.map(() => 0.5 + random()) }));
  const columns = bases.reduce(
    (left, { kinds, weights }) =>
      left.flatMap(({ name, weight }) => kinds.map((kind, j) => ({ name: name + kind, weight: weight * weights[j] }))),
    [{ name: "", weight: 1 }],
  );
  const gamma = new Float64Array(columns.length);
  const block = { axes: bases.map((basis) => ({ basis })), size: gamma.length, ws: { view: () => gamma } };
  return { block, columns, gamma };
}

test.each([1, 2, 3])("on %i axes, columns share a group just if their kinds agree on each", (order) => {
  const { block, columns } = blockOf(KINDS.slice(0, order));
  const described = columns.map((_, j) => describe(block, j));
  const firstAlike = (values) => values.map((value) => values.indexOf(value));
  expect(firstAlike(described.map(({ group }) => group))).toEqual(firstAlike(columns.map(({ name }) => name)));
  for (const [j, { weight }] of described.entries()) expect(weight).toBeCloseTo(columns[j].weight, 12);
});

test.each([1, 2, 3])("on %i axes, factors multiply Γ by group, and replace the last", (order) => {
  const { block, columns, gamma } = blockOf(KINDS.slice(0, order));
  const [second, last] = [1, columns.length - 1];
  applyFactors(block, { groups: {}, rest: 100 });
  const groups = { [describe(block, second).group]: 2, [describe(block, last).group]: 3 };
  applyFactors(block, { groups, rest: 5 });
  const factors = { [columns[second].name]: 2, [columns[last].name]: 3 };
  const expected = columns.map(({ name, weight }) => weight * (factors[name] ?? 5));
  expect(maxDifference(gamma, expected)).toBeLessThan(1e-12);
});

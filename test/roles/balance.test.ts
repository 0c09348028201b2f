import { expect, test } from "vitest";
import { fit, loadModel, refit } from "../../src/index.js";
import { fitLarge, fromChunks } from "../../src/large/index.js";
import { renderReport } from "../../src/report/index.js";
import { dpam, scratch } from "../cli/harness.js";
import { generator, mean } from "../helpers.js";

/** Costs with a long tail, which a fit follows too far for its total. A third of the claims are 0. */
function costs(count, seed) {
  const random = generator(seed);
  return Array.from({ length: count }, () => {
    const [a, k, years] = [random(), Math.floor(8 * random()), 0.05 + random()];
    const cost = Math.exp(1.5 * a + 0.15 * k + 1.3 * random.normal());
    const claim = random() < 1 / 3 ? 0 : cost;
    return { a, k: `k${k}`, years, log: Math.log(years), w: 0.5 + random(), cost, claim, count: random.count(1 + a) };
  });
}

const { write } = scratch();
const COMMON = { features: ["a", "k"], threads: 1 };
const GAMMA = { ...COMMON, target: "cost", family: "gamma" };
const CASES = [
  { target: "cost", family: "gamma" },
  { target: "claim", family: "tweedie", offset: "log", effort: "low" },
  { target: "claim", family: "tweedie", power: 1.7, exposure: "years", weights: "w", lambda: 0.05 },
  { target: "count", family: "poisson", exposure: "years" },
];

function expectBalance(model, rows, { weights }) {
  const { balance, deviance } = model.evaluate(rows, { weights });
  expect(balance).toBeCloseTo(1, 9);
  expect(model.diagnostics.training.score / deviance).toBeCloseTo(1, 9);
}

test.each(CASES)("a tuned fit and its refit predict the actual total: %j", async (options) => {
  const [rows, later] = [costs(1500, 1), costs(700, 2)];
  const model = await fit(rows, { ...COMMON, ...options });
  expectBalance(model, rows, options);
  expectBalance(await refit(await loadModel(JSON.stringify(model)), later), later, options);
});

test.each(CASES)("so does fitLarge, on all its rows: %j", async (options) => {
  const rows = costs(5000, 3);
  const source = fromChunks(() => [rows]);
  expectBalance(await fitLarge(source, { ...COMMON, ...options, sampleRows: 600 }), rows, options);
});

test("the shift is the distance from the optimum, where given penalties leave a model", async () => {
  const rows = costs(800, 4);
  const residual = (model, shift) =>
    mean(model.predict(rows).map((own, i) => (rows[i].cost * Math.exp(shift)) / own - 1));
  const tuned = await fit(rows, { ...GAMMA, tolerance: 1e-8 });
  expect(Math.abs(tuned.diagnostics.shift)).toBeGreaterThan(0.005);
  expect(residual(tuned, tuned.diagnostics.shift)).toBeCloseTo(0, 4);
  const given = await fit(rows, { ...GAMMA, rho: 0.01, lambda: 0.01, tolerance: 1e-8 });
  expect([given.diagnostics.shift, residual(given, 0)]).toEqual([undefined, expect.closeTo(0, 4)]);

  const told = /Shift.*added to the intercept after solving, so that the predicted total is the actual one/;
  expect((await dpam(["summary", write("m.json", JSON.stringify(tuned))])).out).toMatch(told);
  expect(renderReport(tuned)).toMatch(told);
});

test("tuning scores a model in balance, as it will be saved", async () => {
  // Short exposures have high rates, so that the optimum is far out of balance.
  const [rows, validation] = [costs(1500, 5), costs(1500, 6)];
  const model = await fit(rows, { ...GAMMA, offset: "log", validation });
  const { shift, tuning, validation: found } = model.diagnostics;
  expect(Math.abs(shift)).toBeGreaterThan(0.3);
  expect(found.score).toBeCloseTo(model.evaluate(validation).deviance, 9);
  expect(tuning.find(({ chosen }) => chosen).score / found.score).toBeCloseTo(1, 2);
});

import { expect, test } from "vitest";
import { Workspace } from "../../src/kernels/workspace.js";
import { Pace } from "../../src/pace.js";
import { ColumnBudget } from "../../src/solvers/kept-columns.js";
import { Lasso } from "../../src/solvers/lasso.js";
import { BACKENDS, generator, maxDifference } from "../helpers.js";

const SIZE = 37;

/** G has 0.7 to the power |i − j|, so that columns leave as well as enter. */
function correlated(ws) {
  const ones = ws.store(Array(SIZE).fill(1));
  const gram = {
    size: SIZE,
    weights: ones,
    scales: ones,
    products: 0,
    column: (j, out) => ws.view(out, SIZE).set(Array.from({ length: SIZE }, (_, i) => 0.7 ** Math.abs(i - j))),
    apply(beta, out) {
      const given = ws.view(beta, SIZE);
      ws.view(out, SIZE).set(given.map((_, i) => given.reduce((sum, x, j) => sum + x * 0.7 ** Math.abs(i - j), 0)));
      gram.products++;
    },
  };
  return gram;
}

test.each(BACKENDS)("kept columns, a small budget and breathing change no solution on %s", async (backend) => {
  const ws = await Workspace.open(backend);
  const random = generator(3);
  const grams = [0, 1, 2].map(() => correlated(ws));
  const budgets = [
    undefined,
    ...[99, 5].map((count) => Object.assign(new ColumnBudget(), { left: count * SIZE, isOpen: true })),
  ];
  const lassos = grams.map((gram, k) => new Lasso(ws, gram, 4, budgets[k]));
  const restless = Object.assign(new Pace(), { due: () => true });
  for (const [round, rho] of [2, 1.2, 1.5, 0.05, 1.3, 0.9, 9, 1.4].entries()) {
    const c = ws.store(Array.from({ length: SIZE }, random.normal));
    for (const [k, lasso] of lassos.entries()) {
      if (round === 5) await lasso.restart(lasso.sparse(), new Pace());
      expect(await lasso.solve(c, rho, 1e-12, k === 2 ? restless : new Pace())).toBe(true);
      expect(maxDifference(ws.view(lasso.beta, SIZE), ws.view(lassos[0].beta, SIZE))).toBeLessThan(1e-10);
      expect(maxDifference(ws.view(lasso.fitted, SIZE), ws.view(lassos[0].fitted, SIZE))).toBeLessThan(1e-10);
    }
  }
  expect(grams[1].products).toBeLessThan(grams[0].products / 2);
  lassos[2].dispose();
  expect(budgets[2].left).toBe(5 * SIZE);
  ws.close();
});

// What the `auto` solver does about blocks that overlap.
import { expect, test } from "vitest";
import { openRun } from "../../src/api/finish.js";
import { withSession } from "../../src/api/session.js";
import { JointGram } from "../../src/backfit/joint-gram.js";
import { WorkingSet } from "../../src/backfit/working-set.js";
import { hessianOf } from "../../src/rows/hessian.js";
import { FEATURES, maxDifference, mixedRows } from "../helpers.js";

test("a slow solve goes back and forth over its few busiest blocks", () => {
  const blocks = (travels) =>
    travels.map((travel, id) => ({ id, travel: () => travel, term: { norm: 1, block: { size: 1, axes: [0] } } }));
  const visits = (steps, cycles) => {
    const set = new WorkingSet();
    set.reset(steps);
    for (let cycle = 0; cycle < cycles; cycle++) set.next();
    return set.withRevisits(steps).map(({ id }) => id);
  };
  const twins = blocks([1, 50, 0, 0, 60, 1, 0, 0, 0]);
  expect(visits(twins, 3)).toHaveLength(9);
  expect(visits(twins, 9).slice(9)).toEqual([4, 1, 1, 4, 4, 1, 1, 4, 4, 1]);
  expect(visits(blocks([1, 50, 60]), 9)).toHaveLength(3);
});

test.each(["y", "label"])("a column of the joint Hessian is its product with a unit vector, for %s", async (target) => {
  const options = { target, features: FEATURES, knots: 4, rho: 1e-4, lambda: 1e-2 };
  await withSession(mixedRows(200), options, true, async (session) => {
    const run = await openRun(session, session.recipe.allShapes());
    run.penalize({ rho: [options.rho], lambda: [options.lambda] });
    await run.backfit.approach(1e-3, 5);
    const { ws, rows, terms } = run.problem;
    const [r, h] = [rows.allocate(), rows.allocate()];
    rows.loss(r, h);
    const active = terms.filter(({ norm }) => norm > 0);
    const gram = new JointGram(run.problem, active, hessianOf(rows, r, h), 0.1);
    expect(active.length).toBeGreaterThan(2);
    for (const j of [...gram.starts, gram.size - 1]) {
      const [unit, product, column] = [0, 1, 2].map(() => ws.doubles(gram.size));
      ws.set(unit, j, 1);
      gram.apply(unit, product);
      gram.column(j, column);
      expect(maxDifference(ws.view(product, gram.size), ws.view(column, gram.size))).toBeLessThan(1e-12);
    }
  });
});

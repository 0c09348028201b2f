import { expect, test } from "vitest";
import { fit, loadModel, refit } from "../../src/index.js";
import { generator } from "../helpers.js";

test("a refit's intervals hold a target that often sits at its bound", async () => {
  const random = generator(1);
  const draw = (count) =>
    Array.from({ length: count }, () => {
      const [a, b] = [random.normal(), random.normal()];
      return { a, b, y: Math.max(0, a + b + 0.1 * random.normal()) };
    });
  const [rows, fresh] = [draw(3000), draw(2000)];
  const file = (await fit(rows, { target: "y", order: 1, threads: 1 })).toJSON();
  // As if the fit had flattered its training rows a good deal.
  file.problem.optimism.ratio = 2;
  const { lower, upper } = (await refit(await loadModel(file), rows)).interval(fresh, { level: 0.9 });
  expect(fresh.filter(({ y }, i) => y >= lower[i] && y <= upper[i]).length / fresh.length).toBeGreaterThan(0.88);
});

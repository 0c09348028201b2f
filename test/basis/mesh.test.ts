import { expect, test } from "vitest";
import { Mesh } from "../../src/basis/mesh.js";
import { Workspace } from "../../src/kernels/workspace.js";
import { BACKENDS, generator, maxDifference } from "../helpers.js";

const ROWS = 2501;

test.each(BACKENDS)("sums that are kept in copies add up to the plain ones on %s", async (backend) => {
  const ws = await Workspace.open(backend);
  const random = generator(1);
  const draw = () => ws.store(Array.from({ length: ROWS }, random));
  const axis = (sloped) => {
    const cells = ws.doubles(ROWS / 4);
    for (let i = 0; i < ROWS; i++) ws.u16[cells / 2 + i] = random() < 0.8 ? 0 : random.pick([1, 2]);
    return { basis: { nodes: 4, sloped }, cells, positions: sloped ? draw() : 0 };
  };
  const r = draw();
  for (const slopes of [[false], [true], [false, true], [true, true], [true, true, true]]) {
    const axes = slopes.map(axis);
    const [plain, copied] = [0, 1].map((crowding) => {
      const mesh = new Mesh(
        ws,
        ROWS,
        axes.map((own) => ({ ...own, crowding })),
      );
      const [sums, moments] = [ws.doubles(mesh.nodes), ws.store(Array(10 * mesh.nodes).fill(1))];
      mesh.gather(r, sums);
      mesh.moments(r, 0, 0, moments);
      return [...ws.view(sums, mesh.nodes), ...ws.view(moments, 10 * mesh.nodes)];
    });
    expect(Math.max(...plain)).toBeGreaterThan(10);
    expect(maxDifference(plain, copied)).toBeLessThan(1e-10);
  }
  ws.close();
});

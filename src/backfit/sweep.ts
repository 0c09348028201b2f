import { sumBy } from "../arrays.js";
import type { Problem } from "../objective/problem.js";
import type { Quadratic } from "../rows/quadratic.js";
import type { BlockStep } from "./block-step.js";

/** What a sweep did. With several links, each counts by its share of the curvature. */
export interface Sweep {
  /** The mean curvature of the loss. */
  curvature: number;
  /** Σ over the blocks of their steps' norm². Times the curvature, it is about twice the fall of the objective. */
  squares: number;
  /** The largest step's norm, times the curvature. */
  largest: number;
  /** Whether the steps pulled against the momentum. */
  overshot: boolean;
}

/** One step on each of these blocks, link by link. See `BlockStep.solve` for `slack`. */
export async function sweep(problem: Problem, model: Quadratic, steps: BlockStep[], slack: number): Promise<Sweep> {
  const { ws, rows, pace } = problem;
  const { kernels } = ws;
  const links: { curvature: number; squares: number; largest: number; alignment: number }[] = [];
  for (let link = 0; link < rows.links; link++) {
    const open = model.open(link);
    let squares = open.intercept ** 2;
    let largest = squares;
    let alignment = 0;
    for (const step of steps) {
      if (step.term.link !== link) continue;
      if (pace.due()) await pace.breathe();
      const { block, gram, values } = step.term;
      const sums = ws.scratch("sums", block.nodes);
      open.gather(block, sums);
      const preparing = step.prepare(open.curvature);
      if (preparing) await preparing;
      const solving = step.solve(sums, slack);
      if (typeof solving !== "boolean") await solving;
      const delta = ws.scratch("delta", block.nodes);
      if (!step.finish(delta)) continue;
      open.move(block, delta);
      const square = kernels.weightedDot(block.nodes, gram.mass, delta, delta);
      squares += square;
      largest = Math.max(largest, square);
      kernels.combine(block.nodes, 1, values, -1, step.previous, 0, sums);
      alignment += kernels.weightedDot(block.nodes, gram.mass, delta, sums);
    }
    open.close();
    links.push({ curvature: open.curvature.mean, squares, largest, alignment });
  }
  const curvature = sumBy(links, (link) => link.curvature) / links.length;
  const total = (name: "squares" | "alignment"): number =>
    sumBy(links, (link) => (link.curvature / curvature) * link[name]);
  const largest = Math.max(...links.map((link) => link.curvature * Math.sqrt(link.largest)));
  return { curvature, squares: total("squares"), largest, overshot: total("alignment") < 0 };
}

import { Block } from "../basis/block.js";
import type { Pointer } from "../kernels/pointer.js";
import type { Problem } from "../objective/problem.js";
import { checkBlockSize } from "../training/limits.js";
import type { Recipe } from "../training/recipe.js";
import { type Candidate, isInteraction } from "./components.js";
import type { Noise } from "./noise.js";
import type { PathPosition } from "./scale.js";
import type { Settings } from "./settings.js";

export interface Verdict {
  candidate: Candidate;
  /** The largest ρ at which a column would enter the lasso of the residual, in units of the noise. */
  entry: number;
  /** What the columns would gain, each on its own. */
  promise: number;
}

/** `unit` is the standard error of Xᵀr for a column of norm 1. */
function judge(block: Block, r: Pointer, unit: number, { threshold, dearest }: Settings): Omit<Verdict, "candidate"> {
  const { ws, nodes, size } = block;
  const [sums, c] = [ws.scratch("sums", nodes), ws.scratch("c", size)];
  block.gather(r, sums);
  block.project(sums, c);
  const peaks = ws.scratch("peaks", 2);
  const promise = ws.kernels.screenColumns(size, c, block.weights, block.scales, block.signs, threshold * unit, peaks);
  const [entry, largest] = [ws.get(peaks, 0) / unit, ws.get(peaks, 1)];
  return { entry: Math.max(entry, largest / unit / dearest), promise: promise / unit ** 2 };
}

/**
 * The candidates for a problem's residual, the most promising first. Each costs one pass over the rows and no Gram
 * matrix. Candidates on the same features should follow each other.
 */
export async function screen(
  { pace, design, rows }: Problem,
  recipe: Recipe,
  candidates: Candidate[],
  gradientOf: (candidate: Candidate) => number,
  settings: Settings,
): Promise<Verdict[]> {
  if (candidates.length === 0) return [];
  const r = rows.scratch("screened residual");
  rows.loss(r);
  const ranked: Verdict[] = [];
  let block: Block | undefined;
  for (const [c, candidate] of candidates.entries()) {
    if (pace.due()) await pace.breathe();
    const { features, link } = candidate;
    if (!block || features !== candidates[c - 1].features) {
      const probe = recipe.probe(features);
      checkBlockSize(probe);
      block?.dispose();
      block = new Block(design, await design.encode(probe.axes, pace));
    }
    const { entry, promise } = judge(block, rows.of(r, link), rows.total * gradientOf(candidate), settings);
    ranked.push({ candidate, entry, promise });
  }
  block?.dispose();
  return ranked.sort((a, b) => b.promise - a.promise);
}

/** Whether any candidate shows more than the best of mere noise would, as judged from a model with these components. */
export function standsOut(
  verdicts: Verdict[],
  settings: Settings,
  position: PathPosition,
  { noise, shapes }: { noise: Noise; shapes: Candidate[] },
): boolean {
  // A fit that leaves few rows in doubt has smaller gradients than its noise would suggest.
  const byChance = Math.sqrt(2 * Math.log(verdicts.length)) + Math.log(noise.relativeCurvature);
  const relief = settings.relief * (1 - position.sparsity + Number(shapes.some(isInteraction)));
  return verdicts.some(({ entry }) => entry > byChance + settings.margin + position.scale - relief);
}

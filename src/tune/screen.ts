import { Block } from "../basis/block.js";
import type { Pointer } from "../kernels/pointer.js";
import type { Problem } from "../objective/problem.js";
import { checkBlockSize } from "../training/limits.js";
import type { Recipe } from "../training/recipe.js";
import type { State } from "./learner.js";
import type { Candidate } from "./shapes.js";

/** The best of m candidates that are all noise has an entry of about √(2·log m). A real one must have this much more. */
const MARGIN = 0.7;
/** A column counts towards a candidate's promise by what its z-score has over this share of its price. */
const THRESHOLD = 0.5;

/** In deciding whether there is anything to find, no column must show more than this many times a line's z-score. */
const DEAREST = 2;

interface Verdict {
  /** The largest ρ at which a column would enter the lasso of the residual, in units of the noise. */
  entry: number;
  /** What the columns would gain, each on its own. */
  promise: number;
}

/** `unit` is the standard error of Xᵀr for a column of norm 1. */
function judge(block: Block, r: Pointer, unit: number): Verdict {
  const { ws, nodes, size } = block;
  const [sums, c] = [ws.scratch("sums", nodes), ws.scratch("c", size)];
  block.gather(r, sums);
  block.project(sums, c);
  const peaks = ws.scratch("peaks", 2);
  const promise = ws.kernels.screenColumns(size, c, block.weights, block.scales, block.signs, THRESHOLD * unit, peaks);
  const [entry, largest] = [ws.get(peaks, 0) / unit, ws.get(peaks, 1)];
  return { entry: Math.max(entry, largest / unit / DEAREST), promise: promise / unit ** 2 };
}

/**
 * The `count` most promising candidates for a problem in this state, or none if even the best could be noise. Each costs
 * one pass over the rows and no Gram matrix. Candidates on the same features should follow each other.
 */
export async function screen(
  { pace, design, rows }: Problem,
  recipe: Recipe,
  { noise, level }: State,
  candidates: Candidate[],
  count: number,
  gradientOf = ({ link }: Candidate): number => noise.links[link].gradient,
): Promise<Candidate[]> {
  if (candidates.length === 0) return [];
  const r = rows.scratch("screened residual");
  rows.loss(r);
  const ranked: (Verdict & { candidate: Candidate })[] = [];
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
    const { entry, promise } = judge(block, rows.of(r, link), rows.total * gradientOf(candidate));
    ranked.push({ candidate, entry, promise });
  }
  block?.dispose();
  // A close fit, and one that leaves few rows in relativeCurvature, has smaller gradients than the noise would suggest.
  const bar = Math.sqrt(2 * Math.log(ranked.length)) + MARGIN + level + Math.log(noise.relativeCurvature);
  if (!ranked.some(({ entry }) => entry > bar)) return [];
  return ranked
    .sort((a, b) => b.promise - a.promise)
    .slice(0, count)
    .map(({ candidate }) => candidate);
}

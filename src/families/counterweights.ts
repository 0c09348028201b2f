// A dual point must sum to 0 over the rows, and residuals r that are known only by their sums nearly do. So the point is
// (1 − t)·r + t·a, where a is a counterweight: a possible residual whose mean has the other sign.
import type { Counterweight, Imbalance } from "./family.js";

/** The t at which a counterweight with this mean cancels the excess. */
const shareFor = (excess: number, mean: number): number => Math.abs(excess) / (Math.abs(excess) + Math.abs(mean));

/** For an identity link: a constant of the residuals' own size, and no larger than `most`. */
export function constantResidual({ excess: [e], means: [mean], objective }: Imbalance, most = Infinity): Counterweight {
  const a = -Math.sign(e) * Math.min(Math.sqrt(2 * objective), most);
  return { share: shareFor(e, a) || 0, slope: 0, dual: a * mean - (a * a) / 2 };
}

/**
 * The residuals a = slope·(y − m) where every row has the mean m. The dual value there is the loss, which is at least 0,
 * plus a·(link − offset), where `link` is that of m.
 */
export function residualAt(found: Imbalance, m: number, link: number, slope = 1): Counterweight {
  const mean = slope * (found.means[0] - m);
  const offsetPart = slope * (found.targetOffset - m * found.offset);
  return { share: shareFor(found.excess[0], mean), slope, dual: mean * link - offsetPart };
}

/** For a log link and a variance of mean^power: the residuals at twice or half the mean target. */
export function powerResidual(found: Imbalance, power: number): Counterweight {
  const m = found.means[0] * (found.excess[0] > 0 ? 2 : 0.5);
  return residualAt(found, m, Math.log(m), m ** (1 - power));
}

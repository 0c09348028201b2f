// The refits behind `bands`.

import xor128 from "seedrandom/lib/xor128.js";
import { allRows, sumBy } from "../arrays.js";
import { featuresOf } from "../basis/plan.js";
import { effectiveRows } from "../data/evidence.js";
import type { Half } from "../effects/bands.js";
import type { Penalties, Run, Solution } from "../training/run.js";
import type { Context } from "./context.js";

/** As many as take at most about twice the time of the fit: a tuned one, and one with both penalties given. */
const REFITS = 16;
const FEW_REFITS = 8;
/** A refit takes at most about this many rows, and its differences are scaled down to those of the whole table. */
const MOST_ROWS = 50_000;
/** A smooth curve's squared error falls as this power of the rows. */
const RATE = 0.8;
/** A refit ends when a cycle gains less than this share of what fitting its own noise can gain. */
const GAIN = 0.02;
const MAX_CYCLES = 30;

/** The rows in two parts of about this share each. A group stays together. */
function draw({ dataset }: Context, share: number, random: () => number): Int32Array[] {
  const all = allRows(dataset.response.y.length);
  const lots = new Float32Array(all.length).map(random);
  const groups = dataset.groups?.values;
  const lot = (row: number): number => lots[groups ? groups[row] : row];
  return [all.filter((row) => lot(row) < share), all.filter((row) => lot(row) >= 1 - share)];
}

/** `solution` is that of `run`, whose `penalties` suit `rows` effective rows. The context may hold only a sample of those. */
export async function* halves(
  context: Context,
  run: Run,
  penalties: Penalties,
  solution: Solution,
  rows: number,
): AsyncGenerator<Half> {
  const { training, options, dataset } = context;
  const count = dataset.response.y.length;
  const worth = effectiveRows(dataset.response) / count;
  const random = xor128(`${options.seed ?? 0} bands`);
  // A zero interaction stays zero. Of a wide table, there may be thousands.
  const used = new Set(solution.pieces.map(({ key }) => key));
  const plans = run.plans.filter((plan) => featuresOf(plan).length === 1 || used.has(plan.key));
  const coefficients = 1 + sumBy(solution.pieces, ({ nonzeros }) => nonzeros);
  const refits = options.rho === undefined || options.lambda === undefined ? REFITS : FEW_REFITS;
  for (let round = 0; round < refits / 2; round++) {
    for (const picked of draw(context, Math.min(0.5, MOST_ROWS / count), random)) {
      if (picked.length === 0 || picked.length === count) continue;
      // A half keeps the penalties of the whole. They are then a little low for it, so it shows some of what they hide.
      const own = picked.length * worth;
      const scaled = (values: readonly number[]): number[] => values.map((x) => x * Math.sqrt(rows / own / 2));
      const { pieces } = await training.ws.borrow(async () => {
        const refit = training.start(picked);
        await refit.use(plans);
        refit.penalize({ rho: scaled(penalties.rho), lambda: scaled(penalties.lambda) });
        await refit.adopt(solution);
        await refit.backfit.approach(GAIN * Math.min(coefficients / own, 0.1), MAX_CYCLES);
        return refit.solution();
      });
      yield { pieces, weight: (own / Math.max(rows - own, own / 2)) ** RATE };
    }
  }
}

import { clamp } from "../arrays.js";
import type { TracePoint } from "../types.js";

/** When this many cycles improve neither the gap nor the objective, rounding is all that is left. */
const PATIENCE = 500;
/** However poor the forecast, a check comes after the first wait, and then after this share of the cycles so far. */
const FIRST_WAIT = 30;
const WAIT_SHARE = 0.3;
const SHORTEST_WAIT = 16;
const LONGEST_WAIT = 100;
/** But not while so many cycles still gain this share of the tolerance: the gap is then hundreds of times the gain. */
const CALM = { cycles: 10, share: 0.03 };
/** A check costs up to a dozen cycles, so one that failed is not repeated for this share of the cycles so far. */
const REST_SHARE = 0.1;
/** A gap wider than this levels off towards 1, and says nothing about the ratio to its forecast. */
const TELLING_GAP = 0.03;
/** A solve that seems done in fewer cycles than this has blocks that hardly overlap, and its residual may do as it is. */
const QUICK = 6;
/** A check pulls in as many rounds as there have been cycles, within these bounds. */
const PULLS = [4, 16] as const;

/** When to compute the duality gap. That costs a few cycles, so it waits until the steps foretell success. */
export class CheckSchedule {
  readonly #tolerance: number;
  /** The ratio of the gap to its forecast, on the hopeful side. It is learned from the checks that fail. */
  #trust = 0.15;
  #lastCheck = 0;
  #bestGap = 1;
  #bestObjective = Infinity;
  #lastGain = 0;

  constructor(tolerance: number) {
    this.#tolerance = tolerance;
  }

  get isExhausted(): boolean {
    return this.#lastCheck - this.#lastGain >= PATIENCE;
  }

  /** After the last cycle of this trace. */
  isDue(trace: readonly TracePoint[], forecast: number): boolean {
    const cycle = trace.length;
    if (this.#isForetold(forecast)) return cycle - this.#lastCheck >= Math.min(REST_SHARE * cycle, SHORTEST_WAIT);
    const wait = clamp(WAIT_SHARE * this.#lastCheck, SHORTEST_WAIT, LONGEST_WAIT);
    if (cycle < Math.max(this.#lastCheck + wait, FIRST_WAIT)) return false;
    const [before, now] = [trace[cycle - 1 - CALM.cycles].objective, trace[cycle - 1].objective];
    return !(before - now > CALM.share * this.#tolerance * now);
  }

  /** The rounds in which a check at this cycle may pull its dual point. One costs up to a cycle, and most far less. */
  pulls(cycle: number): number {
    return cycle >= QUICK || this.#lastCheck > 0 ? clamp(cycle, ...PULLS) : 0;
  }

  record(cycle: number, forecast: number, gap: number, objective: number): void {
    this.#lastCheck = cycle;
    if (gap < 0.99 * this.#bestGap || objective < this.#bestObjective * (1 - 1e-11)) {
      this.#bestGap = Math.min(gap, this.#bestGap);
      this.#bestObjective = objective;
      this.#lastGain = cycle;
    }
    if (!(forecast > 0)) return;
    const least = gap < TELLING_GAP ? this.#trust / 4 : this.#trust;
    // The gap tends to fall all at once, so a check that nothing foretold is no reason to hope less.
    const most = this.#isForetold(forecast) ? 3 * this.#trust : this.#trust;
    this.#trust = clamp(gap / forecast, least, most);
  }

  #isForetold(forecast: number): boolean {
    return !(this.#trust * forecast > this.#tolerance);
  }
}

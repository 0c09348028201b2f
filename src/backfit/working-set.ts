import { sumBy } from "../arrays.js";
import type { BlockStep } from "./block-step.js";

/** Sleeping blocks are looked at again once the cycles since the last look have cost this many times as much. */
const WAKE_RATIO = 4;
/** The first cycles keep the given order, so that main effects are fitted first and in the same way each time. */
const ORDERED_CYCLES = 2;
/**
 * A solve that takes more cycles than this is slow because a few blocks overlap, and pass an effect between them bit by
 * bit. Those with this share of all movement are visited so many more times a cycle, if they are few among the others.
 */
const SLOW_CYCLES = 6;
const BUSY_SHARE = 0.05;
const REVISITS = 5;
const MOST_BUSY = 1 / 3;

const sizeOf = (steps: BlockStep[]): number => sumBy(steps, ({ term }) => term.block.size);

/** Which blocks each cycle visits, and in what order. */
export class WorkingSet {
  steps: BlockStep[] = [];
  /** Scans of the data so far, each block counted by its share of the coefficients. */
  epochs = 0;
  #cycles = 0;
  /** Visits since the last look at every block. */
  #visits = 0;
  #random = 1;

  /** Starts over, with a look at every block. */
  reset(steps: BlockStep[]): void {
    for (const step of steps) step.awake = step.term.norm > 0;
    this.steps = steps;
    this.epochs = 0;
    this.#cycles = 0;
    this.#visits = Infinity;
  }

  /** The blocks of the next cycle. */
  next(): BlockStep[] {
    const { steps } = this;
    const awake: BlockStep[] = [];
    for (const step of steps) if (step.awake) awake.push(step);
    const isWide = this.#visits >= WAKE_RATIO * (steps.length - awake.length);
    const visited = isWide ? steps : awake;
    this.#visits = isWide ? 0 : this.#visits + awake.length + 1;
    this.epochs += sizeOf(visited) / Math.max(sizeOf(steps), 1);
    return this.#cycles++ < ORDERED_CYCLES ? visited : this.#shuffled(visited);
  }

  /** The order of the visits in a cycle on these blocks, from `next`: each once, and then the busiest back and forth. */
  withRevisits(steps: BlockStep[]): BlockStep[] {
    if (this.#cycles <= SLOW_CYCLES) return steps;
    const moving = steps.filter(({ term }) => term.norm > 0).map((step) => ({ step, travel: step.travel() }));
    const least = Math.max(BUSY_SHARE * sumBy(moving, ({ travel }) => travel), 0);
    const busy = moving.filter(({ travel }) => travel > least).sort((a, b) => b.travel - a.travel);
    const chosen = new Set(busy.slice(0, MOST_BUSY * moving.length).map(({ step }) => step));
    if (chosen.size < 2) return steps;
    const again = steps.filter((step) => chosen.has(step));
    const visits = [...steps];
    for (let round = 0; round < REVISITS; round++) visits.push(...again.reverse());
    this.epochs += (REVISITS * sizeOf(again)) / sizeOf(this.steps);
    return visits;
  }

  /** After a cycle was undone: its look at every block, if it had one, is to be repeated. */
  undo(): void {
    if (this.#visits === 0) this.#visits = Infinity;
  }

  /** After something else has looked at every block, and found that these should not be zero. */
  wake(steps: BlockStep[]): void {
    for (const step of steps) step.awake = true;
    this.#visits = 0;
  }

  /**
   * Correlated blocks converge slowly in any fixed order, and with momentum they oscillate. So the main effects are
   * shuffled, and so are the interactions after them. The generator is Park and Miller's.
   */
  #shuffled(steps: BlockStep[]): BlockStep[] {
    const order: BlockStep[] = [];
    for (const step of steps) if (step.term.block.axes.length === 1) order.push(step);
    const first = order.length;
    for (const step of steps) if (step.term.block.axes.length > 1) order.push(step);
    for (let i = order.length - 1; i > 0; i--) {
      this.#random = (this.#random * 48271) % 2147483647;
      const j = i < first ? this.#random % (i + 1) : first + (this.#random % (i + 1 - first));
      [order[i], order[j]] = [order[j], order[i]];
    }
    return order;
  }
}

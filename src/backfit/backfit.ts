// The "auto" solver: backfitting with momentum, on the blocks that are not zero.
import { list, sumBy } from "../arrays.js";
import { certify } from "../objective/gap.js";
import type { Goal, Outcome, Problem } from "../objective/problem.js";
import type { Term } from "../objective/term.js";
import { Quadratic } from "../rows/quadratic.js";
import type { TracePoint } from "../types.js";
import { BlockStep } from "./block-step.js";
import { CheckSchedule } from "./check-schedule.js";
import { JointSchedule } from "./joint-schedule.js";
import { jointStep } from "./joint-step.js";
import { Momentum } from "./momentum.js";
import { type Sweep, sweep } from "./sweep.js";
import { WorkingSet } from "./working-set.js";

/** A rise of the objective by this share is rounding. */
const ROUNDING = 1e-12;
/** A violation under this share of a typical step may well be gone by the next cycle, so it can wait. */
const SLACK = 0.05;
/** Near an exact fit the objective is almost all penalty. `approach` then measures gains against this many times the loss. */
const LOSS_MULTIPLE = 4;
/** A smoothed loss may change its width this often in one solve, which is enough to cross its whole range and return. */
const MAX_ADAPTATIONS = 30;
/** Where outliers swell the objective, any check passes. The forecast then decides alone, so it is raised by this factor. */
const CAUTION = 4;

export class Backfit {
  readonly #problem: Problem;
  readonly #model: Quadratic;
  readonly #steps = new Map<Term, BlockStep>();
  readonly #workingSet = new WorkingSet();
  #momentum = new Momentum();
  #objective = 0;
  /** See `BlockStep.solve`. It is 0 whenever the lassos' supports may have been disturbed. */
  #slack = 0;
  #recoveries = 0;
  #adaptations = 0;
  #isStuck = false;

  constructor(problem: Problem) {
    this.#problem = problem;
    this.#model = new Quadratic(problem.rows);
  }

  step(term: Term): BlockStep {
    let step = this.#steps.get(term);
    if (!step) {
      step = new BlockStep(this.#problem, term);
      this.#steps.set(term, step);
    }
    return step;
  }

  /** Cycles from the current point until the duality gap is within the tolerance. */
  async solve({ tolerance, maxCycles, onCycle }: Goal): Promise<Outcome> {
    this.#begin(true);
    const trace: TracePoint[] = [];
    const checks = new CheckSchedule(tolerance);
    const joint = new JointSchedule(this.#objective);
    let isSteady = true;
    for (let cycle = 1; ; cycle++) {
      const swept = await this.#cycle(true);
      // A joint step costs far more than a check, and leaves less rounding in the gradients than the cycles after it.
      const isJoint = swept !== undefined && (await this.#stepJointly(joint, cycle));
      const point: TracePoint = { cycle, epochs: this.#workingSet.epochs, objective: this.#objective };
      trace.push(point);
      // How fast the steps shrink shows only in two sweeps that were kept, on the same loss.
      const forecast = swept && isSteady ? this.#forecast(swept) : Infinity;
      isSteady = swept !== undefined;
      const isLast = cycle >= maxCycles || this.#isStuck;
      if (isLast || isJoint || checks.isDue(trace, forecast)) {
        point.gap = await this.#certify(tolerance, checks.pulls(cycle));
        checks.record(cycle, forecast, point.gap, this.#objective);
        this.#isStuck ||= checks.isExhausted;
      }
      onCycle?.(point);
      const { gap = 1 } = point;
      if (gap <= tolerance || isLast) {
        const status = gap <= tolerance ? "converged" : this.#isStuck ? "stalled" : "max-cycles";
        return { status, objective: this.#objective, gap, cycles: cycle, recoveries: this.#recoveries, trace };
      }
    }
  }

  /** Cycles until one gains less than `gain` of the objective. No certificate: this is for comparing penalties. */
  async approach(gain: number, maxCycles: number): Promise<void> {
    this.#begin(false);
    for (let cycle = 0; cycle < maxCycles && !this.#isStuck; cycle++) {
      const before = this.#objective;
      const swept = await this.#cycle(false);
      if (!swept) continue;
      // The steps overstate the gain where they fall on rows of low curvature, and the objective does after a rough start.
      const gained = Math.min((swept.curvature * swept.squares) / 2, before - this.#objective);
      const { objective, loss } = this.#usual();
      if (gained <= gain * Math.min(objective, LOSS_MULTIPLE * loss)) break;
    }
  }

  /** Returns the sweep, unless it was undone or the loss has changed since. */
  async #cycle(revisits: boolean): Promise<Sweep | undefined> {
    const { pace } = this.#problem;
    if (pace.due()) await pace.breathe();
    const steps = this.#workingSet.next();
    const visits = revisits ? this.#workingSet.withRevisits(steps) : steps;
    const { share } = this.#momentum;
    this.#model.extrapolate(share);
    for (const step of steps) step.extrapolate(share);
    if (pace.due()) await pace.breathe();

    const swept = await sweep(this.#problem, this.#model, visits, this.#slack);
    this.#momentum.record(swept);

    const objective = this.#evaluate();
    if (!this.#isNoWorse(objective)) {
      this.#undo(steps, share);
      return undefined;
    }
    for (const step of steps) step.keep();
    this.#objective = objective;
    this.#slack = SLACK * Math.sqrt((swept.curvature * (swept.curvature * swept.squares)) / Math.max(steps.length, 1));
    return this.#adapt() ? undefined : swept;
  }

  #begin(isCertified: boolean): void {
    const problem = this.#problem;
    problem.columnBudget.isOpen = !isCertified;
    this.#workingSet.reset(list(problem.terms.length, (k) => this.step(problem.terms[k])));
    this.#momentum = new Momentum();
    // The first steps are limited in how many columns they add, but overlook no violation.
    this.#slack = problem.rounding;
    this.#recoveries = 0;
    this.#adaptations = 0;
    this.#isStuck = false;
    this.#objective = this.#evaluate();
    if (this.#workingSet.steps.some(({ isRough }) => isRough)) this.#objective = Number.MAX_VALUE;
  }

  #evaluate(): number {
    return this.#model.evaluate() + this.#problem.penalty();
  }

  #isNoWorse(objective: number): boolean {
    const { rows, perfect } = this.#problem;
    return objective <= this.#objective + ROUNDING * (this.#objective + Math.abs(rows.constant) + perfect);
  }

  /** Goes back to the point before the cycle, and removes the likely cause of its failure. */
  #undo(steps: BlockStep[], momentum: number): void {
    const { curvatures } = this.#model;
    for (const part of [...steps, this.#model]) part.revert();
    if (momentum > 0) for (const curvature of curvatures) curvature.refresh();
    else {
      const hasOtherWay = curvatures.map((curvature) => curvature.backOff()).includes(true);
      this.#isStuck = !hasOtherWay && this.#slack === 0;
      this.#slack = 0;
    }
    this.#workingSet.undo();
    this.#momentum.drop();
    this.#recoveries++;
  }

  /** Lets a smoothed loss follow the residuals. Returns whether it changed, and the objective with it. */
  #adapt(): boolean {
    if (this.#adaptations >= MAX_ADAPTATIONS || !this.#model.adapt()) return false;
    this.#adaptations++;
    this.#objective = this.#evaluate();
    this.#momentum.drop();
    return true;
  }

  /** The objective and its loss, without what outliers add to both. Progress is measured against these. */
  #usual(): { objective: number; loss: number } {
    const penalty = this.#problem.penalty();
    const loss = this.#objective - penalty;
    const { usualLoss = loss } = this.#problem.rows.family;
    return loss > usualLoss
      ? { objective: usualLoss + penalty, loss: usualLoss }
      : { objective: this.#objective, loss };
  }

  /** The gap that the last sweep's steps foretell, up to a factor that the checks learn. */
  #forecast(swept: Sweep): number {
    const size = sumBy(this.#problem.terms, (term) => term.norm);
    const { objective } = this.#usual();
    const caution = objective < this.#objective ? CAUTION : 1;
    return (caution * this.#momentum.rate * swept.largest * size) / objective;
  }

  async #certify(tolerance: number, pulls: number): Promise<number> {
    const { gap, violators } = await certify(this.#problem, tolerance, this.#model.r, pulls);
    this.#model.evaluate();
    this.#workingSet.wake(violators.map((term) => this.step(term)));
    this.#slack = 0;
    return gap;
  }

  /** Returns whether a step was due. */
  async #stepJointly(schedule: JointSchedule, cycle: number): Promise<boolean> {
    const active = this.#workingSet.steps.filter(({ term }) => term.norm > 0);
    if (!schedule.isDue(cycle, active)) return false;
    const before = this.#objective;
    const isWhole = await jointStep(this.#problem, this.#model, active, before, schedule.damping);
    this.#objective = this.#evaluate();
    this.#momentum.drop();
    this.#slack = 0;
    schedule.record(cycle, before, this.#objective, isWhole);
    return true;
  }
}

// The noise that a fit leaves in its residuals. Tuned penalties are multiples of it.
import { sumBy } from "../arrays.js";
import { featuresOf } from "../basis/plan.js";
import type { Run } from "../training/run.js";
import type { Clusters } from "./clusters.js";
import type { Candidate } from "./components.js";

/** The residuals' variance is divided by the share of the rows that the coefficients leave free, to this power. */
const OPTIMISM = 1.5;
const LEAST_FREEDOM = 0.2;
/** A target without noise is taken to have this much, beside its spread. Far below, lassos fill up for nothing. */
const LEAST_NOISE = 1e-4;

export interface Noise {
  /** The standard error of the gradient along a column of norm 1: the root mean square over the links. */
  overall: number;
  /** The loss's mean curvature over that of a constant model, at most 1. It falls as classes come to separate. */
  relativeCurvature: number;
  /** `grouped` is the `gradient` along a column that is constant within the groups of rows. */
  links: { gradient: number; grouped: number; curvature: number }[];
}

export class NoiseEstimator {
  /** The loss of a fit that leaves only the least noise. */
  readonly leastLoss: number;
  readonly #run: Run;
  readonly #clusters: Clusters | undefined;
  readonly #least: number;
  readonly #firstCurvature: number;

  /** `run` is still the constant model, whose gradients have this `spread`. */
  constructor(run: Run, spread: number, clusters?: Clusters) {
    const { rows } = run.problem;
    this.#run = run;
    this.#clusters = clusters;
    this.leastLoss = (LEAST_NOISE * spread) ** 2 / 2;
    this.#firstCurvature = sumBy(rows.noise(), ({ curvature }) => curvature);
    // Classes that separate leave no residual, but the next row might well be on the wrong side.
    const hasClasses = rows.family.domain.kind !== "numbers";
    this.#least = hasClasses ? 1 / rows.effective : (LEAST_NOISE * (spread || 1)) / Math.sqrt(rows.effective);
  }

  estimate(): Noise {
    const { rows, terms } = this.#run.problem;
    const measured = rows.noise();
    const relativeCurvature = Math.min(sumBy(measured, ({ curvature }) => curvature) / this.#firstCurvature, 1);
    const links = measured.map(({ squares, curvature }, link) => {
      const used = 1 + sumBy(terms, (term) => (term.link === link ? term.nonzeros : 0));
      const gradient = Math.max(this.#corrected(squares, used / rows.effective), this.#least);
      return { gradient, grouped: Math.max(this.#grouped(link), gradient), curvature };
    });
    return {
      overall: Math.sqrt(sumBy(links, ({ gradient }) => gradient ** 2) / links.length),
      relativeCurvature,
      links,
    };
  }

  /** The standard error of the gradient along one of this component's columns. */
  along({ links }: Noise, { features, link }: Candidate): number {
    const { gradient, grouped } = links[link];
    const likeness = this.#clusters?.likeness(features);
    return likeness ? Math.sqrt((1 - likeness) * gradient ** 2 + likeness * grouped ** 2) : gradient;
  }

  /** Residuals understate the noise, the more so as a larger share of the rows is `used` up as coefficients. */
  #corrected(squares: number, used: number): number {
    return Math.sqrt(squares / Math.max(1 - used, LEAST_FREEDOM) ** OPTIMISM);
  }

  /** The noise if each group were one row. */
  #grouped(link: number): number {
    const clusters = this.#clusters;
    if (!clusters) return 0;
    const { problem, plans } = this.#run;
    const { ws, rows, terms } = problem;
    const r = rows.scratch("residual");
    rows.loss(r);
    const used =
      1 + sumBy(terms, (term, t) => (term.link === link ? term.nonzeros * clusters.likeness(featuresOf(plans[t])) : 0));
    return this.#corrected(clusters.squares(ws.view(rows.of(r, link), rows.count)), used / clusters.count) / rows.total;
  }
}

// One feature's factor of Γ, column by column. A block's Γ is the product of its features' factors.

/** What a column draws. A tuned fit learns a penalty for each kind. A yes-or-no column is a line. */
export const KIND = { line: 0, wave: 1, hinge: 2, step: 3, level: 4 } as const;
export type Kind = (typeof KIND)[keyof typeof KIND];

/**
 * "paper": 1 on every column, and 0 on a product of lines.
 * "curve" and "surface": the `auto` basis with a given ρ, in a main effect and in an interaction.
 * "noise": the `auto` basis of a tuned fit.
 */
export type Weighting = "paper" | "curve" | "surface" | "noise";

export interface Weighed {
  kind: Kind;
  /** The standard deviation. */
  deviation: number;
  /** Its weight over that of a line with the same deviation, where its kind alone does not say. */
  factor?: number;
}

/** A column that is given by its values at the knots. */
export interface Curve extends Omit<Weighed, "deviation"> {
  values: number[];
}

/** Hinges are cheaper than steps, so that a smooth effect is drawn smoothly. */
export function givenWeights(columns: Weighed[], hinge: number, hasHinges: boolean): number[] {
  return columns.map(({ kind, deviation, factor: own }, j) => {
    const factor = own ? 0.6 * own : kind === KIND.hinge ? hinge : hasHinges && j === 0 ? 0.6 : 1;
    return factor * deviation ** 0.5;
  });
}

/** Beside a line's 1: the weight of the first wave, and of a hinge and of a step in the middle of the rows. */
const [WAVE, HINGE, STEP] = [1.3, 1.8, 2.4];
/** A wave's weight rises as this power of its frequency: more slowly than the cost of drawing it with hinges. */
const WAVE_GROWTH = 0.9;
/** A level's weight rises by this times the logarithm of their number. */
const LEVEL_GROWTH = 0.15;
/** The deviation of a step with half of the rows on each side. */
const EVEN_SPLIT = 0.5;

/**
 * Weights in standard errors: at ρ = the noise of a gradient, a column enters once its z-score is above its weight over
 * its deviation. Where there are many columns of a kind to choose from, each must show more. Among them, one that
 * touches few rows pays more for its z-score, and less for its height. In an interaction, levels and rare flags are
 * weighted like steps: a product of two rare ones would otherwise give a cell of a few rows, or of none, a large effect.
 * A saved problem multiplies these weights, so a refit needs them as they are.
 */
export function noiseWeights(columns: Weighed[], isInInteraction = false): number[] {
  const widest = [0, 0, 0, 0, 0];
  const counts = [0, 0, 0, 0, 0];
  let levelVariance = 0;
  for (const { kind, deviation } of columns) {
    widest[kind] = Math.max(widest[kind], deviation);
    counts[kind]++;
    if (kind === KIND.level) levelVariance += deviation * deviation;
  }
  const usualLevel = Math.sqrt(levelVariance / counts[KIND.level]);
  let order = 0;
  return columns.map(({ kind, deviation, factor }) => {
    if (factor) return factor * deviation;
    const ofStep = Math.sqrt(deviation * EVEN_SPLIT);
    if (kind === KIND.line) return isInInteraction ? Math.max(deviation, ofStep) : deviation;
    if (kind === KIND.level && isInInteraction) return STEP * ofStep;
    if (kind === KIND.wave) return WAVE * deviation * (1 + order++ / 1.5) ** WAVE_GROWTH;
    if (kind === KIND.level) return (1 + LEVEL_GROWTH * Math.log(counts[kind])) * Math.sqrt(deviation * usualLevel);
    return (kind === KIND.hinge ? HINGE : STEP) * Math.sqrt(deviation * widest[kind]);
  });
}

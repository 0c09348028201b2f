// Which components a step of the search tries, and which it keeps.
import { cached, sumBy } from "../arrays.js";
import { choose } from "../basis/plan.js";
import type { Shape } from "../training/recipe.js";
import { ofOrder } from "../training/run.js";
import type { Settings } from "./settings.js";

export interface Measured extends Shape {
  /** Its norm in standard errors. */
  evidence: number;
  /** Roughly the share by which the loss would rise without it. */
  share: number;
  nonzeros: number;
}

export type Candidate = Pick<Shape, "features" | "link">;

/** Pairs are screened among this many features, the strongest. */
export const PAIRED_FEATURES = 250;

const rising = (a: number, b: number): number => a - b;
const nameOf = ({ link, features }: Candidate): string => `${link} ${features}`;

export const isInteraction = ({ features }: Candidate): boolean => features.length > 1;

/** The share of the score that so many components must gain. */
export function costOf({ cost, chance }: Settings, rows: number, mains: number, interactions: number): number {
  const each = (order: number): number => ofOrder(cost, order) + ofOrder(chance, order) / rows;
  return each(1) * mains + each(2) * interactions;
}

/** The sets of features, by their evidence summed over the links, with the most first. */
function ranked(shapes: Measured[]): number[][] {
  const groups = new Map<string, Measured[]>();
  for (const shape of shapes) cached(groups, String(shape.features), (): Measured[] => []).push(shape);
  return [...groups.values()]
    .map((group) => ({ features: group[0].features, strength: sumBy(group, ({ evidence }) => evidence) }))
    .sort((a, b) => b.strength - a.strength)
    .map(({ features }) => features);
}

/** Without all but the `most` strongest interactions. */
export function strongest(shapes: Measured[], most: number): Measured[] {
  const interactions = shapes.filter(isInteraction);
  if (interactions.length <= most) return shapes;
  const kept = new Set(interactions.sort((a, b) => b.evidence - a.evidence).slice(0, most));
  return shapes.filter((shape) => !isInteraction(shape) || kept.has(shape));
}

/** A grid limits the fit if the lasso uses many of its columns, or if a misplaced edge of so strong an effect is costly. */
export function wantedNodes({ features, nonzeros, evidence }: Measured, settings: Settings): number {
  const { refine, byCount, byEvidence } = settings;
  return ofOrder(refine, features.length - 1) * nonzeros ** byCount * evidence ** byEvidence;
}

/** Interactions of this order that are not among `shapes`. */
export function candidates(shapes: Measured[], order: number, { parents, blind }: Settings): Candidate[] {
  const mains = shapes.filter((shape) => !isInteraction(shape));
  const features = ranked(mains).flat();
  const links = [...new Set(mains.map(({ link }) => link))];
  const among = order === 2 ? PAIRED_FEATURES : order === 3 ? blind : 0;
  const lower = shapes.filter((shape) => order > 2 && shape.features.length === order - 1 && shape.evidence > 0);
  const sets = [
    ...choose(features.slice(0, among).sort(rising), order),
    ...ranked(lower)
      .slice(0, parents)
      .flatMap((set) => features.filter((j) => !set.includes(j)).map((j) => [...set, j].sort(rising))),
  ];
  const taken = new Set(shapes.map(nameOf));
  return [...new Map(sets.map((set) => [String(set), set])).values()]
    .flatMap((set) => links.map((link) => ({ features: set, link })))
    .filter((candidate) => !taken.has(nameOf(candidate)));
}

// What the search learns from a solution about its components.
import { sumOf } from "../arrays.js";
import type { PenaltyFactors } from "../basis/factors.js";
import { choose } from "../basis/plan.js";
import type { Shape } from "../training/recipe.js";
import { ofOrder } from "../training/run.js";
import { meanFactors } from "./adaptive.js";

export interface Measured extends Shape {
  norm: number;
  /** The norm in standard errors. */
  evidence: number;
  /** Roughly the share by which the loss would rise without it. */
  share: number;
  nonzeros: number;
}

export type Candidate = Pick<Shape, "features" | "link">;

/** How many of the strongest interactions are tried with one more feature. */
const PARENTS = 12;
/** Pairs are screened among this many features, the strongest. */
export const PAIRED_FEATURES = 250;

/** What a main effect and an interaction need to survive the first pruning, and the factors on that for each next one. */
const LEAST = [
  { evidence: 0.5, share: 2.5e-5 },
  { evidence: 1.5, share: 1e-4 },
];
const STERNER = { evidence: 1.6, share: 4 };
/** All rows support more components than a fold's: this share more of those beyond the first few, up to a limit. */
const MORE_ON_ALL_ROWS = 0.35;
const CLEAR = 5;
const MOST_MORE = 10;

const rising = (a: number, b: number): number => a - b;

const nameOf = ({ link, features }: Candidate): string => `${link} ${features}`;

export function byOrder<T extends Shape>(shapes: T[]): T[] {
  return shapes.sort((a, b) => a.features.length - b.features.length);
}

/** The shapes by their features, or by another name, with the most evidence first. */
function ranked(shapes: Measured[], name = ({ features }: Measured): string => String(features)): Measured[][] {
  const groups = new Map<string, Measured[]>();
  for (const shape of shapes) groups.set(name(shape), [...(groups.get(name(shape)) ?? []), shape]);
  return [...groups.values()]
    .map((group) => ({ group, strength: sumOf(group.map(({ evidence }) => evidence)) }))
    .sort((a, b) => b.strength - a.strength)
    .map(({ group }) => group);
}

/** Without all but the `most` strongest interactions. */
export function strongest<T extends Measured>(shapes: T[], most: number): T[] {
  const interactions = shapes.filter(({ features }) => features.length > 1);
  if (interactions.length <= most) return shapes;
  const kept = new Set(ranked(interactions, nameOf).slice(0, most).flat());
  return shapes.filter((shape) => shape.features.length === 1 || kept.has(shape));
}

/** Interactions of this order that are not among `shapes`: the strongest of one order less, with one more feature. */
export function candidates(shapes: Measured[], order: number): Candidate[] {
  const mains = shapes.filter(({ features }) => features.length === 1);
  const features = ranked(mains).map(([{ features }]) => features[0]);
  const links = [...new Set(mains.map(({ link }) => link))];
  const parents = ranked(shapes.filter((shape) => shape.features.length === order - 1 && shape.norm > 0));
  const sets =
    order === 2
      ? choose(features.slice(0, PAIRED_FEATURES).sort(rising), 2)
      : parents
          .slice(0, PARENTS)
          .flatMap(([{ features: set }]) =>
            features.filter((j) => !set.includes(j)).map((j) => [...set, j].sort(rising)),
          );
  const taken = new Set(shapes.map(nameOf));
  return [...new Map(sets.map((set) => [String(set), set])).values()]
    .flatMap((set) => links.map((link) => ({ features: set, link })))
    .filter((candidate) => !taken.has(nameOf(candidate)));
}

/** Whether pruning at this severity, from 0, keeps a component. */
export function survives({ features, evidence, share }: Measured, severity: number): boolean {
  const least = ofOrder(LEAST, features.length);
  return evidence > least.evidence * STERNER.evidence ** severity && share > least.share * STERNER.share ** severity;
}

/** The mean over the folds of a sum over their components. */
export function foldMean(folds: Measured[][], value: (shape: Measured) => number): number {
  return sumOf(folds.flat().map(value)) / folds.length;
}

/** How many pairs of equal strength would be as concentrated as a fold's are. */
export function effectivePairs(folds: Measured[][]): number {
  const moment = (power: number): number =>
    foldMean(folds, ({ features, evidence }) => (features.length > 1 ? evidence ** power : 0));
  return moment(1) ** 2 / moment(2);
}

/** How far the first two folds agree on the interactions: the cosine between their evidence. 1 if there is one fold. */
export function agreement([first, second = first]: Measured[][]): number {
  const inner = (a: Measured[], b: Measured[]): number => {
    const other = new Map(b.map((shape) => [nameOf(shape), shape.evidence]));
    return sumOf(a.map((shape) => (shape.features.length > 1 ? shape.evidence * (other.get(nameOf(shape)) ?? 0) : 0)));
  };
  return inner(first, second) / Math.sqrt(inner(first, first) * inner(second, second));
}

/** One component from its versions in the folds: on their median grid, with the mean of their tariffs. */
function merge(versions: Measured[]): Shape {
  const { features, link } = versions[0];
  const knots = versions.map(({ knots }) => knots).sort(rising)[versions.length >> 1];
  const lists = versions.flatMap((shape): PenaltyFactors[][] =>
    shape.knots === knots && shape.factors ? [shape.factors] : [],
  );
  return { features, link, knots, factors: lists[0]?.map((_, b) => meanFactors(lists.map((list) => list[b]))) };
}

/** The folds' components, pooled: the strongest, a few more than a fold uses, with at most `most` interactions. */
export function pool(folds: Measured[][], most: number): Shape[] {
  const pick = (isWanted: (shape: Measured) => boolean, limit: number): Shape[] => {
    const usual = foldMean(folds, (shape) => Number(isWanted(shape) && shape.norm > 0));
    const count = Math.min(
      Math.round(usual + Math.min(MORE_ON_ALL_ROWS * Math.max(usual - CLEAR, 0), MOST_MORE)),
      limit,
    );
    return ranked(folds.flat().filter(isWanted), nameOf).slice(0, count).map(merge);
  };
  const mains = pick(({ features }) => features.length === 1, Infinity);
  return byOrder([...mains, ...pick(({ features }) => features.length > 1, most)]);
}

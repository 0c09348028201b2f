// The shift of a tuned quantile's intercept that gives it its share of the rows. See `Family.recentre`.
import { sumBy } from "../arrays.js";
import { effectiveRows } from "../data/evidence.js";
import { hasPileNear } from "../data/piles.js";
import { familyOf } from "../families/index.js";
import type { Scored } from "../training/score.js";

/** For a target of size 1. Rounding must not take a prediction just below the value that it stands for. */
const CLEARANCE = 2 ** -16;

/** A fit that rests on a pile lies within this many widths of the rounded corner from it. */
const NEAR = 4;

const joined = (parts: Scored[], values: (part: Scored) => Float64Array): Float64Array =>
  Float64Array.from(parts.flatMap((part) => [...values(part)]));

/** The least shift that has about the right share of these rows at or below the fit, and the most that has it below. */
function shiftsFor(parts: Scored[]): [least: number, most: number] {
  const [{ response }] = parts;
  const { recentre } = familyOf(response);
  if (!recentre) return [-Infinity, Infinity];
  const weights = response.weights && joined(parts, (part) => part.response.weights as Float64Array);
  const margin = sumBy(parts, (part) => effectiveRows(part.response)) ** -0.5;
  // A row at the floor is covered by any link, and one at the ceiling is below none.
  const errors = (end: number | undefined, instead: number): Float64Array =>
    joined(parts, ({ response: { y }, link }) => y.map((value, i) => (value === end ? instead : value - link[i])));
  return [
    recentre(errors(response.floor, -Infinity), weights, -margin),
    recentre(errors(response.ceiling, Infinity), weights, margin),
  ];
}

/**
 * Where values tie, a fit that lies a hair below one loses all its rows. Which side of it a fit lands on differs from
 * fold to fold, so the finished fit must cover its share of its own rows.
 */
export function leastShift(own: Scored, smoothing: number | undefined): number {
  const isAtPile = smoothing !== undefined && hasPileNear(own.response, own.link, NEAR * smoothing);
  return isAtPile ? shiftsFor([own])[0] + CLEARANCE : -Infinity;
}

/** The smallest move, from `least` up, that these held-out rows call for; and the same rows after it. */
export function recentred(parts: Scored[], least: number): { shift: number; scored: Scored[] } {
  const [low, high] = shiftsFor(parts);
  const shift = Math.max(Math.min(0, high), low, least);
  return {
    shift,
    scored: shift ? parts.map((part) => ({ ...part, link: part.link.map((value) => value + shift) })) : parts,
  };
}

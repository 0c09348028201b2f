// How much evidence rows hold. A case is one independent observation. `frequencyWeights` say how many cases a row stands
// for, so a fit takes it that many times. `weights` only say how much a case counts, and the less even they are, the less
// the cases tell: as much as (Σw)²/Σw² cases of equal weight would (Kish, 1965).
import { otherRows, sumOf } from "../arrays.js";
import type { Response } from "../families/family.js";
import { pick } from "./columns.js";
import type { Sample } from "./sample.js";
import { dominantRows } from "./standouts.js";

/** As many rows of equal weight would tell as much. A fit passes through a dominant row, and learns from the others. */
export function effectiveRows(response: Response): number {
  const { y, weights } = response;
  if (!weights) return y.length;
  const dominant = dominantRows(response);
  const others = dominant.length > 0 ? pick(weights, otherRows(y.length, dominant)) : weights;
  let squares = 0;
  for (let i = 0; i < others.length; i++) squares += others[i] * others[i];
  return sumOf(others) ** 2 / squares;
}

/** How many cases each row stands for, on average. Copies that were merged are one case. */
export function casesPerRow({ repeats, areCases }: Sample): number {
  return repeats && areCases ? sumOf(repeats) / repeats.length : 1;
}

/** The effective rows of all the cases. Tuned penalties and bands go by it. */
export function evidenceOf(sample: Sample): number {
  return effectiveRows(sample.response) * casesPerRow(sample);
}

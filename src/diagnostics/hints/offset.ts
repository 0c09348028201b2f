// Under a log link, an offset is the log of an exposure. An exposure and its log can both be positive, so only the target
// can tell which was given: the fitted effects are scored with the offset, with its log, and with neither.
import { evenRows, pick } from "../../data/columns.js";
import { pickResponse } from "../../data/response.js";
import { quote } from "../../errors.js";
import type { Response } from "../../families/family.js";
import { outcomeOf } from "../../families/outcomes.js";
import { powerIntercept } from "../../families/shared.js";
import { totalScore } from "../../training/score.js";
import type { Context } from "../context.js";

const MOST_ROWS = 50_000;
/** The deviance that the log must save, in units of the dispersion. Chance gives a right offset that much under 1% of the time. */
const EVIDENCE = 6;
/** Stands for the log of 0. */
const NEVER = -100;

/** The deviance and Pearson's dispersion at these links, after the best shift. */
function judge(response: Response, unshifted: Float64Array, power: number): { deviance: number; dispersion: number } {
  const { y, weights } = response;
  const shift = powerIntercept({ ...response, offset: unshifted }, power);
  const link = unshifted.map((own) => own + shift);
  // As a ratio of sums, so that no row with a tiny mean decides it.
  let [squares, total] = [0, 0];
  for (let i = 0; i < y.length; i++) {
    if (link[i] < NEVER / 2 + shift) continue;
    const [weight, mean] = [weights ? weights[i] : 1, Math.exp(link[i])];
    squares += (weight * (y[i] - mean) * mean ** (1 - power)) ** 2;
    total += weight * mean ** (2 - power);
  }
  return { deviance: totalScore(response, link), dispersion: squares / total };
}

export function offsetHint({ dataset, options }: Context, allLinks: Float64Array): string | undefined {
  const all = dataset.response;
  const power = outcomeOf(all).variancePower;
  if (power === undefined || all.exposure || !all.offset?.every((value) => value >= 0)) return undefined;
  const rows = all.y.length > MOST_ROWS ? evenRows(all.y.length, MOST_ROWS) : null;
  const [response, link] = [rows ? pickResponse(all, rows) : all, pick(allLinks, rows)];
  const offset = response.offset as Float64Array;
  const judged = (instead: (value: number) => number): ReturnType<typeof judge> =>
    judge(
      response,
      link.map((own, i) => own - offset[i] + instead(offset[i])),
      power,
    );
  const logged = judged((value) => Math.max(Math.log(value), NEVER));
  const saved = judged((value) => value).deviance - logged.deviance;
  if (!(saved > EVIDENCE * logged.dispersion) || judged(() => 0).deviance <= logged.deviance) return undefined;
  const name = typeof options.offset === "string" ? ` ${quote(options.offset)}` : "";
  return `The offset${name} looks like an exposure, and not like its log: the target grows in proportion to it. Give it as option "exposure" instead.`;
}

// How a forecast's errors grow with the time ahead. A held-out error is a drift, which rows of about the same time share,
// and noise. The few windows cannot tell which way the next drift will go. So intervals take their shape from the noise,
// and are widened on both sides by the size of the drift.
import { allRows, clamp, list, sumBy } from "../arrays.js";
import { pick } from "../data/columns.js";
import type { Dataset } from "../data/dataset.js";
import { pickResponse } from "../data/response.js";
import { familyOf } from "../families/index.js";
import { type Scored, totalScore, totalWeight } from "../training/score.js";
import type { Diagnostics, Intervals } from "../types.js";

export type Horizon = NonNullable<Intervals["horizon"]>;

/** A fold's rows are cut by their time into at most this many spells, of at least this many rows. */
const MOST_SPELLS = 8;
const SPELL_ROWS = 8;
/** The times at which factors are saved, in units of the longest time ahead that a fold was scored on. */
const SAVED = [0, 1 / 32, 1 / 8, 1 / 4, 1 / 2, 1, 2, 4, 8];
/** Each fold shows one drift, so its size is known roughly. As in Student's t, its square grows by this over the folds. */
const FEW_WINDOWS = 4;
/** A spell of counts that are all 0 would take its log link to −∞. */
const MOST_LOG_DRIFT = 3;

interface Spell {
  /** Its rows, with their drift taken out of the links. */
  level: Scored;
  ahead: number;
  weight: number;
  /** The weighted sums of the rows' scores: as they were forecast, and without the drift. */
  score: number;
  noise: number;
}

function spellsOf(part: Scored, times: Float64Array, spells: number): Spell[] {
  const order = allRows(times.length).sort((a, b) => times[a] - times[b]);
  const count = clamp(Math.floor(order.length / SPELL_ROWS), 1, spells);
  const family = familyOf(part.response);
  const most = family.link === "log" ? MOST_LOG_DRIFT : Infinity;
  return list(count, (k) => {
    const rows = order.subarray((k * order.length) / count, ((k + 1) * order.length) / count);
    const [response, link] = [pickResponse(part.response, rows), pick(part.link, rows)];
    const drift = clamp(family.start({ ...response, offset: link })[0], -most, most);
    const level = { response, link: link.map((value) => value + drift) };
    const ahead = sumBy([...pick(times, rows)], (time) => time / rows.length);
    const [score, noise] = [totalScore(response, link), totalScore(response, level.link)];
    return { level, ahead, weight: totalWeight(response), score, noise };
  });
}

/** The training rows without their drift, which the horizon's factors already allow for. They span four folds' rows. */
export function levelled(own: Scored, times: Float64Array): Scored[] {
  return spellsOf(own, times, 4 * MOST_SPELLS).map(({ level }) => level);
}

/** The weighted least-squares line that starts at 1 or above, and does not fall. */
function risingLine(points: { x: number; y: number; weight: number }[]): (x: number) => number {
  const mean = (of: (point: (typeof points)[number]) => number): number =>
    sumBy(points, (point) => point.weight * of(point)) / sumBy(points, ({ weight }) => weight);
  const [meanX, meanY] = [
    mean(({ x }) => x),
    Math.max(
      mean(({ y }) => y),
      1,
    ),
  ];
  const fitted = mean(({ x, y }) => (x - meanX) * (y - meanY)) / mean(({ x }) => (x - meanX) ** 2);
  const slope = clamp(fitted || 0, 0, (meanY - 1) / meanX);
  return (x) => meanY + slope * (x - meanX);
}

/**
 * For a forecast of numbers whose time is a feature: the held-out rows without their drift, and the factors on their
 * intervals. A level wanders, so its squared error grows with the time ahead. If the trend `continues`,
 * the error of its slope makes that grow with the square of the time.
 */
export function withoutDrift(
  { columns, response }: Dataset,
  parts: Scored[],
  trend: Diagnostics["trend"],
): { scored?: Scored[]; horizon?: Horizon } {
  const time = columns.find(({ isTime }) => isTime);
  if (!time || response.classes || parts.some(({ ahead }) => !ahead || ahead.length < SPELL_ROWS))
    return { scored: parts };
  const spells = parts.flatMap((part) => spellsOf(part, part.ahead as Float64Array, MOST_SPELLS));
  const noise = sumBy(spells, (spell) => spell.noise) / sumBy(spells, ({ weight }) => weight);
  if (!(noise > 0)) return { scored: parts };
  const reach = Math.max(...spells.map(({ ahead }) => ahead));
  const growth = (share: number): number => share ** (trend?.continues ? 2 : 1);
  // A pinball loss goes with the errors' size, and every other score with its square.
  const power = familyOf(response).scaling?.degree === 1 ? 2 : 1;
  const allowance = 1 + FEW_WINDOWS / parts.length;
  const squared = risingLine(
    spells.map(({ ahead, weight, score, noise: own }) => ({
      x: growth(ahead / reach),
      y: 1 + allowance * ((1 + (score - own) / weight / noise) ** power - 1),
      weight,
    })),
  );
  const times = SAVED.map((share) => time.max + share * reach);
  const factors = SAVED.map((share) => Math.sqrt(squared(growth(share))));
  return { scored: spells.map(({ level }) => level), horizon: { feature: time.name, times, factors } };
}

/** The same growth from the last of other rows on, if they still have the time. */
export function horizonOn({ columns }: Dataset, { feature, times, factors }: Horizon): Horizon | undefined {
  const last = columns.find(({ name }) => name === feature)?.max;
  return last === undefined ? undefined : { feature, times: times.map((time) => time - times[0] + last), factors };
}

// Which rows each fold trains on and is scored on.

import xor128 from "seedrandom/lib/xor128.js";
import { allRows, clamp, largestOf, list } from "../arrays.js";
import { TUNING_ROWS } from "../data/cases.js";
import { effectiveRows } from "../data/evidence.js";
import { copyGroups } from "../data/prepare.js";
import type { Response } from "../data/response.js";
import { dominantRows } from "../data/standouts.js";
import { badOption, DpamError } from "../errors.js";
import { familyOf } from "../families/index.js";
import { outcomeOf } from "../families/outcomes.js";
import type { Validation } from "../types.js";
import type { Context } from "./context.js";
import { EFFORTS, type Settings } from "./settings.js";

/** The rows that one fold trains on and is scored on. null means all rows, and the `validation` option's rows. */
export type Split = { train: Int32Array; test: Int32Array } | null;

export interface Splits {
  method: Validation["method"];
  splits: Split[];
}

export interface Splittable {
  response: Response;
  /** Each row's group, as a whole number below the count of rows. */
  groups?: Float64Array;
  time?: Float64Array;
  /** Rows so heavy that a held-out score would be theirs alone. No fold is scored on them. */
  dominant?: number[];
}

/** The score of counts and amounts rests on their few large values, and needs this many times the rows to settle. */
const LONG_TAIL = 10;
/** The later half of a forecast's rows has this many windows. Rows of one window err together, so it takes more folds. */
const WINDOWS = 4;
/** A fold is scored on this many windows, so that its score is that of a forecast some way ahead. */
const REACH = 2;
/** The part of the rows that every fold trains on. */
const NEVER_HELD_OUT = -1;

/** Into how many parts the rows are dealt, and how many of those are held out in turn. */
function foldCounts({ response, time }: Splittable, { folds, heldOut }: Settings): [parts: number, used: number] {
  const rows = effectiveRows(response) * Math.min(TUNING_ROWS / response.y.length, 1);
  if (time) return [2 * WINDOWS, Math.min(2 * folds, WINDOWS)];
  if (rows >= TUNING_ROWS) return [5, 1];
  const parts = rows < 100 ? 8 : rows < 20_000 ? 4 : 5;
  const wanted = heldOut * (outcomeOf(response).link === "log" ? LONG_TAIL : 1);
  return [parts, clamp(Math.ceil((parts * wanted) / rows), folds, parts)];
}

/** `size` of the rows, at random and in a random order. */
function shuffled(rows: number, size: number, seed: number | string): Int32Array {
  const random = xor128(String(seed));
  const order = new Int32Array(rows);
  for (let i = 0; i < rows; i++) order[i] = i;
  for (let i = 0; i < size; i++) {
    const j = i + Math.floor(random() * (rows - i));
    const row = order[j];
    order[j] = order[i];
    order[i] = row;
  }
  return order.subarray(0, size);
}

/** Dealt in this order, each fold gets its share of the heavy rows. Rows within a factor of two keep their order. */
function heaviestFirst(sample: Int32Array, { weights }: Response): Int32Array {
  const sizes = weights?.map((weight) => Math.floor(Math.log2(weight)));
  return sizes ? Int32Array.from(Array.from(sample).sort((a, b) => sizes[b] - sizes[a])) : sample;
}

/** What each fold should have its share of: every class, or the rows above 0 where there must be some. */
function stratumOf(response: Response): (y: number) => number {
  const { kind, needsPositive } = familyOf(response).domain;
  return kind === "numbers" ? (y) => (needsPositive && y > 0 ? 1 : 0) : Math.round;
}

/** The rows that are dealt together, the largest groups first. Unit k is `rows[starts[k]]` up to `rows[starts[k + 1]]`. */
function unitsOf(sample: Int32Array, groups: Float64Array | undefined): { rows: Int32Array; starts: Int32Array } {
  if (!groups) return { rows: sample, starts: allRows(sample.length + 1) };
  const sizes = new Int32Array(groups.length);
  const seen = Array.from(sample, (row) => groups[row]).filter((group) => sizes[group]++ === 0);
  seen.sort((a, b) => sizes[b] - sizes[a]);
  const starts = new Int32Array(seen.length + 1);
  const next = new Int32Array(groups.length);
  seen.forEach((group, k) => {
    next[group] = starts[k];
    starts[k + 1] = starts[k] + sizes[group];
  });
  const rows = new Int32Array(sample.length);
  for (const row of sample) rows[next[groups[row]]++] = row;
  return { rows, starts };
}

/** Deals each unit to the part that has the least of its classes so far, and returns each row's part. */
function deal({ response, groups, dominant = [] }: Splittable, sample: Int32Array, parts: number): Int8Array {
  const { rows, starts } = unitsOf(sample, groups);
  const stratum = stratumOf(response);
  const strata = rows.map((row) => stratum(response.y[row]));
  const totals = new Int32Array(largestOf(strata) + 1);
  for (let i = 0; i < strata.length; i++) totals[strata[i]]++;
  const held = new Int32Array(parts * totals.length);
  const own = new Int32Array(totals.length);
  const sizes = new Int32Array(parts);
  const partOf = new Int8Array(response.y.length);
  let spare = starts.length - 3;
  for (let k = 1; k < starts.length; k++) {
    const [from, to] = [starts[k - 1], starts[k]];
    // A fold cannot train without the only rows of a class. Two units must be left to hold out, however.
    let isNeeded = false;
    for (let i = from; i < to; i++) {
      if (++own[strata[i]] === totals[strata[i]] && totals.length > 1) isNeeded = true;
      if (dominant.includes(rows[i])) isNeeded = true;
    }
    let best = NEVER_HELD_OUT;
    let least = Infinity;
    for (let part = isNeeded && spare-- > 0 ? parts : 0; part < parts; part++) {
      let crowding = 0;
      for (let i = from; i < to; i++) crowding += held[part * totals.length + strata[i]] / totals[strata[i]] ** 2;
      if (crowding < least || (crowding === least && sizes[part] < sizes[best])) [best, least] = [part, crowding];
    }
    for (let i = from; i < to; i++) {
      own[strata[i]] = 0;
      partOf[rows[i]] = best;
      if (best === NEVER_HELD_OUT) continue;
      held[best * totals.length + strata[i]]++;
      sizes[best]++;
    }
  }
  return partOf;
}

/**
 * Trains each fold on the rows before a window of time, and scores it from there on. The windows follow each other back
 * from the latest row, and leave at least the first half of the rows for training. Rows of one time are never parted.
 */
function timeSplits(data: Splittable, rows: Int32Array, partOf: Int8Array, parts: number, used: number): Split[] {
  const { groups, dominant = [] } = data;
  const time = data.time as Float64Array;
  const times = Float64Array.from(rows, (row) => time[row]).sort();
  const second = times.find((at) => at > times[0]);
  if (second === undefined) {
    throw new DpamError("BAD_DATA", 'Every row has the same value of option "time", so none is later than another.');
  }
  const window = rows.length / Math.max(parts, 2 * used);
  const starts = list(used, (k) => Math.max(times[Math.floor(rows.length - (k + 1) * window)], second));
  return starts.map((start, k) => {
    const end = starts[k - REACH] ?? Infinity;
    const train = rows.filter((row) => time[row] < start);
    const test = rows.filter((row) => time[row] >= start && time[row] < end && !dominant.includes(row));
    if (!groups) return { train, test };
    // A group with rows on both sides is scored on in the fold that it was dealt to, and trained on in the others.
    const earlier = new Set(Array.from(train, (row) => groups[row]));
    const scored = test.filter((row) => partOf[row] === k || !earlier.has(groups[row]));
    const barred = new Set(Array.from(scored, (row) => groups[row]));
    return { train: train.filter((row) => !barred.has(groups[row])), test: scored };
  });
}

/** A fold cannot be scored on a class that it has never seen, nor at all without two classes, or any amount above 0. */
function judgeable(response: Response, { train, test }: NonNullable<Split>): Split[] {
  const { kind, needsPositive } = familyOf(response).domain;
  const { y } = response;
  if (kind === "numbers") return needsPositive && !train.some((row) => y[row] > 0) ? [] : [{ train, test }];
  if (kind === "binary")
    return train.some((row) => y[row] > 0) && train.some((row) => y[row] < 1) ? [{ train, test }] : [];
  const seen = new Set<number>();
  for (const row of train) seen.add(y[row]);
  const known = test.filter((row) => seen.has(y[row]));
  return seen.size > 1 && known.length > 0 ? [{ train, test: known }] : [];
}

function checkEnough(count: number, what: "row" | "group", folds: number | undefined): void {
  if (count >= (folds ?? 2)) return;
  const found = count === 1 ? `there is only 1 ${what}` : `there are only ${count} ${what}s`;
  if (folds) throw badOption(`Option "folds" is ${folds}, but ${found}.`);
  throw new DpamError(
    "BAD_DATA",
    `Tuning needs at least 2 ${what}s${what === "row" ? "" : ' in option "groups"'}, and there is 1.`,
  );
}

export function makeSplits(
  data: Splittable,
  folds: number | undefined,
  seed: number | string,
  settings = EFFORTS.normal,
): Splits {
  const { response, groups, time } = data;
  const count = response.y.length;
  const sample = shuffled(count, folds ? count : Math.min(count, TUNING_ROWS), seed);
  checkEnough(count, "row", folds);
  if (groups) checkEnough(largestOf(groups) + 1, "group", folds);
  const [parts, used] = folds ? [folds, folds] : foldCounts(data, settings);
  const partOf = deal(data, heaviestFirst(sample, response), parts);
  const rows = sample.sort();
  const all = time
    ? timeSplits(data, rows, partOf, parts, used)
    : list(used, (part) => ({
        train: rows.filter((row) => partOf[row] !== part),
        test: rows.filter((row) => partOf[row] === part),
      }));
  // With few rows, groups or times, some parts stay empty.
  const filled = all.filter((split) => split?.train.length && split.test.length);
  if (filled.length === 0) {
    throw new DpamError(
      "BAD_DATA",
      'With option "groups" and option "time", no fold has earlier rows of one group and later rows of another.',
    );
  }
  const sound = filled.flatMap((split) => (split ? judgeable(response, split) : []));
  if (sound.length === 0 && time) {
    const needed = response.classes ? "the classes of its later ones, and at least two" : "a target above 0";
    throw new DpamError("BAD_DATA", `With option "time", no fold's earlier rows have ${needed}.`);
  }
  // Two rows of two classes must still give a model.
  const splits = sound.length > 0 ? sound : filled;
  return { method: used === parts && splits.length > 1 ? "cross-validation" : "holdout", splits };
}

/** A tuned fit has merged its copies. Any other keeps its rows as they are, and so holds copies out together. */
export async function splitRows({ dataset, options, pace }: Context, settings: Settings): Promise<Splits> {
  const { response, time, isMerged } = dataset;
  const groups = dataset.groups?.values ?? (isMerged || time ? undefined : await copyGroups(dataset, pace));
  return makeSplits(
    { response, groups, time, dominant: dominantRows(response) },
    options.folds,
    options.seed ?? 0,
    settings,
  );
}

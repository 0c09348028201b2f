// A few times far after all others, such as 9999-12-31 for "unknown". A forecast would start from those.
import { nameRows } from "../../tune/outliers.js";
import type { Context } from "../context.js";

/** At most this share of the rows are strays, or else a single one. */
const MOST_STRAYS = 0.02;
/** Fewer distinct times have no span to judge a gap by. */
const LEAST_TIMES = 10;

/** Strays lie beyond a gap that is longer than the span of the rows before it. */
export function timeHints({ dataset }: Context): string[] {
  const { time } = dataset;
  if (!time) return [];
  const sorted = time.toSorted();
  const most = Math.ceil(MOST_STRAYS * time.length);
  // Early strays are no part of that span.
  const start = sorted[most];
  const first = sorted.findIndex((at, k) => k >= time.length - most && at - sorted[k - 1] > sorted[k - 1] - start);
  if (first < 0 || new Set(sorted.subarray(0, first)).size < LEAST_TIMES) return [];
  const rows = [...time.keys()].filter((row) => time[row] >= sorted[first]);
  return [
    `The time lies far after all others in ${nameRows(dataset, rows)}. A forecast goes on from the latest time, so correct or leave out any that is only a placeholder.`,
  ];
}

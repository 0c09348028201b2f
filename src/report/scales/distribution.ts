// Where a numeric column's training rows lie, from the summary that the model keeps.
import { sumBy } from "../../arrays.js";
import type { NumericFeature } from "../../types.js";

/** What lies off a column's line of numbers: its special codes, and then its gaps, which are null. */
export function offLine({ special, missing }: NumericFeature): { value: number | null; share: number }[] {
  const codes = special?.codes.map((value, k) => ({ value, share: special.shares[k] })) ?? [];
  return [...codes, { value: null, share: missing }].filter(({ share }) => share > 0);
}

/** The share of the rows that lie on the line. */
export const onLine = (feature: NumericFeature): number => 1 - sumBy(offLine(feature), ({ share }) => share);

/** The share of all rows under a value, taking them as even within each bin. */
export function shareBelow({ edges: exact, shares, whole }: NumericFeature, value: number): number {
  // A whole number spreads half a unit each way. Otherwise a bin between two of them would show as a gap.
  const edges = whole ? exact.map((edge, j) => Math.ceil(edge) + (j < shares.length ? -0.5 : 0.5)) : exact;
  const part = (j: number): number => (value >= edges[j + 1] ? 1 : (value - edges[j]) / (edges[j + 1] - edges[j]));
  return shares.reduce((sum, share, j) => (value > edges[j] ? sum + share * part(j) : sum), 0);
}

export function quantile(feature: NumericFeature, share: number): number {
  const { edges, shares } = feature;
  let left = share * onLine(feature);
  for (const [j, held] of shares.entries()) {
    if (held > 0 && left <= held) return edges[j] + (left / held) * (edges[j + 1] - edges[j]);
    left -= held;
  }
  return edges[shares.length];
}

/** The few values of a column that has a bin for each. Version 1 lists none, but its inner edges lie midway between them. */
export function ownValues({ edges, values: listed }: NumericFeature): number[] | undefined {
  if (listed) return listed;
  const values = [edges[0]];
  for (const edge of edges.slice(1, -1)) values.push(2 * edge - values[values.length - 1]);
  const [low, high] = [edges[0], edges[edges.length - 1]];
  const isInside = values.slice(0, -1).every((value, j) => value < edges[j + 1]);
  const isMatch = isInside && Math.abs(values[values.length - 1] - high) <= 1e-9 * (high - low);
  return isMatch ? values.map((value) => Number(value.toPrecision(14))) : undefined;
}

export const nearest = (values: number[], wanted: number): number =>
  values.reduce((best, value) => (Math.abs(value - wanted) < Math.abs(best - wanted) ? value : best));

// Separates a spiky curve into its trend and its spikes. Values are taken at even steps along the plot's axis.

/** Half the width of the running median, as a share of the axis. What is narrower than this is a spike. */
const REACH = 0.05;
/** A curve is spiky when it travels this many times as far up and down as its trend does. */
const SPIKY = 1.5;
/** A spike stands at least this share of the curve's range away from the trend. */
const LEAST_HEIGHT = 0.1;

export interface Spike {
  /** Indices of its tip, and of the first and last value that is over half its height. */
  tip: number;
  first: number;
  last: number;
  /** Its distance from the trend, negative for a dip. */
  height: number;
}

/** The window narrows towards the ends, so that a curve that never turns is its own median. */
function running(values: Float64Array, reach: number, summary: (window: Float64Array) => number): Float64Array {
  return values.map((_, j) => {
    const half = Math.min(reach, j, values.length - 1 - j);
    return summary(values.slice(j - half, j + half + 1));
  });
}

const travel = (values: Float64Array): number =>
  values.reduce((sum, value, j) => sum + Math.abs(value - values[Math.max(j - 1, 0)]), 0);

/** Tallest first. */
function spikesOf(detail: Float64Array, least: number): Spike[] {
  const spikes: Spike[] = [];
  for (const tip of [...detail.keys()].sort((a, b) => Math.abs(detail[b]) - Math.abs(detail[a]))) {
    const height = detail[tip];
    if (Math.abs(height) < least) break;
    let [first, last] = [tip, tip];
    while (detail[first - 1] / height > 0.5) first--;
    while (detail[last + 1] / height > 0.5) last++;
    if (spikes.every((other) => other.last < first || other.first > last)) spikes.push({ tip, first, last, height });
  }
  return spikes;
}

/** Undefined for a curve that reads well as it is. */
export function splitTrend(values: Float64Array): { trend: Float64Array; spikes: Spike[] } | undefined {
  const reach = Math.round(REACH * values.length);
  const median = running(values, reach, (window) => window.sort()[window.length >> 1]);
  if (travel(values) <= SPIKY * travel(median)) return undefined;
  const range = Math.max(...values) - Math.min(...values);
  return {
    trend: running(median, reach >> 1, (window) => window.reduce((sum, value) => sum + value / window.length, 0)),
    spikes: spikesOf(
      values.map((value, j) => value - median[j]),
      LEAST_HEIGHT * range,
    ),
  };
}

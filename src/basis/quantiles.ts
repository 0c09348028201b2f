import { list, sumBy } from "../arrays.js";
import { CHUNK, extent, loadChunk, shared, sortValues } from "../kernels/shared.js";

/** Entry 0 of a table of buckets is for NaN. */
const ENTRIES = 2050;
/** So few values are sorted. So are values still crowded after this many rounds, as when they span many decades. */
const SORT_BELOW = 2048;
const MAX_DEPTH = 4;

/** Even buckets over the range of some values. */
interface Buckets {
  min: number;
  density: number;
}

function countBuckets(values: Float64Array, { min, density }: Buckets): Int32Array {
  const ws = shared();
  const counts = ws.scratch("buckets", ENTRIES / 2);
  ws.zero(counts, ENTRIES / 2);
  for (let from = 0; from < values.length; from += CHUNK) {
    ws.kernels.countBuckets(...loadChunk(ws, values, from), min, density, counts);
  }
  return ws.words(counts, ENTRIES).slice();
}

/** The `size` values that lie in these buckets. */
function keepBuckets(values: Float64Array, { min, density }: Buckets, entries: number[], size: number): Float64Array {
  const ws = shared();
  const wanted = ws.scratch("buckets", ENTRIES / 2);
  ws.zero(wanted, ENTRIES / 2);
  for (const entry of entries) ws.words(wanted, ENTRIES)[entry] = 1;
  const kept = new Float64Array(size);
  for (let from = 0, filled = 0; from < values.length; from += CHUNK) {
    const [n, x] = loadChunk(ws, values, from);
    const count = ws.kernels.keepBuckets(n, x, min, density, wanted);
    kept.set(ws.view(x, count), filled);
    filled += count;
  }
  return kept;
}

/** The values at these rising ranks, ignoring NaN. Counts into even buckets, then looks only into those that matter. */
function select(values: Float64Array, min: number, max: number, ranks: number[], depth: number): number[] {
  if (min === max) return ranks.map(() => min);
  const buckets = { min, density: (ENTRIES - 3) / (max - min) };
  if (values.length < SORT_BELOW || depth === MAX_DEPTH || !Number.isFinite(buckets.density)) {
    const sorted = depth > 0 ? sortValues(values) : values.toSorted();
    return ranks.map((rank) => sorted[rank]);
  }
  const counts = countBuckets(values, buckets);
  const wanted: { entry: number; within: number[] }[] = [];
  let [entry, before] = [1, 0];
  for (const rank of ranks) {
    while (before + counts[entry] <= rank) before += counts[entry++];
    if (wanted.at(-1)?.entry !== entry) wanted.push({ entry, within: [] });
    wanted.at(-1)?.within.push(rank - before);
  }
  const entries = wanted.map((bucket) => bucket.entry);
  const kept = keepBuckets(
    values,
    buckets,
    entries,
    sumBy(entries, (own) => counts[own]),
  );

  // Crowded buckets are split again. The others are sorted together, which leaves them one after the other.
  const sparse = entries.filter((own) => counts[own] < SORT_BELOW);
  const sorted = sortValues(
    keepBuckets(
      kept,
      buckets,
      sparse,
      sumBy(sparse, (own) => counts[own]),
    ),
  );
  let end = 0;
  return wanted.flatMap(({ entry, within }) => {
    const size = counts[entry];
    if (size < SORT_BELOW) {
      end += size;
      return within.map((rank) => sorted[end - size + rank]);
    }
    const run = keepBuckets(kept, buckets, [entry], size);
    const range = extent(run);
    return select(run, range.min, range.max, within, depth + 1);
  });
}

/** `count` type-7 quantiles, evenly spaced from 0 to 1, of the `present` values that are not NaN. */
export function quantiles(values: Float64Array, present: number, min: number, max: number, count: number): number[] {
  const places = list(count, (j) => ((present - 1) * j) / (count - 1));
  const ranks = [...new Set(places.flatMap((place) => [Math.floor(place), Math.ceil(place)]))].sort((a, b) => a - b);
  const found = new Map(select(values, min, max, ranks, 0).map((value, k) => [ranks[k], value]));
  return places.map((place) => {
    const below = found.get(Math.floor(place)) as number;
    const above = found.get(Math.ceil(place)) as number;
    return below + (place - Math.floor(place)) * (above - below);
  });
}

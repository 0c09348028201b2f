// Small helpers for numbers and lists, which every layer may use.

export const clamp = (value: number, low: number, high: number): number => Math.max(low, Math.min(value, high));

export function list<T>(length: number, make: (k: number) => T): T[] {
  const items: T[] = [];
  for (let k = 0; k < length; k++) items.push(make(k));
  return items;
}

/** 0, 1, 2, … as row numbers. */
export function allRows(count: number): Int32Array {
  const rows = new Int32Array(count);
  for (let i = 0; i < count; i++) rows[i] = i;
  return rows;
}

/** All rows but a few. */
export function otherRows(count: number, few: readonly number[]): Int32Array {
  return allRows(count).filter((row) => !few.includes(row));
}

export function sumOf(values: ArrayLike<number>): number {
  let sum = 0;
  for (let i = 0; i < values.length; i++) sum += values[i];
  return sum;
}

export function sumBy<T>(items: readonly T[], term: (item: T, k: number) => number): number {
  let sum = 0;
  for (let k = 0; k < items.length; k++) sum += term(items[k], k);
  return sum;
}

/** The largest absolute value, or 0 if there is none. */
export function largestOf(values: ArrayLike<number>): number {
  let largest = 0;
  for (let i = 0; i < values.length; i++) largest = Math.max(largest, Math.abs(values[i]));
  return largest;
}

/** The map's value for a key, which is made when it is first asked for. */
export function cached<K, V>(
  map: Pick<Map<K, V>, "has" | "get"> & { set(key: K, value: V): void },
  key: K,
  make: () => V,
): V {
  if (!map.has(key)) map.set(key, make());
  return map.get(key) as V;
}

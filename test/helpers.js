import { readFileSync } from "node:fs";

export const BACKENDS = ["wasm", "ts"];

export function fixture(name) {
  return readFileSync(new URL(`fixtures/${name}`, import.meta.url), "utf8");
}

/** A fixture that holds only numbers, as row objects. */
export function numericCsv(name) {
  const [names, ...rows] = fixture(name)
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split(","));
  return rows.map((row) => Object.fromEntries(names.map((column, j) => [column, Number(row[j])])));
}

export function maxDifference(a, b) {
  if (a.length !== b.length) throw new Error(`Lengths differ: ${a.length} and ${b.length}`);
  return Array.from(a).reduce((most, value, i) => Math.max(most, Math.abs(value - b[i])), 0);
}

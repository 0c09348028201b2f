// Simulated truths. Every table also has columns that play no part, and neither fitter is told which.
import { normal } from "../synthetic.js";

type Random = () => number;
/** Draws a value, given the row's earlier columns. */
type Draw = (random: Random, row: Record<string, number>) => number;

export interface Truth {
  name: string;
  rows: number;
  columns: Record<string, Draw>;
  /** Columns whose whole numbers name levels. */
  categorical?: string[];
  /** The link is the sum of these. A key is one column, or two with a space between. */
  terms: Record<string, (x: number, z: number) => number>;
  /** The standard deviation of a gaussian target's noise, or else the family. */
  noise: number | "binomial" | "poisson";
  /** mgcv's basis size for a column, where its default of 10 is too small for the truth or too large for the rows. */
  k?: Record<string, number>;
}

const { abs, cos, exp, floor, log, log1p, max, PI, sin, sqrt, tanh } = Math;

const uniform: Draw = (random) => random();
const skewed: Draw = (random) => exp(0.8 * normal(random));
const waiting: Draw = (random) => -log(1 - random());
const mostlyZero: Draw = (random) => (random() < 0.6 ? 0 : exp(0.6 * normal(random)));
const whole =
  (count: number): Draw =>
  (random) =>
    floor(count * random());
const near =
  (name: string, correlation: number): Draw =>
  (random, row) =>
    correlation * row[name] + sqrt(1 - correlation ** 2) * normal(random);

/** Columns a, b, c, … */
function alike(count: number, draw: Draw): Record<string, Draw> {
  return Object.fromEntries([..."abcdefghijklmnopqrstuvwx".slice(0, count)].map((name) => [name, draw]));
}

const bump = (x: number, centre: number, width: number): number => exp(-(((x - centre) / width) ** 2) / 2);
const CHAIN = { a: normal, b: near("a", 0.7), c: near("b", 0.7), d: near("c", 0.7), e: near("d", 0.7) };
const SKEWED = { a: skewed, b: waiting, c: skewed, d: waiting, e: uniform };

const LINES: Truth["terms"] = { a: (x) => 1.2 * x, b: (x) => -0.8 * x, c: (x) => 0.5 * x };
const CURVES: Truth["terms"] = { a: (x) => sin(2 * PI * x), b: (x) => 5 * (x - 0.4) ** 2, c: (x) => tanh(6 * x - 3) };
const SATURATING: Truth["terms"] = { a: log, b: (x) => 1.5 * sqrt(x), c: (x) => (-3 * x) / (1 + x) };
const STEPS: Truth["terms"] = { a: (x) => (x > 0.37 ? 1.5 : 0), b: (x) => 0.6 * floor(3.4 * x), c: (x) => x };
/** Twenty lines, with slopes from 0.05 to 0.145 and of both signs. */
const WEAK_LINES: Truth["terms"] = Object.fromEntries(
  Object.keys(alike(20, normal)).map((name, j) => [name, (x) => (-1) ** j * (0.05 + 0.005 * j) * x]),
);
const RARE: Truth["terms"] = { a: (x) => sin(2 * x) - 5, b: (x) => 0.5 * x, c: (x) => -0.3 * x };

export const SUITE: Truth[] = [
  { name: "lines", rows: 30, columns: alike(4, normal), terms: LINES, noise: 0.6, k: { a: 5, b: 5, c: 5, d: 5 } },
  { name: "lines", rows: 200, columns: alike(6, normal), terms: LINES, noise: 1 },
  { name: "lines in correlated columns", rows: 2000, columns: CHAIN, terms: LINES, noise: 1.5 },
  { name: "lines in skewed columns", rows: 400, columns: SKEWED, terms: LINES, noise: 1 },
  { name: "curves", rows: 80, columns: alike(4, uniform), terms: CURVES, noise: 0.4 },
  { name: "curves", rows: 600, columns: alike(6, uniform), terms: CURVES, noise: 0.8 },
  {
    name: "curves with little noise",
    rows: 5000,
    columns: alike(4, uniform),
    terms: CURVES,
    noise: 0.2,
    k: { a: 20, c: 20 },
  },
  { name: "faint curves among 12 columns", rows: 1000, columns: alike(12, uniform), terms: CURVES, noise: 3 },
  {
    name: "curves in correlated columns",
    rows: 800,
    columns: CHAIN,
    terms: { a: (x) => sin(1.5 * x), b: (x) => 0.3 * x * x, d: (x) => max(x, 0) },
    noise: 0.8,
  },
  {
    name: "a fast wave and a narrow peak",
    rows: 2000,
    columns: alike(4, uniform),
    terms: { a: (x) => sin(9 * PI * x), b: (x) => 2.5 * bump(x, 0.6, 0.025), c: (x) => exp(x) },
    noise: 0.7,
    k: { a: 30, b: 60 },
  },
  { name: "curves in skewed columns", rows: 250, columns: SKEWED, terms: SATURATING, noise: 0.6 },
  {
    name: "curves in skewed columns",
    rows: 3000,
    columns: SKEWED,
    terms: SATURATING,
    noise: 1,
    k: { a: 30, b: 20, c: 20 },
  },
  {
    name: "levels, whole numbers and zeros",
    rows: 1200,
    columns: { a: whole(12), b: whole(15), c: mostlyZero, d: whole(6), e: normal },
    categorical: ["a", "d"],
    terms: { a: (x) => 0.7 * cos(x * x), b: (x) => 0.02 * (x - 5) ** 2, c: (x) => 1.5 * log1p(x) },
    noise: 1,
  },
  { name: "steps", rows: 300, columns: alike(5, uniform), terms: STEPS, noise: 0.6, k: { a: 25, b: 25 } },
  { name: "steps", rows: 2500, columns: alike(4, uniform), terms: STEPS, noise: 1, k: { a: 50, b: 50 } },
  {
    name: "kinks",
    rows: 700,
    columns: alike(5, uniform),
    terms: { a: (x) => 4 * abs(x - 0.45), b: (x) => 6 * max(x - 0.7, 0), c: (x) => -x },
    noise: 0.5,
    k: { a: 20, b: 20 },
  },
  {
    name: "lines and a product",
    rows: 250,
    columns: alike(5, normal),
    terms: { ...LINES, "a b": (x, z) => 0.8 * x * z },
    noise: 1,
  },
  {
    name: "curves and a hill",
    rows: 1500,
    columns: alike(5, uniform),
    terms: { ...CURVES, "b d": (x, z) => 2.5 * bump(x, 0.4, 0.22) * bump(z, 0.6, 0.22) },
    noise: 0.7,
  },
  {
    name: "a wave that grows with another column",
    rows: 4000,
    columns: alike(4, uniform),
    terms: { "a b": (x, z) => 2 * z * sin(2 * PI * x), c: (x) => 2 * x },
    noise: 1,
  },
  { name: "logistic lines", rows: 300, columns: alike(5, normal), terms: LINES, noise: "binomial" },
  { name: "logistic curves", rows: 1500, columns: alike(5, uniform), terms: CURVES, noise: "binomial" },
  {
    name: "logistic, with a product",
    rows: 4000,
    columns: alike(4, normal),
    terms: { a: (x) => x - 1, b: (x) => sin(1.5 * x), "a c": (x, z) => 0.6 * x * z },
    noise: "binomial",
  },
  { name: "Poisson curves", rows: 500, columns: alike(5, uniform), terms: CURVES, noise: "poisson" },
  { name: "rare events", rows: 10_000, columns: alike(5, normal), terms: RARE, noise: "binomial" },
  { name: "many weak lines", rows: 500, columns: alike(24, normal), terms: WEAK_LINES, noise: 1 },
];

// Summaries of the training rows for whoever draws the model: where each feature's values lie, and which cells of
// an interaction hold any.
import { list, sumOf } from "../arrays.js";
import { bandKnots } from "../basis/knots.js";
import { placeRows } from "../basis/place.js";
import { type Column, evenRows, extentOf, isCategorical, pick, quantitiesOf } from "../data/columns.js";
import { caseWeights } from "../families/exposure.js";
import type { Response } from "../families/family.js";
import { CHUNK, shared } from "../kernels/shared.js";
import { nodeCount } from "../model/locate.js";
import { supportAxis, writeSupport } from "../model/support.js";
import type { Feature, NumericFeature } from "../types.js";

/** Rows that a column's density is drawn from. */
const SAMPLE = 4096;
/** Bins of equal count, which follow a skewed column, are cut again by as many of equal width, which show its gaps. */
const BINS = 12;
const EDGE_SAMPLE = 256;
/** A column with up to this many values has a bin for each. */
const FEW_VALUES = 32;
/** No bin straddles a break, for up to this many bands. */
const BANDS = 64;

function thin(values: Float64Array, count: number): Float64Array {
  return values.length <= count ? values : pick(values, evenRows(values.length, count));
}

/** A column's values in rising order, if they are few. The least and greatest may be those of a larger table. */
function fewValues({ values, min, max }: Column): number[] | undefined {
  const found = new Set([min, max]);
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if (value > min && value < max && found.add(value).size > FEW_VALUES) return undefined;
  }
  return [...found].sort((a, b) => a - b);
}

function isWhole(values: Float64Array): boolean {
  for (let i = 0; i < values.length; i++) if (values[i] > Math.floor(values[i])) return false;
  return true;
}

function innerEdges(column: Column): number[] {
  const { min, max, values } = column;
  const sorted = thin(values, EDGE_SAMPLE)
    .filter((value) => !Number.isNaN(value))
    .sort();
  const steps = list(BINS - 1, (j) => (j + 1) / BINS);
  const quantiles = steps.map((step) => sorted[Math.floor(step * sorted.length)]);
  // A value that fills a whole bin, such as the zeros of a zero-heavy column, gets a thin bin of its own.
  const tied = quantiles.filter((value, j) => value === (quantiles[j - 1] ?? min));
  const beside = (value: number): number => value + (value < max ? 1e-6 : -1e-6) * (max - min);
  const breaks = bandKnots(column, BANDS).map((at) => (at > min && at === max ? beside(at) : at));
  return [...quantiles, ...tied.map(beside), ...breaks, ...steps.map((step) => min + step * (max - min))];
}

function cellsOf(feature: Feature, values: Float64Array): Uint16Array {
  const [ws, axis] = [shared(), supportAxis(feature)];
  const cells = new Uint16Array(values.length);
  const at = ws.scratch("described cells", CHUNK / 4);
  for (let from = 0; from < values.length; from += CHUNK) {
    const chunk = values.subarray(from, from + CHUNK);
    placeRows(ws, axis, chunk, at, 0);
    cells.set(ws.u16.subarray(at / 2, at / 2 + chunk.length), from);
  }
  return cells;
}

function countCells(cells: Uint16Array, count: number): Int32Array {
  const tally = new Int32Array(count);
  for (let i = 0; i < cells.length; i++) tally[cells[i]]++;
  return tally;
}

function describeQuantities(column: Column): NumericFeature {
  const { name, min, max } = column;
  const missing = extentOf(column).missing / extentOf(column).rows;
  // In a short column, values that hardly repeat are a sample of many.
  const few = fewValues(column);
  const values = few && few.length <= Math.max(2, (column.values.length - column.missing) / 2) ? few : undefined;
  const inner = values?.slice(1).map((value, j) => value / 2 + values[j] / 2) ?? innerEdges(column);
  const edges = [min + 0, ...new Set(inner.filter((edge) => edge > min && edge < max).sort((a, b) => a - b)), max + 0];
  const feature = { name, type: column.type, edges, shares: [], missing } as NumericFeature;

  const cells = cellsOf(feature, values || column.breaks ? column.values : thin(column.values, SAMPLE));
  const tally = countCells(cells, edges.length);
  const present = Math.max(cells.length - tally[edges.length - 1], 1);
  feature.shares = Array.from(tally.subarray(0, -1), (count) => ((1 - missing) * count) / present);
  // Two values can be so near that no edge fits between them.
  if (values?.length === feature.shares.length) feature.values = values.map((value) => value + 0);
  if (isWhole(column.values)) feature.whole = true;
  return feature;
}

function describeNumbers(column: Column): NumericFeature {
  const { special, breaks } = column;
  const { rows, missing } = extentOf(column);
  return {
    ...describeQuantities(quantitiesOf(column)),
    missing: missing / rows,
    ...(special && { special: { codes: special.codes, shares: special.counts.map((count) => count / rows) } }),
    ...(breaks && { breaks }),
  };
}

function describeLevels(column: Column): Feature {
  const { name, type, levels, counts } = column;
  const { rows, missing } = extentOf(column);
  return { name, type, levels, shares: counts.map((count) => count / rows), missing: missing / rows } as Feature;
}

/** Each row's exposure times its weight, if the fit was given either. */
export function volumesOf(response: Response, options: { weights?: unknown }): Float64Array | null {
  const [weights, { exposure }] = [caseWeights(response), response];
  if (!exposure) return options.weights === undefined ? null : weights;
  return weights ? exposure.map((size, i) => size * weights[i]) : exposure;
}

/** A feature's `weighted`. Its last place is for the rows with no value. */
function weightedShares(feature: Feature, { values }: Column, volumes: Float64Array): number[] {
  const places = "levels" in feature ? values : cellsOf(feature, values);
  const last = "levels" in feature ? feature.levels.length : nodeCount(supportAxis(feature)) - 1;
  const sums = new Float64Array(last + 1);
  for (let i = 0; i < places.length; i++) sums[places[i] >= 0 ? places[i] : last] += volumes[i];
  const total = sumOf(sums);
  return Array.from(sums, (sum) => sum / total);
}

/** Writes a "1" at each row's cell. */
function mark(held: Uint8Array, a: Uint16Array, b: Uint16Array, c: Uint16Array, ...strides: number[]): void {
  const [strideA, strideB, strideC] = strides;
  for (let i = 0; i < a.length; i++) held[a[i] * strideA + b[i] * strideB + c[i] * strideC] = 49;
}

export class Description {
  readonly features: Feature[];
  readonly #columns: Column[];
  readonly #cells: Uint16Array[] = [];

  constructor(columns: Column[], volumes: Float64Array | null) {
    this.#columns = columns;
    this.features = columns.map((column) => {
      const feature = (isCategorical(column) ? describeLevels : describeNumbers)(column);
      return volumes ? { ...feature, weighted: weightedShares(feature, column, volumes) } : feature;
    });
  }

  /** A component's `support`, for two or three features. Unless one has a rare value to miss, `sample` rows will do. */
  support(features: number[], sample: number): string | undefined {
    if (features.length < 2 || features.length > 3) return undefined;
    const isFew = features.some((j) => ["levels", "values", "special"].some((key) => key in this.features[j]));
    const [a, b, c] = features.map((j) => {
      const { values } = this.#columns[j];
      const at = 2 * j + Number(isFew && values.length > sample);
      this.#cells[at] ??= cellsOf(this.features[j], isFew ? values : thin(values, sample));
      return this.#cells[at];
    });
    const [sizeA, sizeB, sizeC = 1] = features.map((j) => nodeCount(supportAxis(this.features[j])));
    const held = new Uint8Array(sizeA * sizeB * sizeC).fill(48);
    mark(held, a, b, c ?? b, sizeB * sizeC, sizeC, c ? 1 : 0);
    return writeSupport(new TextDecoder().decode(held));
  }
}

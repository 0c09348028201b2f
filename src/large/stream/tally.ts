// The first pass over a stream: each column's summary, and the sample.
import { type Column, isCategorical, quantityCount, readColumn } from "../../data/columns.js";
import { constrain } from "../../data/constraints.js";
import { notationOf } from "../../data/notation.js";
import { hasNumberRole } from "../../data/roles.js";
import { addHashes, mix } from "../../data/ties.js";
import { badValue } from "../../data/values.js";
import { DpamError, quote } from "../../errors.js";
import type { Label, Notation } from "../../types.js";
import { MOST_LABELS, MOST_LEVELS, type Summary, type Survey, type SurveyRequest } from "../source.js";
import { placeOf, type Rows } from "./chunks.js";
import { Reservoir } from "./reservoir.js";

const HOLDS = { number: "numbers", date: "dates", category: "text", boolean: "booleans" };

/** Of a column's values, in any order and cut into any chunks. Gaps count as nothing. */
function checksumOf({ type, values, levels, counts }: Column): number {
  if (isCategorical({ type }))
    return levels.reduce((sum, level, k) => (sum + Math.imul(hashOf(level), counts[k])) | 0, 0);
  const hashes = new Int32Array(values.length);
  addHashes(values, hashes);
  let sum = 0;
  for (let i = 0; i < hashes.length; i++) sum = (sum + hashes[i]) | 0;
  return sum;
}

function hashOf(text: string): number {
  let hash = 1;
  for (let i = 0; i < text.length; i++) hash = mix(hash ^ text.charCodeAt(i)) + 1;
  return hash;
}

function readAs(request: SurveyRequest, name: string, rows: Rows): Column {
  const { categorical, numeric, special, target } = request;
  const isNumeric = numeric.includes(name) || hasNumberRole(request, name);
  const isCategory = categorical.includes(name) && name !== target;
  const as = isCategory ? "categorical" : isNumeric ? "numeric" : undefined;
  return constrain(readColumn(name, rows.table.column(name), rows.kept, as), { special });
}

class ColumnTally {
  checksum = 0;
  readonly summary: Summary = {
    type: "number",
    missing: 0,
    min: Number.POSITIVE_INFINITY,
    max: Number.NEGATIVE_INFINITY,
  };
  /** The first chunk in which the column had a value, and so a type. */
  #typedIn: string | undefined;

  add(column: Column, rows: Rows): void {
    const { summary } = this;
    summary.missing += column.missing;
    this.checksum = (this.checksum + checksumOf(column)) | 0;
    if (column.missing === rows.count) return;
    this.#agree(column, rows.chunk.name);
    if (isCategorical(column)) {
      const { levels } = summary;
      for (const [k, level] of column.levels.entries()) levels?.set(level, (levels.get(level) ?? 0) + column.counts[k]);
      if (levels && levels.size > MOST_LEVELS) summary.levels = undefined;
      return;
    }
    summary.codeCounts = column.special?.counts.map((count, k) => count + (summary.codeCounts?.[k] ?? 0));
    if (quantityCount(column) === 0) return;
    summary.places ??= { min: "", max: "" };
    for (const end of ["min", "max"] as const) {
      if (Math[end](summary[end], column[end]) === summary[end]) continue;
      summary[end] = column[end];
      summary.places[end] = placeOf(rows, column.values.indexOf(column[end]));
    }
  }

  #agree({ name, type }: Column, chunk: string): void {
    const { summary } = this;
    if (this.#typedIn === undefined) {
      [this.#typedIn, summary.type] = [chunk, type];
      if (isCategorical(summary)) summary.levels = new Map();
    } else if (type !== summary.type) {
      if (!(isCategorical({ type }) && isCategorical(summary))) {
        throw new DpamError(
          "BAD_DATA",
          `Column ${quote(name)} holds ${HOLDS[type]}, but ${HOLDS[summary.type]} in ${this.#typedIn}. Make them one type, or name the column in "categorical" or "numeric".`,
        );
      }
      summary.type = "category";
    }
  }
}

export class Tally {
  readonly #request: SurveyRequest;
  readonly #columns = new Map<string, ColumnTally>();
  readonly #labels = new Set<Label>();
  #reservoir: Reservoir | undefined;
  #notation: Notation | undefined;
  #rows = 0;
  #droppedRows = 0;

  constructor(request: SurveyRequest) {
    this.#request = request;
  }

  add(rows: Rows): void {
    const { select, sampleRows, seed, target, offset } = this.#request;
    const { table, kept, count } = rows;
    if (!this.#reservoir) {
      for (const name of select(table.names())) this.#columns.set(name, new ColumnTally());
      this.#reservoir = new Reservoir(this.#columns.size, sampleRows, seed);
    }
    this.#notation ??= notationOf(rows.chunk.data);
    const raws = [...this.#columns].map(([name, tally]) => {
      const column = readAs(this.#request, name, rows);
      if (name === target) this.#addLabels(column);
      if (name === offset && column.missing > 0) {
        const at = column.values.findIndex(Number.isNaN);
        throw badValue(name, kept ? kept[at] : at, Number.NaN, "an offset cannot be missing");
      }
      tally.add(column, rows);
      return table.column(name);
    });
    this.#reservoir.offer(raws, kept, count);
    this.#rows += count;
    this.#droppedRows += rows.dropped;
  }

  result(): Omit<Survey, "measure" | "scan"> {
    const names = [...this.#columns.keys()];
    return {
      rows: this.#rows,
      droppedRows: this.#droppedRows,
      sample: Object.fromEntries(this.#reservoir?.columns.map((values, j) => [names[j], values]) ?? []),
      summaries: new Map([...this.#columns].map(([name, { summary }]) => [name, summary])),
      labels: [...this.#labels],
      notation: this.#notation,
    };
  }

  /** Is shown the rows of the second pass, and then names a column whose values are not those of this one. */
  recount(names: string[]): { add(rows: Rows): void; changed(): string | undefined } {
    const left = names.map((name) => (this.#columns.get(name) as ColumnTally).checksum);
    return {
      add: (rows) => {
        for (const [j, name] of names.entries())
          left[j] = (left[j] - checksumOf(readAs(this.#request, name, rows))) | 0;
      },
      changed: () => names.find((_, j) => left[j] !== 0),
    };
  }

  #addLabels({ type, values, levels }: Column): void {
    const found = type === "boolean" ? levels.map((level) => level === "true") : type === "category" ? levels : values;
    for (let i = 0; i < found.length && this.#labels.size < MOST_LABELS; i++) this.#labels.add(found[i]);
  }
}

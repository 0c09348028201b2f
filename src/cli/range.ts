import type { Columns } from "../io/read.js";
import type { Model } from "../model/model.js";

/** Notices columns in other units than at the fit, as 12 for 0.12 or seconds for milliseconds. No parser can. */
export class RangeWatch {
  readonly #columns: { name: string; codes: number[]; low: number; high: number; far: number; near: number }[];

  constructor({ features }: Model) {
    this.#columns = features.flatMap((feature) => {
      if (feature.type !== "number") return [];
      const [least, most] = [feature.edges[0], feature.edges[feature.edges.length - 1]];
      const codes = feature.special?.codes ?? [];
      // A trend may well go on for as long again.
      return [{ name: feature.name, codes, low: least - (most - least), high: most + (most - least), far: 0, near: 0 }];
    });
  }

  add(data: Columns): void {
    for (const column of this.#columns) {
      const values = data[column.name] as Float64Array;
      for (let i = 0; i < values.length; i++) {
        if (column.codes.includes(values[i])) continue;
        if (values[i] < column.low || values[i] > column.high) column.far++;
        else if (!Number.isNaN(values[i])) column.near++;
      }
    }
  }

  strangers(): string[] {
    return this.#columns.filter(({ far, near }) => far > near).map(({ name }) => name);
  }
}

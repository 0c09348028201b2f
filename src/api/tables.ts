// From the solver's node values to the tables of a saved model.
import { cached, largestOf, sumBy } from "../arrays.js";
import { nodeCount } from "../model/locate.js";
import { pack } from "../model/packing.js";
import type { Piece } from "../training/run.js";
import type { Axis, Grid } from "../types.js";

/** A model with more values than this is packed. A smaller one is light enough as it is. */
const PACKED_VALUES = 8192;
/**
 * The step of a packed table is the largest piece's norm, times the fit's tolerance, times this. A gap g leaves the fit
 * uncertain by about √g of the loss's root, which is thousands of steps.
 */
const STEP = 2 ** -12;
/** The least step, as a share of a table's largest value. Differences along 8 axes then stay exact. */
const EXACT_STEP = 2 ** -44;

/** Multiples of such a step are exact, so that `toSQL` can tell the whole numbers from the values. */
const powerOfTwo = (least: number): number => 2 ** Math.ceil(Math.log2(least));

type Source = Omit<Grid, "values"> & { values: Float64Array };

export class Tables {
  readonly axes: Axis[] = [];
  /** What values are rounded to, in the solver's units. 0 if they are not packed. */
  readonly step: number;
  readonly #indices = new Map<Axis, number>();
  /** The indices of the axes with one feature and as many nodes. */
  readonly #alike = new Map<string, number[]>();
  readonly #unit: number;

  /** `unit` is that of the solver. Only the `pieces` decide the packing, so that purifying changes no prediction. */
  constructor(pieces: Piece[], unit: number, tolerance: number) {
    const count = sumBy(pieces, ({ values }) => values.length);
    this.#unit = unit;
    const largest = largestOf(pieces.map(({ norm }) => norm));
    this.step = count > PACKED_VALUES ? powerOfTwo(STEP * tolerance * largest) : 0;
  }

  /** Tables that are monotone only in their sum are never packed, since each would be rounded its own way. */
  write({ axes, values, average, moved }: Source, isMonotone = false): Grid<number> {
    const unit = this.#unit;
    // Adding 0 turns −0, which JSON cannot hold, into 0.
    const table = {
      axes: axes.map((axis) => this.indexOf(axis)),
      average: unit * average + 0,
      ...(moved && { moved }),
    };
    if (this.step > 0 && !isMonotone) {
      const step = Math.max(this.step, powerOfTwo(EXACT_STEP * largestOf(values)));
      return { ...table, step: unit * step, values: pack(values, axes, step) };
    }
    const scaled = new Array<number>(values.length);
    for (let i = 0; i < values.length; i++) scaled[i] = unit * values[i] + 0;
    return { ...table, values: scaled };
  }

  /** Where an axis is among `axes`, which it joins if it is new. */
  indexOf(axis: Axis): number {
    return cached(this.#indices, axis, () => {
      const like = cached(this.#alike, `${nodeCount(axis)} ${axis.feature}`, () => []);
      const found = like.find((index) => JSON.stringify(this.axes[index]) === JSON.stringify(axis));
      if (found !== undefined) return found;
      like.push(this.axes.length);
      return this.axes.push(axis) - 1;
    });
  }
}

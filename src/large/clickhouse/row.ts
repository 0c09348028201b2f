// One row of a pass after the survey: its target, weight and offset, its places on a frame's axes, and its links.
import { isCategorical } from "../../data/columns.js";
import { variancePower } from "../../families/exposure.js";
import { familyOf } from "../../families/index.js";
import { real, type Spelling } from "../../sql/dialects.js";
import { interpolate, knotPlace, type Lookup, levelPlace, type Place, season, sum } from "../../sql/expressions.js";
import type { Program } from "../../sql/program.js";
import type { Axis } from "../../types.js";
import type { Frame, Link } from "../source.js";
import type { Reading } from "./columns.js";
import { LOSSES, type RowLoss } from "./losses.js";
import type { Seen, View } from "./survey.js";

/** Its strings are steps of `program`, or numbers. */
export class Row {
  readonly program: Program;
  /** The items of a WITH. Each is one table, since old servers copy a constant wherever it is used. */
  readonly constants: string[] = [];
  /** One for each link. */
  readonly y: string[];
  readonly weight: string;
  /** The weight without the exposure's part. */
  readonly caseWeight: string;
  readonly offset: string;
  /** The row's places on each grid's axes. */
  readonly grids: Place[][];
  readonly #view: View;
  readonly #seen: Seen;
  readonly #frame: Frame;
  readonly #inputs = new Map<string, string>();

  constructor(view: View, seen: Seen, frame: Frame) {
    this.program = view.program();
    this.#view = view;
    this.#seen = seen;
    this.#frame = frame;
    const { weights, offset, exposure, standard } = frame;
    const shift = offset === undefined ? "0" : this.#input(offset);
    this.caseWeight = weights === undefined ? "1" : this.#input(weights);
    this.weight = this.caseWeight;
    this.offset = standard ? "0" : shift;
    if (exposure !== undefined) {
      const size = this.#input(exposure);
      this.weight = this.program.define("w", `${this.weight}*pow(${size},${real(variancePower(frame) - 1)})`);
      // ClickHouse's own log is right to only about nine digits.
      this.offset = this.program.define("o", `${shift}+log2(${size})*${real(Math.LN2)}`);
    }
    this.y = this.#targets().map((y) =>
      this.program.define("y", standard ? `(${y}-${real(standard.shift)}-${shift})/${real(standard.unit)}` : y),
    );
    const places = frame.axes.map((axis) => this.#place(axis));
    this.grids = frame.grids.map((grid) => grid.map((k) => places[k]));
  }

  /** With the row's links, `eta`. */
  lossAt(links: readonly Link[]): RowLoss & { eta: string[] } {
    const { program } = this;
    const eta = links.map(({ intercept, tables }) => {
      const terms = tables.flatMap((table, g) =>
        table ? interpolate(program.dialect, this.grids[g], this.#lookup(table)) : [],
      );
      return program.define("l", sum([real(intercept), this.offset, ...terms]));
    });
    const { name, parameters } = familyOf(this.#frame);
    return { ...LOSSES[name](program, this.y, eta, parameters), eta };
  }

  #lookup(values: ArrayLike<number>): Lookup {
    const { array } = this.program.dialect;
    const name = this.program.fresh("v");
    this.constants.push(`${array.literal(values)} AS ${name}`);
    return (index, plus) => array.at(name, index, plus);
  }

  /** A column's number, or its place among the levels as `levelPlace` takes it. */
  #input(name: string, levels?: readonly string[]): string {
    const { program } = this;
    const { value, isGap } = this.#view.readings.get(name) as Reading;
    const coded = (own: readonly string[]): string => {
      const known = this.#seen.spellings.get(name);
      const spellings = own.flatMap((level, code) => (known?.get(level) ?? []).map((text): Spelling => [text, code]));
      return program.dialect.when(isGap, `${own.length + 1}`, program.dialect.code(value, spellings, `${own.length}`));
    };
    if (!this.#inputs.has(name)) this.#inputs.set(name, program.input("x", levels ? coded(levels) : value));
    return this.#inputs.get(name) as string;
  }

  #targets(): string[] {
    const { target, classes } = this.#frame;
    const isText = isCategorical(this.#view.readings.get(target) as Reading);
    const { links } = familyOf(this.#frame);
    if (!classes || (!isText && links === 1 && classes[0] === 0 && classes[1] === 1)) return [this.#input(target)];
    const value = this.#input(target, isText ? classes.map(String) : undefined);
    const indicators = classes.map((label, k) => `toFloat64(${value}=${isText ? k : real(Number(label))})`);
    return indicators.slice(-links);
  }

  #place(axis: Axis): Place {
    const { program } = this;
    const cycle = this.#frame.seasons.get(axis.feature);
    const levels = axis.kind === "levels" ? (this.#frame.levels.get(axis.feature) as string[]) : undefined;
    const x = cycle
      ? season(program, this.#input(cycle.source), cycle.cycle, levels?.length)
      : this.#input(axis.feature, levels);
    return axis.kind === "levels"
      ? levelPlace(program, axis, { code: x, levels: levels?.length ?? 0 })
      : knotPlace(program, axis, x, this.#lookup(axis.knots));
  }
}

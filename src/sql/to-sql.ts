import { DpamError, quote } from "../errors.js";
import { outcomeOf } from "../families/outcomes.js";
import type { Model } from "../model/model.js";
import { checkChoice, checkNames, type PredictOptions } from "../model/options.js";
import type { Axis, CategoryFeature, Label } from "../types.js";
import { DIALECTS, type Dialect, type DialectName, nameParts, real, type TableName } from "./dialects.js";
import { exp, interpolate, knotPlace, type Lookup, levelPlace, type Place, softmax, sum } from "./expressions.js";
import { featureReader } from "./features.js";
import { exactDivisor, packedArray, type Table } from "./packing.js";
import { Program, type Step } from "./program.js";

export interface SQLOptions {
  dialect: DialectName;
  /** The table or view to score. Dots set off its schema; for a name that holds a dot, give the parts as an array. */
  from: TableName;
  /** Columns to copy to the result, such as a key. */
  keep?: readonly string[];
  /** As in `predict`. */
  type?: PredictOptions["type"];
  /** The offset's column. The default is that of the fit. */
  offset?: string;
  /** The same for the exposure. */
  exposure?: string;
}

/** ClickHouse's default `max_query_size`, in bytes. */
export const CLICKHOUSE_BYTES = 262_144;
/** Left for the statement that the caller puts around the query. */
const SPARE_BYTES = 16_384;

function checkOptions(model: Model, options: SQLOptions): void {
  if (!Array.isArray(model?.intercepts) || typeof model.predict !== "function") {
    throw new DpamError("BAD_MODEL", `toSQL needs a model from fit or loadModel, not ${quote(model)}.`);
  }
  checkNames(options, "toSQL", ["dialect", "from", "keep", "type", "offset", "exposure"]);
  const { dialect, from, keep = [], type = "response" } = options;
  checkChoice("dialect", dialect, Object.keys(DIALECTS));
  checkChoice("type", type, model.classes ? ["response", "link", "class"] : ["response", "link"]);
  const must = (holds: unknown, name: keyof SQLOptions, be: string): void => {
    if (!holds) throw new DpamError("BAD_OPTION", `Option "${name}" must be ${be}, not ${quote(options[name])}.`);
  };
  must(nameParts(from), "from", "the name of a table or view");
  must(Array.isArray(keep) && keep.every((name) => typeof name === "string"), "keep", "an array of column names");
  for (const role of ["offset", "exposure"] as const) {
    must(options[role] === undefined || typeof options[role] === "string", role, "a column's name");
    if (model[role] === true && options[role] === undefined) {
      throw new DpamError(
        "BAD_OPTION",
        `The model was fitted with an array of ${role}s. Name their column in "${role}".`,
      );
    }
  }
  must(options.exposure === undefined || outcomeOf(model).link === "log", "exposure", "left out without a log link");
}

/** Tables of constants, end to end in one array. It is in the second layer, so that shards are not sent it. */
class Pool {
  readonly tables: Table[] = [];
  readonly #program: Program;
  readonly #name: string;
  #length = 0;

  constructor(program: Program, letter: string) {
    this.#program = program;
    this.#name = program.define(letter, "");
  }

  add(table: Table): Lookup {
    const start = this.#length;
    this.tables.push(table);
    this.#length += table.values.length;
    return (index, plus) => this.#program.dialect.array.at(this.#name, index, start + plus);
  }

  write(isPacked = false): void {
    const { tables } = this;
    const sql = isPacked
      ? packedArray(tables)
      : this.#program.dialect.array.literal(tables.flatMap(({ values, shift }) => values.map((x) => x - shift)));
    this.#program.set(this.#name, sql, 1);
  }
}

/** The step of each of the model's links. */
function defineLinks(program: Program, model: Model, offset: string | null, values: Pool): string[] {
  const { dialect } = program;
  const features = [...model.features, ...model.seasons];
  const read = featureReader(program, features);
  // Knots of many digits cannot be packed exactly.
  const unpacked = new Pool(program, "k");
  const places = new Map<string, Place>();
  const locate = (axis: Axis): Place => {
    const x = read(axis.feature);
    if (axis.kind !== "levels") {
      const pool = exactDivisor(axis.knots) ? values : unpacked;
      const knot = pool.add({ values: axis.knots, axes: [{ nodes: axis.knots.length }], shift: 0 });
      return knotPlace(program, axis, x, knot, model.extrapolate === "linear");
    }
    const { levels } = features.find(({ name }) => name === axis.feature) as CategoryFeature;
    return levelPlace(program, axis, { code: x, levels: levels.length });
  };
  const placeOn = (axis: Axis): Place => {
    const key = JSON.stringify(axis);
    if (!places.has(key)) places.set(key, locate(axis));
    return places.get(key) as Place;
  };
  const shift = offset === null ? [] : [program.input("o", dialect.number(dialect.name(offset)))];
  const links = model.intercepts.map((intercept, k) => {
    const label = model.intercepts.length > 1 ? model.classes?.[k] : undefined;
    const tables = model.components.flatMap((found) => (found.class === label ? found.tables : []));
    // A row without a node gets a table's average. With that taken out of the table, it gets 0.
    let constant = intercept;
    const terms = tables
      .filter(({ moved }) => !moved)
      .map((table) => {
        constant += table.average;
        const axes = table.axes.map(placeOn);
        return interpolate(dialect, axes, values.add({ axes, values: table.values, shift: table.average }));
      });
    return program.define("l", sum([dialect.double(real(constant)), ...terms, ...shift]));
  });
  unpacked.write();
  return links;
}

function labelOf(dialect: Dialect, label: Label): string {
  if (typeof label === "string") return dialect.text(label);
  // ClickHouse 18 has no word for true.
  return typeof label === "boolean" ? `(1 = ${Number(label)})` : String(label);
}

/** The columns of the result. Their labels are steps of the first layer, as all of the caller's text is. */
function results(
  program: Program,
  model: Model,
  links: string[],
  type: SQLOptions["type"],
  exposure: string | null,
): Step[] {
  const { dialect } = program;
  const classes = model.classes ?? [];
  const oneOf = (conditions: string[]): Step => {
    const labels = classes.map((label) => program.input("y", labelOf(dialect, label)));
    const cases = conditions.map((condition, k) => `WHEN ${condition} THEN ${labels[k]}`);
    return { name: "prediction", sql: `CASE ${cases.join(" ")} ELSE NULL END` };
  };
  const kind = outcomeOf(model).link;
  if (kind === "softmax") {
    const { shares, top } = softmax(program, links);
    const likeliest = oneOf(links.map((link) => `${link} = ${top}`));
    const columns = type === "class" ? [] : type === "link" ? links : shares;
    return [likeliest, ...columns.map((sql, k) => ({ name: `prediction[${classes[k]}]`, sql }))];
  }
  const [link] = links;
  if (type === "class") return [oneOf([`${link} <= 0`, `${link} > 0`])];
  if (exposure !== null) {
    const size = program.input("w", dialect.number(dialect.name(exposure)));
    // Engines raise an error for the logarithm of 0.
    const [test, sql] = type === "link" ? [">", `${link}+ln(${size})`] : [">=", `${exp(dialect, link)}*${size}`];
    return [{ name: "prediction", sql: dialect.when(`${size}${test}0`, sql, "NULL") }];
  }
  // Some engines' `greatest` would turn a NULL into the floor.
  const held = (inner: string, test: string, end: number | undefined): string =>
    end === undefined ? inner : dialect.when(`${link}${test}${real(end)}`, dialect.double(real(end)), inner);
  const bounded = held(held(link, "<", model.floor), ">", model.ceiling);
  const means = { identity: bounded, log: exp(dialect, link), logit: `1/(1+${exp(dialect, `-${link}`)})` };
  return [{ name: "prediction", sql: type === "link" ? link : means[kind] }];
}

function render(program: Program, columns: Step[], from: string): string {
  const { dialect } = program;
  const select = (steps: Step[]): string =>
    `SELECT ${steps.map(({ name, sql }) => (name === sql ? name : `\n  ${sql} AS ${name}`)).join(",")}`;
  const layers = program.layers(columns.map(({ sql }) => sql).join()).map(select);
  const result = select(columns.map(({ name, sql }) => ({ name: dialect.name(name), sql })));
  // ClickHouse 18 has no WITH for tables, and the parser of SQLite before 3.46 cannot nest deeply.
  if (dialect === DIALECTS.clickhouse) {
    return [...layers, result].reduce((inner, outer, k) => `${outer}\nFROM ${k === 0 ? inner : `(${inner})`}`, from);
  }
  const names = [from, ...layers.map(() => program.fresh("q"))];
  const parts = layers.map((layer, k) => `${names[k + 1]} AS (${layer}\nFROM ${names[k]}${dialect.fence})`);
  return `${result}\nFROM (WITH ${parts.join(",\n")}\nSELECT * FROM ${names.at(-1)}) AS ${program.fresh("q")}`;
}

/** One SELECT that computes `model.predict` for each row of a table, in a column `prediction`. */
export function toSQL(model: Model, options: SQLOptions): string {
  checkOptions(model, options);
  const dialect = DIALECTS[options.dialect];
  const from = nameParts(options.from) as string[];
  const keep = [...new Set(options.keep)];
  const offset = options.offset ?? (model.offset as string | null);
  const exposure = options.exposure ?? (model.exposure as string | null);
  const taken = [...from, ...keep, ...model.features.map(({ name }) => name), offset ?? "", exposure ?? ""];
  const program = new Program(dialect, taken);
  const values = new Pool(program, "v");
  const outputs = results(program, model, defineLinks(program, model, offset, values), options.type, exposure);
  const clash = keep.find((name) => outputs.some((output) => output.name.toLowerCase() === name.toLowerCase()));
  if (clash !== undefined) {
    throw new DpamError("BAD_OPTION", `Option "keep" cannot hold ${quote(clash)}, which is a column of the result.`);
  }
  const columns = [...keep.map((name) => ({ name, sql: program.input("a", dialect.name(name)) })), ...outputs];
  const write = (isPacked: boolean): string => {
    values.write(isPacked);
    return render(program, columns, from.map(dialect.name).join("."));
  };
  const plain = write(false);
  const fits = options.dialect !== "clickhouse" || byteLength(plain) <= CLICKHOUSE_BYTES - SPARE_BYTES;
  return fits || values.tables.length === 0 ? plain : write(true);
}

export function byteLength(sql: string): number {
  return new TextEncoder().encode(sql).length;
}

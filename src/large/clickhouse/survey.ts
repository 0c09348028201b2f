// The first pass: the columns' summaries, the categories' levels, and the sample.
import { sumOf } from "../../arrays.js";
import { isCategorical } from "../../data/columns.js";
import { codesOf } from "../../data/constraints.js";
import { hasNumberRole } from "../../data/roles.js";
import { LARGEST, toLevel } from "../../data/values.js";
import { DpamError, quote } from "../../errors.js";
import { BAD_EXPOSURE, UNEXPOSED } from "../../families/exposure.js";
import { DIALECTS, real } from "../../sql/dialects.js";
import { Program } from "../../sql/program.js";
import type { Label } from "../../types.js";
import { MOST_LABELS, MOST_LEVELS, type Summary, type Survey, type SurveyRequest, sourceChanged } from "../source.js";
import { type Reading, readingOf } from "./columns.js";
import type { Query } from "./server.js";

/** The table as one fit reads it. Its strings are SQL. */
export interface View {
  query: Query;
  table: string;
  /** A program whose names are not those of any column. */
  program(): Program;
  readings: Map<string, Reading>;
  /** Whether a row has a target, and a weight and an exposure above 0. */
  counts: string;
  /** Of the row's values. */
  hash: string;
}

/** What the first pass saw, which the later ones rely on. */
export interface Seen {
  rows: number;
  /** The sum of the rows' hashes. */
  checksum: string;
  /** For each category, the values of `Reading.value` that stand for each level. */
  spellings: Map<string, Map<string, string[]>>;
}

type Signal = AbortSignal | undefined;

/** `uniq` is an estimate, good to a few percent. */
const ESTIMATE_MARGIN = 1.2;

export async function viewOf(query: Query, table: string, request: SurveyRequest, signal: Signal): Promise<View> {
  const { select, categorical, numeric, target, weights, exposure } = request;
  const described = (await query(`DESCRIBE TABLE ${table}`, signal)) as [name: string, type: string][];
  const types = new Map(described.map(([name, type]) => [name, type]));
  const read = (name: string): Reading => {
    const isNumeric = numeric.includes(name) || hasNumberRole(request, name);
    const isCategory = categorical.includes(name) && name !== target;
    return readingOf(name, types.get(name) as string, isCategory ? "categorical" : isNumeric ? "numeric" : undefined);
  };
  const readings = new Map(select([...types.keys()]).map((name) => [name, read(name)]));
  const sizes = [weights, exposure].filter((name) => name !== undefined);
  const needs = [`NOT ${read(target).isGap}`, ...sizes.map((name) => `${read(name).value} > 0`)];
  // A gap has many bit patterns.
  const hashed = [...readings.values()].map((one) =>
    isCategorical(one) ? one.value : `if(${one.isGap}, inf, ${one.value})`,
  );
  return {
    query,
    table,
    program: () => new Program(DIALECTS.clickhouse, [...types.keys()]),
    readings,
    counts: `(${needs.join(" AND ")})`,
    hash: `cityHash64(${hashed})`,
  };
}

/** Names the columns of a SELECT. An answer would otherwise have each one's whole expression as its name. */
export function named(view: View, columns: readonly string[]): string {
  const program = view.program();
  return columns.map((sql) => `${sql} AS ${program.fresh("n")}`).join(", ");
}

async function summarise(view: View, request: SurveyRequest, signal: Signal) {
  const { target, weights, exposure } = request;
  const { readings, counts } = view;
  const total = readings.get(target) as Reading;
  const noTarget = total.isGap;
  const [weight, size] = [weights, exposure].map((name) =>
    name === undefined ? "1" : (readings.get(name) as Reading).value,
  );
  const weighed = `NOT ${noTarget} AND ${weight} > 0`;
  const whole = [
    `countIf(${counts})`,
    `countIf(${noTarget})`,
    `countIf(NOT ${noTarget} AND NOT (${weight} >= 0))`,
    `toString(sumIf(${view.hash}, ${counts}))`,
    `countIf(${weighed} AND NOT (${size} >= 0))`,
    isCategorical(total) ? "0" : `countIf(${weighed} AND ${size} = 0 AND ${total.value} != 0)`,
  ];
  const each = [...readings].map(([name, { type, value, isGap }]) => {
    const areCodes = type === "number" ? codesOf(request, name).map((code) => `${value} = ${real(code)}`) : [];
    const isPlain = [counts, ...[isGap, ...areCodes].map((test) => `NOT (${test})`)].join(" AND ");
    const over = (aggregate: string): string => `${aggregate}If(${value}, ${isPlain})`;
    const rest = isCategorical({ type })
      ? [over("uniq"), "0", "0", "0"]
      : ["0", over("min"), over("max"), `countIf(${counts} AND abs(${value}) > ${real(LARGEST)})`];
    return [`countIf(${counts} AND ${isGap})`, ...rest, ...areCodes.map((test) => `countIf(${counts} AND ${test})`)];
  });
  const [row = []] = await view.query(`SELECT ${named(view, [...whole, ...each.flat()])} FROM ${view.table}`, signal);
  const [rows = 0, droppedRows = 0, badWeights, , badExposures, unexposed] = row.map(Number);
  const refuse = (name: string | undefined, count: number, rule: string): void => {
    if (count > 0)
      throw new DpamError("BAD_VALUE", `Column ${quote(name)} has a bad value in ${count} of the rows: ${rule}.`);
  };
  refuse(weights, badWeights, "a weight cannot be negative or missing");
  refuse(exposure, badExposures, BAD_EXPOSURE);
  refuse(exposure, unexposed, UNEXPOSED);
  const summaries = new Map<string, Summary>();
  const left = row.slice(whole.length).map(Number);
  for (const [j, [name, { type }]] of [...readings].entries()) {
    const [missing = 0, distinct, min, max, huge, ...codeCounts] = left.splice(0, each[j].length);
    refuse(name, huge, `numbers must be finite and within ±${LARGEST}`);
    const isCounted = isCategorical({ type }) && distinct <= ESTIMATE_MARGIN * MOST_LEVELS;
    const range =
      missing + sumOf(codeCounts) < rows
        ? { min, max }
        : { min: Number.POSITIVE_INFINITY, max: Number.NEGATIVE_INFINITY };
    summaries.set(name, { type, missing, ...range, codeCounts, levels: isCounted ? new Map() : undefined });
  }
  return { rows, droppedRows, checksum: String(row[3]), summaries };
}

/** Fills in the summaries' levels, and returns their spellings. */
async function countLevels(view: View, rows: number, summaries: Map<string, Summary>, signal: Signal) {
  const counted = [...summaries].flatMap(([name, { levels, missing }]) =>
    levels
      ? [
          {
            name,
            levels,
            left: rows - missing,
            reading: view.readings.get(name) as Reading,
            spellings: new Map<string, string[]>(),
          },
        ]
      : [],
  );
  if (counted.length > 0) {
    const program = view.program();
    const [j, value] = [program.fresh("j"), program.fresh("v")];
    const found = await view.query(
      `SELECT ${j}, ${value}, count() FROM ${view.table}
ARRAY JOIN [${[...counted.keys()]}] AS ${j}, [${counted.map(({ reading }) => reading.value)}] AS ${value}
WHERE ${view.counts} GROUP BY ${j}, ${value}`,
      signal,
    );
    for (const [index, spelling, count] of found as [number, string, string][]) {
      const column = counted[index];
      const level = toLevel(column.reading.decode(spelling), column.name, 0);
      if (level === null) continue;
      column.levels.set(level, (column.levels.get(level) ?? 0) + Number(count));
      column.spellings.set(level, [...(column.spellings.get(level) ?? []), spelling]);
      column.left -= Number(count);
    }
  }
  for (const { name, levels, left } of counted) {
    if (left !== 0) throw sourceChanged(`column ${quote(name)} gained or lost values`);
    if (levels.size > MOST_LEVELS) (summaries.get(name) as Summary).levels = undefined;
  }
  return new Map(counted.map(({ name, spellings }) => [name, spellings]));
}

async function drawSample(view: View, rows: number, { sampleRows, seed }: SurveyRequest, signal: Signal) {
  const { table, counts, hash, readings } = view;
  // With the row's number, equal rows are drawn apart. One thread numbers them the same way each time.
  const drawn = `bitShiftRight(intHash64(cityHash64(${seed}, ${hash}, rowNumberInAllBlocks())), 11) < ${Math.ceil((2 ** 53 * sampleRows) / rows)}`;
  const values = [...readings.values()].map(({ value }) => value);
  const found = await view.query(
    `SELECT ${named(view, values)} FROM ${table} WHERE ${counts}${rows > sampleRows ? ` AND ${drawn}` : ""} ORDER BY ${hash}`,
    signal,
    { max_threads: "1" },
  );
  if (rows <= sampleRows && found.length !== rows) throw sourceChanged(`it had ${rows} rows, and then ${found.length}`);
  return Object.fromEntries([...readings].map(([name, { decode }], j) => [name, found.map((row) => decode(row[j]))]));
}

async function findLabels(view: View, target: string, signal: Signal): Promise<Label[]> {
  const { value, decode } = view.readings.get(target) as Reading;
  const sql = `SELECT DISTINCT ${named(view, [value])} FROM ${view.table} WHERE ${view.counts} LIMIT ${MOST_LABELS}`;
  const labels = (await view.query(sql, signal)).map(([found]) => decode(found));
  return [...new Set(labels.map((label) => (label instanceof Date ? label.getTime() : (label as Label))))];
}

export async function takeSurvey(
  view: View,
  request: SurveyRequest,
  signal: Signal,
): Promise<Omit<Survey, "measure" | "scan"> & Seen> {
  const found = await summarise(view, request, signal);
  return {
    ...found,
    spellings: await countLevels(view, found.rows, found.summaries, signal),
    labels: await findLabels(view, request.target, signal),
    sample: await drawSample(view, found.rows, request, signal),
  };
}

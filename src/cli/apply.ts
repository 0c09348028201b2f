// `dpam predict` and `dpam explain`: a model applied to a stream of rows.
import { DpamError, quote } from "../errors.js";
import { BATCH_ROWS } from "../io/formats/batch.js";
import type { Names } from "../io/names.js";
import type { FileOptions } from "../io/options.js";
import { levelsOf, matchFields, modelFields, type Wanted } from "../io/plan.js";
import { type Columns, readParts, toColumns } from "../io/read.js";
import { type Part, renameDuplicates } from "../io/table.js";
import type { Model } from "../model/model.js";
import type { PredictOptions } from "../model/options.js";
import type { Label } from "../types.js";
import { openModel, requestOf, roleName, sourceOf } from "./input.js";
import { checkPaths, save } from "./output.js";
import { RangeWatch } from "./range.js";
import { type Cells, delimited, json, type RowFormat } from "./rows.js";
import type { Context } from "./terminal.js";

export interface ApplyFlags extends FileOptions {
  out?: string;
  keep?: string[];
  json?: boolean;
  type?: PredictOptions["type"];
  offset?: string;
  exposure?: string;
  interval?: number;
  unseen?: PredictOptions["unseen"];
}

/** What a command adds to each row. */
interface Task {
  names: string[];
  roles: Pick<Model, "offset" | "exposure">;
  compute(data: Columns, rows: number): Cells[];
}

/** The name of a result that a multinomial model has for each class. */
const ofClass = (name: string, label: Label | undefined): string => (label === undefined ? name : `${name}[${label}]`);

/** The class of each of a model's links. */
const linksOf = ({ intercepts, classes }: Model): (Label | undefined)[] =>
  (intercepts.length > 1 && classes) || [undefined];

export function predictTask(model: Model, flags: ApplyFlags): Task {
  const { type, interval: level } = flags;
  const given = { offset: flags.offset, exposure: flags.exposure };
  const roles = {
    offset: roleName(model, "offset", given.offset),
    exposure: roleName(model, "exposure", given.exposure),
  };
  if (type === "class" && !model.classes) {
    throw new DpamError(
      "BAD_OPTION",
      `--type class needs a binomial or multinomial model, and this one is ${model.family}.`,
    );
  }
  if (level !== undefined) {
    if (!(level > 0 && level < 1))
      throw new DpamError("BAD_OPTION", "--interval must be above 0 and below 1, such as 0.9.");
    if (type === "link")
      throw new DpamError("BAD_OPTION", "--interval bounds the target, so it cannot go with --type link.");
    // Refuses a model without intervals before any row is read.
    if (!model.hasIntervals) model.interval([]);
  }
  const links = type === "class" ? [undefined] : linksOf(model);
  return {
    names: [...links.map((label) => ofClass("prediction", label)), ...(level ? ["lower", "upper"] : [])],
    roles,
    compute(data) {
      if (type === "class") return [model.predict(data, { type, ...given })];
      const values = model.predict(data, { type, ...given });
      const columns =
        links.length > 1 ? links.map((_, k) => values.filter((_, at) => at % links.length === k)) : [values];
      return [...columns, ...(level ? Object.values(model.interval(data, { level, ...given })) : [])];
    },
  };
}

export function explainTask(model: Model): Task {
  return {
    names: renameDuplicates([
      ...linksOf(model).map((label) => ofClass("intercept", label)),
      ...model.components.map((component) => ofClass(component.features.join(":"), component.class)),
    ]),
    roles: { offset: null, exposure: null },
    compute: (data, rows) => [
      ...model.intercepts.map((intercept) => new Float64Array(rows).fill(intercept)),
      ...model.explain(data).components.map(({ values }) => values),
    ],
  };
}

function formatOf({ out = "", json: asJson }: ApplyFlags): RowFormat {
  if (/\.(jsonl|ndjson)$/i.test(out)) return json(false);
  return asJson || /\.json$/i.test(out) ? json(true) : delimited(/\.tsv$/i.test(out) ? "\t" : ",");
}

/** A kept column gives way where its name is also a result's, as a feature's is in `explain`. */
function keptName(name: string, results: readonly string[]): string {
  return results.includes(name) ? keptName(`${name}_input`, results) : name;
}

async function* lines(
  parts: AsyncIterable<Part>,
  task: Task,
  format: RowFormat,
  see: (data: Columns, rows: number) => void,
): AsyncGenerator<string> {
  // Held until there are rows, so that a file refused at once leaves no output.
  let start: string | undefined;
  for await (const part of parts) {
    const kept = part.columns.filter(([{ type }]) => type === "raw").map(([{ name }]) => keptName(name, task.names));
    start ??= format.start([...kept, ...task.names]);
    for (let at = 0; at < part.rows; at += BATCH_ROWS) {
      const rows = Math.min(BATCH_ROWS, part.rows - at);
      const slice: Part["columns"] = part.columns.map(([wanted, values]) => [wanted, values.slice(at, at + rows)]);
      const inputs = slice.filter(([{ type }]) => type !== "raw");
      // A constant model reads no column, yet must learn how many rows there are.
      const data = inputs.length > 0 ? toColumns(inputs) : { rows: new Float64Array(rows) };
      const carried = slice.filter(([{ type }]) => type === "raw").map(([, values]) => values);
      yield start + format.rows([...carried, ...task.compute(data, rows)], rows);
      start = "";
      see(data, rows);
    }
  }
  yield start + format.end();
}

export async function applyCommand(
  taskOf: (model: Model, flags: ApplyFlags) => Task,
  [modelFile, file]: [string, string],
  flags: ApplyFlags,
  context: Context,
): Promise<void> {
  const { messages } = context;
  const { out = "-" } = flags;
  checkPaths([modelFile, file], [out], context);
  const model = await openModel(modelFile, context);
  const task = taskOf(model, flags);
  const fields = modelFields({ features: model.features, ...task.roles, version: model.version });
  const plan = (names: Names): Wanted[] => [
    ...[...new Set(names.list(flags.keep))].map((name): Wanted => ({ name, source: name, type: "raw" })),
    ...matchFields(names, fields),
  ];
  const request = requestOf(
    flags,
    fields.map(({ name }) => name),
    true,
    context,
  );
  const ranges = new RangeWatch(model);
  let done = 0;
  const see = (data: Columns, rows: number): void => {
    ranges.add(data);
    done += rows;
    if (out !== "-" || !context.stdout.isTTY) messages.progress(`${done.toLocaleString("en-US")} rows`);
  };
  const known = { notation: model.notation, levels: levelsOf(fields), unseen: flags.unseen };
  const parts = readParts(sourceOf(file, context), plan, { ...request, ...known });
  await save([[out, lines(parts, task, formatOf(flags), see)]], context.stdout);
  for (const name of ranges.strangers()) {
    messages.warn(
      `Most values of column ${quote(name)} lie far outside those that the model was fitted on. Are the units the same?`,
    );
  }
}

import { checkOptions } from "../api/options.js";
import { type Constraints, constrained } from "../data/constraints.js";
import { notationOf } from "../data/notation.js";
import { RESPONSE_ROLES, ROLES, type Role } from "../data/roles.js";
import { DpamError, quote } from "../errors.js";
import { fit as fitModel } from "../index.js";
import { openTable } from "../io/chunks.js";
import type { Request } from "../io/formats/batch.js";
import type { Names } from "../io/names.js";
import type { FileOptions } from "../io/options.js";
import { type Field, type Plan, selectColumns, type Wanted } from "../io/plan.js";
import type { Columns } from "../io/read.js";
import { fromTable } from "../large/files.js";
import { fitLarge } from "../large/fit.js";
import { LARGE_RULES, type LargeOptions } from "../large/options.js";
import type { Source } from "../large/source.js";
import type { FitOptions } from "../training/options.js";
import type { Notation } from "../types.js";
import { type ConstraintFlags, constraintsOf } from "./constraints.js";
import { deliver, explainRows, type Fitted, fieldsLike, type OutputFlags, readValidation } from "./fitting.js";
import { MODEL_FLAGS, pick, SOLVER_FLAGS } from "./flags.js";
import { requestOf } from "./input.js";
import { checkPaths } from "./output.js";
import { firstPipe, passReporter, readFiles, refusePipes } from "./tables.js";
import type { Context } from "./terminal.js";

export interface FitFlags extends FileOptions, OutputFlags, ConstraintFlags, Partial<Record<Role, string>> {
  target: string;
  features?: string[];
  exclude?: string[];
  categorical?: string[];
  numeric?: string[];
  interactions?: string[];
  validation?: string;
  stream?: boolean;
  sampleRows?: number;
}

type Roles = Pick<FitOptions, "features" | "exclude" | "categorical" | "numeric" | "interactions"> &
  Constraints &
  Pick<FitFlags, Role>;

/** The columns to read and their parts in the fit, under the file's own spelling of their names. */
function assign(names: Names, flags: FitFlags): [Wanted[], Roles] {
  const target = names.get(flags.target);
  const given: Partial<Record<Role, string>> = Object.fromEntries(
    ROLES.flatMap((role) => (flags[role] === undefined ? [] : [[role, names.get(flags[role])]])),
  );
  const ofResponse = RESPONSE_ROLES.map((role) => given[role]).filter((name) => name !== undefined);
  const ofFolds = [given.groups, given.time].filter((name) => name !== undefined);
  const excluded = names.list(flags.exclude);
  const features = flags.features && names.list(flags.features).filter((name) => !excluded.includes(name));
  const interactions = flags.interactions?.flatMap((list) => list.split(",")).map((term) => names.list([term], ":"));
  const constraints = constraintsOf(names, flags);
  const named = [...(interactions?.flat() ?? []), ...constrained(constraints).flatMap(([, own]) => own)];
  const clash = [...ofResponse, ...named].find((name) => excluded.includes(name));
  if (clash !== undefined) throw new DpamError("BAD_OPTION", `Column ${quote(clash)} is both used and excluded.`);

  const others = features ?? selectColumns(names, {}).map(({ name }) => name);
  const columns = [...ofResponse, ...others, ...ofFolds, ...named];
  // A column that is excluded as a feature may still make the folds.
  const wanted = selectColumns(names, {
    ...flags,
    columns,
    exclude: excluded.filter((name) => !ofFolds.includes(name)),
  });
  const typed = (type: string): string[] =>
    wanted.filter((column) => column.type === type && !ofResponse.includes(column.name)).map(({ name }) => name);
  const roles = {
    ...given,
    target,
    exclude: ofFolds.filter((name) => excluded.includes(name)),
    features,
    interactions,
    ...constraints,
    categorical: typed("category"),
    numeric: typed("number"),
  };
  for (const column of wanted) {
    if (column.name === target) column.type ??= "labels";
    else if (ofResponse.includes(column.name)) column.type = "number";
  }
  return [wanted, roles];
}

/** One run of the command. */
class Job {
  readonly #files: string[];
  readonly #flags: FitFlags;
  readonly #context: Context;
  readonly #settings: Partial<FitOptions>;
  readonly #request: Request;
  #roles: Roles | undefined;
  #validation: Columns | undefined;

  constructor(files: string[], flags: FitFlags, context: Context) {
    const {
      interactions: _,
      monotone: _ways,
      special: _codes,
      breaks: _breaks,
      validation: _file,
      ...settings
    } = pick(flags, [...MODEL_FLAGS, ...SOLVER_FLAGS]);
    checkOptions({ ...settings, sampleRows: flags.sampleRows }, LARGE_RULES, []);
    this.#files = files;
    this.#flags = flags;
    this.#context = context;
    this.#settings = { bands: flags.report !== undefined, ...settings };
    this.#request = requestOf(flags, [flags.target], false, context);
  }

  /** Streams if it is asked to, or if the table is too large for memory and streaming can help. */
  async run(): Promise<Fitted> {
    if (this.#flags.stream) return this.#streamed();
    try {
      return await this.#inMemory();
    } catch (error) {
      const isPaper = (this.#settings.solver ?? "auto") !== "auto";
      if (!(error instanceof DpamError && error.code === "TOO_LARGE") || isPaper) throw error;
      if (firstPipe(this.#files) !== undefined)
        throw new DpamError(error.code, `${error.message} A table in a file would be streamed.`);
    }
    this.#context.messages.say("The fit is too large for memory, so the table is streamed.");
    return this.#streamed();
  }

  /** The first file's spelling of the names holds. A file of records is asked about again as its keys turn up. */
  #plan(): Plan {
    let known: string[] = [];
    return (names) => {
      const [wanted, roles] = assign(names, this.#flags);
      if (known.every((name) => names.all.includes(name)))
        [known, this.#roles] = [wanted.map(({ name }) => name), roles];
      return wanted;
    };
  }

  async #options(fields: () => Field[], notation: Notation | undefined): Promise<FitOptions> {
    const [flags, roles] = [this.#flags, this.#roles as Roles];
    if (flags.validation !== undefined) {
      this.#validation ??= await readValidation(
        flags.validation,
        fields(),
        notation,
        roles.target,
        flags,
        this.#context,
      );
    }
    return { ...this.#settings, ...roles, validation: this.#validation };
  }

  async #inMemory(): Promise<Fitted> {
    const { messages } = this.#context;
    messages.progress("reading");
    const data = await readFiles(this.#files, this.#plan(), this.#request, this.#context);
    const options = await this.#options(() => fieldsLike(data), notationOf(data));
    const readAt = performance.now();
    const model = await fitModel(data, {
      ...options,
      onProgress: ({ stage, fraction }) => messages.progress(stage, fraction),
    }).catch(explainRows);
    return { model, shown: this.#validation ?? data, readAt };
  }

  async #streamed(): Promise<Fitted> {
    refusePipes(this.#files, "streaming takes several passes");
    const table = await openTable(this.#files, this.#plan(), this.#request);
    const options = await this.#options(
      () => Object.entries(table.types).map(([name, type]) => ({ name, type })),
      table.notation,
    );
    const readAt = performance.now();
    const source = fromTable(async () => table);
    let sample: Columns = {};
    const survey: Source["survey"] = async (request, watch) => {
      const found = await source.survey(request, watch);
      sample = found.sample as Columns;
      return found;
    };
    const onProgress = passReporter(this.#context.messages);
    const model = await fitLarge({ survey }, {
      ...options,
      sampleRows: this.#flags.sampleRows,
      onProgress,
    } as LargeOptions);
    return { model, shown: this.#validation ?? sample, readAt };
  }
}

export async function fitCommand(inputs: string[], flags: FitFlags, context: Context): Promise<void> {
  const job = new Job(inputs, flags, context);
  checkPaths([...inputs, flags.validation], [flags.out, flags.report], context);
  await deliver(() => job.run(), flags, context);
}

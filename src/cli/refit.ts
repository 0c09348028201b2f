// `dpam refit`: a saved model's problem, solved on another table.
import { checkOptions } from "../api/options.js";
import { REFIT_RULES, type RefitOptions, refit } from "../api/refit.js";
import { notationOf } from "../data/notation.js";
import { pickRoles, ROLES, type Role } from "../data/roles.js";
import { Names } from "../io/names.js";
import type { FileOptions } from "../io/options.js";
import { type Field, levelsOf, matchFields, modelFields } from "../io/plan.js";
import type { Model } from "../model/model.js";
import { refittable } from "../problem/check.js";
import { deliver, explainRows, type Fitted, fieldsLike, type OutputFlags, readValidation } from "./fitting.js";
import { pick, REFIT_FLAGS } from "./flags.js";
import { openModel, requestOf, targetField } from "./input.js";
import { checkPaths } from "./output.js";
import { readFiles } from "./tables.js";
import type { Context } from "./terminal.js";

export interface RefitFlags extends FileOptions, OutputFlags, Partial<Record<Role, string>> {
  exclude?: string[];
  validation?: string;
}

/** The columns to read, under the model's names and with its types. `refit` itself says which of them may be absent. */
function fieldsOf(model: Model, flags: RefitFlags, exclude: string[]): Field[] {
  const { roles } = refittable(model).problem;
  const features = modelFields({ features: model.features, offset: null })
    .filter(({ name }) => !exclude.includes(name))
    .map((field) => ({ ...field, optional: true }));
  const named = (name: string | true | null | undefined, spec: Omit<Field, "name">): Field[] =>
    typeof name === "string" ? [{ name, ...spec }] : [];
  const all = [
    ...targetField({ ...model, target: flags.target ?? model.target }, false),
    ...features,
    ...named(flags.weights ?? roles.weights, { type: "number" }),
    ...named(flags.frequencyWeights ?? roles.frequencyWeights, { type: "number" }),
    ...named(flags.offset ?? model.offset, { type: "number" }),
    ...named(flags.exposure ?? model.exposure, { type: "number" }),
    ...named(flags.groups ?? roles.groups, { optional: flags.groups === undefined }),
    ...named(flags.time ?? roles.time, { optional: flags.time === undefined }),
  ];
  return all.filter(({ name }, k) => all.findIndex((field) => field.name === name) === k);
}

export async function refitCommand(
  modelFile: string,
  files: string[],
  flags: RefitFlags,
  context: Context,
): Promise<void> {
  const { validation: validationFile, ...settings } = pick(flags, REFIT_FLAGS);
  checkOptions(settings, REFIT_RULES, []);
  checkPaths([modelFile, ...files, validationFile], [flags.out, flags.report], context);
  const old = await openModel(modelFile, context);
  const exclude = new Names(old.features.map(({ name }) => name)).list(flags.exclude);
  const fields = fieldsOf(old, flags, exclude);
  const { messages } = context;

  async function work(): Promise<Fitted> {
    messages.progress("reading");
    const expected = fields.map(({ name }) => name);
    const known = { notation: old.notation, levels: levelsOf(fields), unseen: "new" } as const;
    const request = { ...requestOf(flags, expected, false, context), ...known };
    const data = await readFiles(files, (names) => matchFields(names, fields), request, context);
    const validation =
      validationFile === undefined
        ? undefined
        : await readValidation(validationFile, fieldsLike(data), notationOf(data), expected[0], flags, context);
    const readAt = performance.now();
    const options: RefitOptions = {
      ...{ bands: flags.report !== undefined, ...settings, ...pickRoles(flags, ROLES), exclude, validation },
      onProgress: ({ stage, fraction }) => messages.progress(stage, fraction),
    };
    return { model: await refit(old, data, options).catch(explainRows), shown: validation ?? data, readAt };
  }
  await deliver(work, flags, context);
}

import { checkOptions } from "../api/options.js";
import { DpamError } from "../errors.js";
import type { Request } from "../io/formats/batch.js";
import { gather, joinBytes, readBytes, type Source } from "../io/formats/bytes.js";
import { markedEncoding } from "../io/formats/text.js";
import { MAX_DOCUMENT } from "../io/limits.js";
import { type FileOptions, READ_RULES } from "../io/options.js";
import { type Field, matchFields, modelFields } from "../io/plan.js";
import { type Columns, readWhole } from "../io/read.js";
import { peek } from "../io/stream.js";
import { loadModel } from "../model/load.js";
import type { Model } from "../model/model.js";
import { FILE_FLAGS, pick } from "./flags.js";
import type { Context } from "./terminal.js";

export function sourceOf(path: string, { stdin, messages }: Context): Source {
  if (path !== "-") return path;
  if (stdin.isTTY) messages.say("Reading standard input. End it with Ctrl-D.");
  return stdin;
}

export function requestOf(flags: FileOptions, expected: string[], everyRow: boolean, { messages }: Context): Request {
  const options = pick(flags, FILE_FLAGS);
  checkOptions(options, READ_RULES, []);
  return { ...options, expected, everyRow, onWarning: messages.warn };
}

export async function openModel(path: string, context: Context): Promise<Model> {
  const [head, chunks] = await peek(readBytes(sourceOf(path, context)), 64, (chunk) => chunk.length);
  const top = joinBytes(head);
  // PowerShell writes redirected output as UTF-16.
  const decoder = new TextDecoder(markedEncoding(top));
  if (/^\s*[^\s{]/.test(decoder.decode(top))) {
    throw new DpamError(
      "BAD_MODEL",
      `${JSON.stringify(path)} is not a dpam model. The model comes first, then the table.`,
    );
  }
  return loadModel(decoder.decode(joinBytes(await gather(chunks, "The model file", MAX_DOCUMENT))));
}

/** The column of a role: the flag's, or else that of the fit. */
export function roleName(model: Model, role: "offset" | "exposure", given: string | undefined): string | null {
  const name = given ?? model[role];
  if (name !== true) return name;
  throw new DpamError(
    "BAD_OPTION",
    `The model was fitted with an array of ${role}s. Name their column with --${role}.`,
  );
}

type Scored = Pick<Model, "features" | "offset" | "exposure" | "version" | "notation" | "target" | "classes">;

export function targetField({ target, classes }: Scored, optional: boolean): Field[] {
  if (target === null) return [];
  if (!classes || typeof classes[0] === "number") return [{ name: target, type: "number", optional }];
  const type = typeof classes[0] === "boolean" ? "boolean" : "category";
  return [{ name: target, type, levels: classes.map(String), optional }];
}

/** A whole table with a model's columns and its target, which may be `optional`, and these further columns of `numbers`. */
export function readScored(
  model: Scored,
  file: string,
  flags: FileOptions,
  context: Context,
  optional: boolean,
  numbers: string[] = [],
): Promise<Columns> {
  const fields = modelFields(model);
  for (const name of numbers) {
    if (name !== model.target && fields.every((field) => field.name !== name)) fields.push({ name, type: "number" });
  }
  const request = requestOf(
    flags,
    fields.map(({ name }) => name),
    false,
    context,
  );
  return readWhole(
    sourceOf(file, context),
    (names) => matchFields(names, [...fields, ...targetField(model, optional)]),
    { ...request, notation: model.notation },
  );
}

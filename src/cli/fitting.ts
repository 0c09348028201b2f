// What `dpam fit` and `dpam refit` share: the validation file, and what becomes of the model.
import { DpamError } from "../errors.js";
import type { Values } from "../io/cells/column.js";
import type { FileOptions } from "../io/options.js";
import { type Field, matchFields } from "../io/plan.js";
import { type Columns, readWhole } from "../io/read.js";
import type { Model } from "../model/model.js";
import type { Notation } from "../types.js";
import { withFlags } from "./flags.js";
import { requestOf, sourceOf } from "./input.js";
import { type Content, isStdout, print, save } from "./output.js";
import { renderPage } from "./report.js";
import { summaryJson, summaryText } from "./summary.js";
import type { Context } from "./terminal.js";

export interface OutputFlags {
  out?: string;
  report?: string;
  json?: boolean;
}

/** A column of the training table, as a field of another table that must be read alike. */
function fieldLike(name: string, values: Values): Field[] {
  if (values instanceof Float64Array) return values.every(Number.isNaN) ? [] : [{ name, type: "number" }];
  const sample = values.find((value) => value !== null);
  if (sample instanceof Date) return [{ name, type: "date" }];
  const levels = [...new Set<unknown>(values)].filter((value) => value !== null).map(String);
  return [{ name, type: typeof sample === "boolean" ? "boolean" : "category", levels }];
}

export const fieldsLike = (data: Columns): Field[] =>
  Object.entries(data).flatMap(([name, values]) => fieldLike(name, values));

export async function readValidation(
  file: string,
  training: Field[],
  notation: Notation | undefined,
  target: string,
  flags: FileOptions,
  context: Context,
): Promise<Columns> {
  const fields = training.map((field) => ({ ...field, optional: field.name !== target }));
  const label = (message: string): string => `In the validation file: ${message}`;
  const request = {
    ...requestOf(flags, [target], false, context),
    notation,
    onWarning: (text: string) => context.messages.warn(label(text)),
  };
  try {
    return await readWhole(sourceOf(file, context), (names) => matchFields(names, fields), request);
  } catch (error) {
    throw error instanceof DpamError ? new DpamError(error.code, label(error.message)) : error;
  }
}

/** The library counts rows as an array does, not as a file's lines. */
export function explainRows(error: unknown): never {
  if (!(error instanceof DpamError && /\brow \d/.test(error.message))) throw error;
  throw new DpamError(error.code, `${error.message} Row 0 is the first row of data.`);
}

/** A model, with rows for its report to draw and the moment at which reading gave way to fitting. */
export interface Fitted {
  model: Model;
  shown: Columns;
  readAt: number;
}

/** Saves the model that `work` makes and its report, and prints its summary. */
export async function deliver(work: () => Promise<Fitted>, flags: OutputFlags, context: Context): Promise<void> {
  const { messages } = context;
  const { out, report } = flags;
  const started = performance.now();
  const { model, shown, readAt } = await work();
  const seconds = { read: (readAt - started) / 1000, fit: (performance.now() - readAt) / 1000 };
  messages.clear();
  model.diagnostics.warnings.map(withFlags).forEach(messages.warn);

  const files: [string, Content][] = [];
  if (out !== undefined) files.push([out, [`${JSON.stringify(model)}\n`]]);
  if (report !== undefined) files.push([report, [await renderPage(model, shown)]]);
  await save(files, context.stdout);
  const summary = (flags.json ? summaryJson : summaryText)(model, {
    seconds,
    out,
    report,
    warnings: messages.warnings,
  });
  await print(isStdout(out) || isStdout(report) ? context.stderr : context.stdout, [summary]);
}

// `dpam summary` and `dpam evaluate`.
import { DpamError } from "../errors.js";
import type { FileOptions } from "../io/options.js";
import { withFlags } from "./flags.js";
import { openModel, readScored, roleName } from "./input.js";
import { checkPaths, print } from "./output.js";
import { evaluationText, summaryJson, summaryText } from "./summary.js";
import type { Context } from "./terminal.js";

export interface EvaluateFlags extends FileOptions {
  json?: boolean;
  target?: string;
  offset?: string;
  exposure?: string;
  weights?: string;
  frequencyWeights?: string;
}

export async function summaryCommand(modelFile: string, flags: { json?: boolean }, context: Context): Promise<void> {
  const model = await openModel(modelFile, context);
  model.diagnostics.warnings.map(withFlags).forEach(context.messages.warn);
  await print(context.stdout, [(flags.json ? summaryJson : summaryText)(model)]);
}

export async function evaluateCommand(
  modelFile: string,
  file: string,
  flags: EvaluateFlags,
  context: Context,
): Promise<void> {
  checkPaths([modelFile, file], [], context);
  const model = await openModel(modelFile, context);
  const { target = model.target } = flags;
  if (target === null) {
    throw new DpamError(
      "BAD_OPTION",
      "The model was fitted with an array of targets. Name their column with --target.",
    );
  }
  const [offset, exposure] = (["offset", "exposure"] as const).map((role) => roleName(model, role, flags[role]));
  const { weights, frequencyWeights } = flags;
  const sizes = [weights, frequencyWeights].filter((name) => name !== undefined);
  const data = await readScored({ ...model, target, offset, exposure }, file, flags, context, false, sizes);
  const found = model.evaluate(data, {
    target,
    offset: flags.offset,
    exposure: flags.exposure,
    weights,
    frequencyWeights,
  });
  await print(context.stdout, [flags.json ? `${JSON.stringify(found, null, 2)}\n` : evaluationText(found)]);
}

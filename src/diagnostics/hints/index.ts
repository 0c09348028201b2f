// Warnings that the options may not say what the caller means. None of them changes a fit.
import type { Model } from "../../model/model.js";
import type { Rows } from "../../rows/rows.js";
import type { Context } from "../context.js";
import { codeHints } from "./codes.js";
import { familyHint } from "./family.js";
import { leakHints } from "./leaks.js";
import { offsetHint } from "./offset.js";
import { timeHints } from "./time.js";

/** `rows` stand at the model's links. */
export function hints(context: Context, rows: Rows, model: Model): string[] {
  const link = rows.ws.view(rows.eta, rows.length);
  // A wrong offset would make the family look wrong too.
  const ofTarget = offsetHint(context, link) ?? familyHint(context, link);
  return [
    ...leakHints(context, model, link),
    ...(ofTarget ? [ofTarget] : []),
    ...codeHints(context, rows),
    ...timeHints(context),
  ];
}

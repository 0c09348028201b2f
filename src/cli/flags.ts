// The flags that stand for options of `fit` and `readTable`. Their values are checked by those options' own rules.
import { type Command, InvalidArgumentError, Option } from "commander";
import { isDecimal } from "../data/values.js";
import { SOLVERS } from "../training/options.js";

type Parse = (text: string, before: never) => unknown;
type Flag = [usage: string, help: string, parse?: Parse];

function number(text: string): number {
  const parts = text.split("^");
  if (parts.length > 2 || !parts.every(isDecimal))
    throw new InvalidArgumentError("Write a number such as 0.01, 1e-3 or 2^-19.");
  return Number(parts[0]) ** Number(parts[1] ?? 1);
}

function perOrder(text: string): number | number[] {
  if (/^0,\d+$/.test(text) && text !== "0,0")
    throw new InvalidArgumentError("Write a decimal point; a comma parts the orders.");
  return text.includes(",") ? text.split(",").map(number) : number(text);
}

export const repeated = (text: string, before: string[] = []): string[] => [...before, text];

const DELIMITERS = new Map(
  Object.entries({ tab: "\t", "\\t": "\t", comma: ",", semicolon: ";", pipe: "|", space: " " }),
);

const NUMBER_FLAGS: Flag[] = [
  ["--weights <column>", "the weight of each row"],
  ["--frequency-weights <column>", "how many cases each row stands for"],
  ["--offset <column>", "a known term, added on the link scale"],
  ["--exposure <column>", "what the target is a total over, such as years insured; needs a log link"],
];

export const COLUMN_FLAGS: Flag[] = [
  ["--features <columns>", "use only these columns (default: all others)", repeated],
  ["--exclude <columns>", "leave these columns out", repeated],
  ["--categorical <columns>", "read these columns as categories", repeated],
  ["--numeric <columns>", "read these columns as numbers", repeated],
  ...NUMBER_FLAGS,
  ["--monotone <columns>", "columns with a direction, as in area:increasing,age:decreasing", repeated],
  ["--special <codes>", "values that are codes and not quantities, as in score:-9,-8", repeated],
  ["--breaks <values>", "make a column constant from each value to the next, as in age:21,25,30", repeated],
  ["--groups <column>", "hold out rows that share a value together, such as a patient's"],
  ["--time <column>", "tune on rows later than those trained on"],
];

export const MODEL_FLAGS: Flag[] = [
  ["--family <name>", "gaussian, binomial, multinomial, poisson, gamma, tweedie or quantile (default: by the target)"],
  ["--power <p>", "Tweedie's power, between 1 and 2 (default: 1.5)", number],
  ["--quantile <level>", "the quantile to fit, between 0 and 1 (default: 0.5)", number],
  ["--order <k>", "the most features in one component", number],
  ["--interactions <terms>", "only these interactions, as in age:income,age:region", repeated],
  ["--basis <kind>", "linear, constant or auto"],
  ["--knots <n>", "knots per feature; one per order as in 32,8", perOrder],
  ["--scale <kind>", "quantile, range, standard or none"],
  ["--extrapolate <kind>", "clamp or linear, outside the training range"],
  ["--rho <x>", "the smoothness penalty, as in 2^-19; or one per order (default: tuned)", perOrder],
  ["--lambda <x>", "the sparsity penalty; or one per order (default: tuned)", perOrder],
  ["--folds <n>", "tune by cross-validation with this many folds", number],
  ["--validation <file>", "tune on the rows of this file"],
  ["--effort <level>", "low for throughput, normal for a small model, high for the lowest loss (default: normal)"],
  ["--max-interactions <n>", "keep at most this many interactions (default: as validation says)", number],
  ["--smooth", "draw curves without spikes, at some cost in loss"],
  ["--purify", "move main effects out of the interactions (default: unless both penalties are given)"],
  ["--no-purify", "keep the blocks as they were fitted"],
  ["--bands", "save how sure each effect is; takes up to three times as long (default: with --report)"],
  ["--no-bands", "draw the report without bands"],
];

export const SOLVER_FLAGS: Flag[] = [
  ["--solver <name>", SOLVERS.join(", ")],
  ["--tolerance <x>", "the relative duality gap to reach (default: 1e-3)", number],
  ["--max-cycles <n>", "stop after this many backfitting cycles", number],
  ["--tau <x>", "a primal-dual solver's τ (default: chosen per block)", number],
  ["--alpha <x>", "a primal-dual solver's α (default: chosen per block)", number],
  ["--scans <n>", "scans of the data in each block update", number],
  ["--delta <x>", "δ of the concave conjugate solvers", number],
  ["--backend <name>", "wasm or ts"],
  ["--threads <n>", "the most threads to use", number],
  ["--seed <seed>", "the same seed gives the same model", (text) => (isDecimal(text) ? Number(text) : text)],
];

export const REFIT_COLUMN_FLAGS: Flag[] = [
  ["-t, --target <column>", "the column to predict"],
  ...NUMBER_FLAGS,
  ["--groups <column>", "rows of different groups are never taken for copies"],
  ["--time <column>", "rows of different times are never taken for copies"],
  ["--exclude <columns>", "leave these columns out, with their components", repeated],
];

export const REFIT_FLAGS: Flag[] = [
  ["--validation <file>", "score the new model, and set its intervals, on the rows of this file"],
  ["--purify", "move main effects out of the interactions (default: as in the fit)"],
  ["--tolerance <x>", "the relative duality gap to reach (default: as in the fit)", number],
  ...[...MODEL_FLAGS, ...SOLVER_FLAGS].filter(([usage]) =>
    /^--(no-purify|bands|no-bands|max-cycles|backend|threads|seed)\b/.test(usage),
  ),
];

export const FILE_FLAGS: Flag[] = [
  ["--sheet <name>", "a workbook's sheet, by name or number"],
  ["--encoding <name>", "such as windows-1250 or shift_jis"],
  ["--delimiter <char>", "a character, or tab or space", (text) => DELIMITERS.get(text) ?? text],
  ["--header-line <n>", "the line with the column names; 0 for none", number],
  ["--rename-duplicates", "call a second column NAME by the name NAME_2"],
  [
    "--decimal <mark>",
    "point or comma, for numbers such as 1,234",
    (text) => (text === "." ? "point" : text === "," ? "comma" : text),
  ],
  ["--date-order <order>", "dmy, mdy or ymd, for dates such as 03/04/21"],
  ["--missing <text>", "also read this text as a missing value; may be repeated", repeated],
];

export function addFlags(command: Command, heading: string, flags: readonly Flag[]): void {
  for (const [usage, help, parse] of flags) {
    const option = new Option(usage, help).helpGroup(heading);
    command.addOption(parse ? option.argParser(parse as (text: string, before: unknown) => unknown) : option);
  }
}

/** The given values of some flags, under their options' names. */
export function pick<T extends object>(values: T, flags: readonly Flag[]): Partial<T> {
  const names = flags.map(([usage]) => new Option(usage).attributeName());
  return Object.fromEntries(Object.entries(values).filter(([name]) => names.includes(name))) as Partial<T>;
}

/** A message of the library, with its options called by their flags. */
export function withFlags(message: string): string {
  const known = new Map(
    [COLUMN_FLAGS, MODEL_FLAGS, SOLVER_FLAGS, FILE_FLAGS].flat().map(([usage]) => {
      const option = new Option(usage);
      return [option.attributeName(), option.long];
    }),
  );
  return message.replace(/\b([Oo]ptions?|in|in both|(?<=in both "\w+" )and) "(\w+)"/g, (text, word, name) =>
    known.has(name) ? `${word} ${known.get(name)}` : text,
  );
}

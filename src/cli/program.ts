import { readFileSync } from "node:fs";
import { Command, CommanderError, Option } from "commander";
import { DpamError } from "../errors.js";
import { DIALECTS } from "../sql/dialects.js";
import { applyCommand, explainTask, predictTask } from "./apply.js";
import { evaluateCommand, summaryCommand } from "./assess.js";
import {
  addFlags,
  COLUMN_FLAGS,
  FILE_FLAGS,
  MODEL_FLAGS,
  REFIT_COLUMN_FLAGS,
  REFIT_FLAGS,
  repeated,
  SOLVER_FLAGS,
  withFlags,
} from "./flags.js";
import { ClosedPipe } from "./output.js";
import { reportCommand } from "./report.js";
import { sqlCommand } from "./sql.js";
import { type Context, harmless, Messages, type Streams } from "./terminal.js";

const TABLE = "a table: CSV, TSV, JSON, JSON Lines, Parquet or xlsx, zipped or not; - is standard input";
const MODEL = "a model saved by dpam fit --out";
const OFFSET = ["--offset <column>", "the offset's column (default: that of the fit)"] as const;
const EXPOSURE = ["--exposure <column>", "the column that a predicted rate is multiplied by"] as const;
const FILES = "Reading the table (each is detected unless given):";

const EXAMPLES = {
  fit: [
    "dpam fit houses.csv --target price --out model.json",
    "dpam fit houses.xlsx --sheet 2024 --target price --categorical zip --report report.html",
    "dpam fit claims.parquet --target claims --family poisson --exposure years",
    "dpam fit 2023.parquet 2024.parquet --target fare --stream",
    "dpam fit houses.csv --target price --order 2 --knots 32,8 --rho 2^-19 --lambda 0.01",
  ],
  refit: ["dpam refit model.json houses.csv --out new.json"],
  predict: [
    "dpam predict model.json new.csv --keep id --out predictions.csv",
    "dpam predict model.json new.csv --interval 0.9",
    "cat new.jsonl | dpam predict model.json - --type class",
  ],
  explain: ["dpam explain model.json new.csv --keep id"],
  evaluate: ["dpam evaluate model.json test.csv"],
  summary: ["dpam summary model.json"],
  report: ["dpam report model.json test.csv --out report.html"],
  sql: ["dpam sql model.json --dialect postgres --from houses --keep id"],
};

const examples = (lines: string[]): string => `\nExamples:\n${lines.map((line) => `  ${line}\n`).join("")}`.trimEnd();

function addCommand(program: Command, name: keyof typeof EXAMPLES, description: string): Command {
  return program.command(name).description(description).addHelpText("after", examples(EXAMPLES[name]));
}

const typeOption = (): Option =>
  new Option("--type <type>", "a mean or probability, the link, or the likelier class").choices([
    "response",
    "link",
    "class",
  ]);

function addFit(program: Command, context: Context): void {
  const command = addCommand(program, "fit", "fit a model to a table and print a summary")
    .argument("<file...>", `${TABLE}. Several files are one table`)
    .option("-t, --target <column>", "the column to predict (required)")
    .option("-o, --out <file>", "save the model here")
    .option("--report <file>", "write an HTML report here")
    .option("--json", "print the summary as JSON")
    .option("--stream", "read the files in passes, not into memory (default: only if they are too large)")
    .option("--sample-rows <n>", "the rows that a streamed fit tunes on (default: 200000)", Number)
    .action(async (files, flags) => {
      // Not a required option of the parser, which would then pass over a mistyped --targte.
      if (flags.target === undefined) throw new DpamError("BAD_OPTION", "Name the column to predict with --target.");
      // Only this command needs the solvers.
      await (await import("./fit.js")).fitCommand(files, flags, context);
    });
  addFlags(command, "Columns (lists are separated by commas):", COLUMN_FLAGS);
  addFlags(command, "Model:", MODEL_FLAGS);
  addFlags(command, "Solver:", SOLVER_FLAGS);
  addFlags(command, FILES, FILE_FLAGS);
}

function addRefit(program: Command, context: Context): void {
  const command = addCommand(program, "refit", "solve a model's components and penalties on another table")
    .argument("<model>", MODEL)
    .argument("<file...>", `${TABLE}. Several files are one table`)
    .option("-o, --out <file>", "save the new model here")
    .option("--report <file>", "write an HTML report here")
    .option("--json", "print the summary as JSON")
    .action(async (model, files, flags) => (await import("./refit.js")).refitCommand(model, files, flags, context));
  addFlags(command, "Columns (default: those of the fit):", REFIT_COLUMN_FLAGS);
  addFlags(command, "Solving:", REFIT_FLAGS);
  addFlags(command, FILES, FILE_FLAGS);
}

function addRowCommand(program: Command, name: "predict" | "explain", description: string, context: Context): Command {
  const command = addCommand(program, name, description)
    .argument("<model>", MODEL)
    .argument("<file>", TABLE)
    .option("-o, --out <file>", "write here, not to standard output")
    .option("--keep <columns>", "copy these input columns to the output", repeated)
    .option("--json", "write a JSON array, not CSV")
    .action((model, file, flags) =>
      applyCommand(name === "predict" ? predictTask : explainTask, [model, file], flags, context),
    );
  addFlags(command, FILES, FILE_FLAGS);
  return command;
}

function addAssessments(program: Command, context: Context): void {
  const command = addCommand(program, "evaluate", "score a model on a table that holds the target")
    .argument("<model>", MODEL)
    .argument("<file>", TABLE)
    .option("-t, --target <column>", "the target's column (default: that of the fit)")
    .option(...OFFSET)
    .option(...EXPOSURE)
    .option("--weights <column>", "the weight of each row (default: equal)")
    .option("--frequency-weights <column>", "how many cases each row stands for (default: 1)")
    .option("--json", "print the scores as JSON")
    .action((model, file, flags) => evaluateCommand(model, file, flags, context));
  addFlags(command, FILES, FILE_FLAGS);
  addCommand(program, "summary", "print the summary of a saved model")
    .argument("<model>", MODEL)
    .option("--json", "print the summary as JSON")
    .action((model, flags) => summaryCommand(model, flags, context));
}

function addReport(program: Command, context: Context): void {
  const command = addCommand(program, "report", "draw a model as one HTML page")
    .argument("<model>", MODEL)
    .argument("[file]", "a table with the target, to compare predictions with")
    .option("-o, --out <file>", "write here; - is standard output (required)")
    .action((model, file, flags) => {
      if (flags.out === undefined) throw new DpamError("BAD_OPTION", "Name the page to write with --out.");
      return reportCommand(model, file, flags, context);
    });
  addFlags(command, FILES, FILE_FLAGS);
}

function addSql(program: Command, context: Context): void {
  addCommand(program, "sql", "write a model as one SELECT, to predict in a database")
    .argument("<model>", MODEL)
    .addOption(new Option("--dialect <name>", "the database (required)").choices(Object.keys(DIALECTS)))
    .option("--from <table>", "the table or view to score (required)")
    .option("--keep <columns>", "copy these columns to the result", repeated)
    .addOption(typeOption())
    .option(...OFFSET)
    .option(...EXPOSURE)
    .option("-o, --out <file>", "write here, not to standard output")
    .action((model, flags) => {
      if (flags.dialect === undefined || flags.from === undefined) {
        throw new DpamError("BAD_OPTION", "Name the database with --dialect, and its table with --from.");
      }
      return sqlCommand(model, flags, context);
    });
}

/** The parser takes whatever follows a flag for its value, so `--out --json` would write a file of that name. */
function checkValues({ options }: Command, args: readonly string[]): void {
  const optionOf = (arg: string): Option | undefined => options.find(({ long, short }) => [long, short].includes(arg));
  for (const [at, arg] of args.entries()) {
    const next = args[at + 1] ?? "";
    if (!optionOf(arg)?.required || !(optionOf(next) || /^--[a-z]/.test(next))) continue;
    const advice = `If that is the value, write ${optionOf(arg)?.long}=${next}.`;
    throw new DpamError("BAD_OPTION", `${arg} needs a value, but ${next} follows it. ${advice}`);
  }
}

function build(args: readonly string[], context: Context): Command {
  const { version } = JSON.parse(readFileSync(new URL("../../package.json", import.meta.url), "utf8"));
  const program = new Command("dpam")
    .description("Fit doubly penalized ANOVA models: readable curves and interactions, from a table.")
    .version(version)
    .addHelpText("after", examples(Object.values(EXAMPLES).map(([first]) => first)))
    .exitOverride()
    .hook("preSubcommand", (_, command) => checkValues(command, args))
    .configureOutput({
      writeOut: (text) => context.stdout.write(text),
      writeErr: (text) => context.stderr.write(harmless(text)),
    });
  addFit(program, context);
  addRefit(program, context);
  addRowCommand(program, "predict", "write a prediction for each row", context)
    .addOption(typeOption())
    .addOption(
      new Option("--unseen <what>", "what a category that the model has not seen gets").choices(["average", "error"]),
    )
    .option(...OFFSET)
    .option(...EXPOSURE)
    .option("--interval <level>", "add the bounds that hold the target this often, such as 0.9", Number);
  addRowCommand(program, "explain", "write each component's part in each row's prediction", context);
  addAssessments(program, context);
  addReport(program, context);
  addSql(program, context);
  return program;
}

/** Runs the command line and returns its exit status: 0 done, 1 bad data or model, 2 bad usage. */
export async function run(args: readonly string[], streams: Streams): Promise<number> {
  const { stdout, stderr } = streams;
  const messages = new Messages(stderr);
  // A failed write is reported to its writer; without a listener it would also end the process.
  for (const stream of [stdout, stderr]) stream.on("error", () => {});
  const context: Context = {
    stdout,
    stderr,
    messages,
    get stdin() {
      return streams.stdin;
    },
  };
  try {
    await build(args, context).parseAsync(args, { from: "user" });
    return 0;
  } catch (error) {
    if (error instanceof ClosedPipe) return 0;
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    if (error instanceof DpamError) {
      messages.say(`error: ${withFlags(error.message)}`);
      return error.code === "BAD_OPTION" ? 2 : 1;
    }
    messages.say(`error: dpam failed unexpectedly (${String(error)}). Please report this, with the command.`);
    return 1;
  } finally {
    messages.clear();
  }
}

// Runs the peers, each in a process of its own on one thread.
import { spawnSync } from "node:child_process";
import { inCheckout } from "../process.js";
import type { Numbers } from "../synthetic.js";

export interface PeerResult {
  seconds: number;
  loss: number;
}

const env = { ...process.env, OMP_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1" };
/** By how to install a peer, the command that can load it. */
const commands = new Map<string, string | undefined>();

export function peerScript(name: string): string {
  return inCheckout(`bench/peers/${name}`);
}

export function toCsv(data: Numbers): string {
  const columns = Object.values(data);
  return `${[Object.keys(data), ...Array.from(columns[0], (_, i) => columns.map((column) => column[i]))].join("\n")}\n`;
}

/** The first of the candidates that runs the probe. */
function findCommand(install: string, candidates: string[], probe: string[]): string | undefined {
  if (!commands.has(install)) {
    const found = candidates.find((command) => spawnSync(command, probe, { env, stdio: "ignore" }).status === 0);
    if (!found) console.log(`A peer is absent. ${install}`);
    commands.set(install, found);
  }
  return commands.get(install);
}

function run<Result>(command: string | undefined, script: string, args: string[]): Result | undefined {
  if (!command) return undefined;
  const options = { env, encoding: "utf8", maxBuffer: 2 ** 28 } as const;
  const { status, stdout, stderr } = spawnSync(command, [peerScript(script), ...args], options);
  if (status !== 0) throw new Error(`${script} ${args.join(" ")} failed:\n${stderr}`);
  return JSON.parse(stdout);
}

/** The JSON that an R script prints, or undefined when the library that it needs is not installed. */
export function runR<Result = PeerResult>(library: string, script: string, ...args: string[]): Result | undefined {
  return run(
    findCommand(
      `Install it with: apt-get install r-cran-${library}`,
      ["Rscript"],
      ["-e", `find.package("${library}")`],
    ),
    script,
    args,
  );
}

export type Booster = "lightgbm" | "tuned-lightgbm" | "catboost";

/** A booster's test loss and time, which are NaN when it is not installed. The variable PYTHON names the interpreter. */
export function runBooster(file: string, booster: Booster): PeerResult {
  const library = booster.replace("tuned-", "");
  const install = `Set PYTHON to a Python that has ${library} and pandas.`;
  const python = findCommand(install, [process.env.PYTHON ?? "python3"], ["-c", `import ${library}, pandas`]);
  return run<PeerResult>(python, "boosters.py", [file, booster]) ?? { loss: Number.NaN, seconds: Number.NaN };
}

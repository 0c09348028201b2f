// The last release, built from its commit, so that one run can measure it beside the checkout.
import { execFileSync } from "node:child_process";
import { existsSync, mkdirSync, rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { fit } from "dpam";
import { inCheckout } from "./process.js";

const COMMIT = "0fbe555";

/** The address of the release's entry point. The first call builds it in build/release. */
export function releaseEntry(): string {
  const folder = inCheckout("build/release");
  // The bundle is the last thing that its build writes.
  if (!existsSync(join(folder, "dist/dpam.min.js"))) {
    console.error(`Building commit ${COMMIT} in build/release.`);
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder, { recursive: true });
    execFileSync("git", ["archive", "--output", join(folder, "source.tar"), COMMIT], { cwd: inCheckout("") });
    execFileSync("tar", ["-xf", "source.tar", "--exclude", "test"], { cwd: folder });
    symlinkSync(inCheckout("node_modules"), join(folder, "node_modules"));
    execFileSync("npm", ["run", "build"], { cwd: folder });
  }
  return pathToFileURL(join(folder, "dist/index.js")).href;
}

export async function releasedFit(): Promise<typeof fit> {
  return (await import(releaseEntry())).fit;
}

#!/usr/bin/env node
import { run } from "./program.js";

process.exitCode = await run(process.argv.slice(2), process);
// A refusal can come while the other end of the pipe is still open.
if (process.argv.includes("-")) process.stdin.destroy();

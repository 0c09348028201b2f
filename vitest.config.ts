import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

/** These replace a module or a prototype's method. All others share a worker's modules, and so its compiled code. */
const MOCKING = ["test/certificate/dual-point.test.ts", "test/fit/faults.test.ts", "test/large/command.test.ts"];
const OWN_COMMAND = ["test/browser/**", "test/clickhouse/**", "test/install/**"];

export default defineConfig({
  test: {
    maxWorkers: Math.max(availableParallelism() - 1, 2),
    testTimeout: 120_000,
    hookTimeout: 120_000,
    projects: [
      {
        extends: true,
        test: { name: "shared", include: ["test/**/*.test.ts"], exclude: [...OWN_COMMAND, ...MOCKING], isolate: false },
      },
      { extends: true, test: { name: "isolated", include: MOCKING } },
    ],
  },
});

import { readdirSync, readFileSync } from "node:fs";
import { posix } from "node:path";
import { expect, test } from "vitest";

/** A folder of src/, or a file at its top, may import only from those before it. docs/architecture.md says why. */
const ORDER =
  `types arrays errors pace kernels families data model basis solvers rows objective backfit training effects tune diagnostics problem parallel api
  load predict index io report sql large pool cli`.split(/\s+/);

const root = new URL("../../src/", import.meta.url);
const files = readdirSync(root, { recursive: true })
  .map((file) => file.replaceAll("\\", "/"))
  .filter((file) => /(?<!\.d)\.ts$/.test(file));

/** Each file's imports within src/, those of types included. */
const imports = new Map(
  files.map((file) => {
    const found = readFileSync(new URL(file, root), "utf8").matchAll(/(?:from|import)\s*\(?"(\.[^"]*)\.js"/g);
    return [file, [...found].map(([, path]) => posix.join(posix.dirname(file), `${path}.ts`))];
  }),
);

/** One cycle of a graph, as a path that ends where it began. */
function cycleOf(graph) {
  const done = new Set();
  const visit = (node, path) => {
    if (path.includes(node)) return [...path.slice(path.indexOf(node)), node];
    if (done.has(node)) return undefined;
    for (const next of graph.get(node) ?? []) {
      const cycle = visit(next, [...path, node]);
      if (cycle) return cycle;
    }
    done.add(node);
  };
  return [...graph.keys()].map((node) => visit(node, [])).find(Boolean);
}

test("no file imports itself by way of others", () => {
  expect(imports.get("api/fit.ts")).toContain("api/finish.ts");
  expect(cycleOf(new Map(Object.entries({ a: ["b"], b: ["c"], c: ["b"] })))).toEqual(["b", "c", "b"]);
  expect(cycleOf(imports)).toBeUndefined();
});

test("folders import only from those before them", () => {
  const rank = (file) => ORDER.indexOf(file.split(/[/.]/)[0]);
  const wrong = [...imports].flatMap(([file, targets]) =>
    targets.filter((target) => rank(target) > rank(file)).map((target) => `${file} → ${target}`),
  );
  expect(files.filter((file) => rank(file) < 0)).toEqual([]);
  expect(wrong).toEqual([]);
});

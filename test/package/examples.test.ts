import { readFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";
import { expect, test } from "vitest";
import { pagesOf } from "./manual.js";

const root = fileURLToPath(new URL("../..", import.meta.url));

/** What an example may take for granted. */
const GIVEN = `
  declare const fit: typeof import("dpam").fit;
  declare const model: import("dpam").Model;
  declare const rows: object[], testRows: object[], tables: object[][], saved: string;
  declare const element: HTMLElement, output: HTMLElement, fileInput: { files: File[] };
  declare function show(value: unknown): void;
`;

/** A page's examples as one module. Each sees the names of those before it, and may declare them again. */
function moduleOf(page) {
  const blocks = [...readFileSync(join(root, page), "utf8").matchAll(/^```[jt]s\n(.*?)^```/gms)];
  const imports = new Set();
  const bodies = blocks.map(([, code]) =>
    code.replace(/^import ([^;]*) from (".*");/gm, (line, names, from) => {
      if (!names.startsWith("{")) imports.add(line);
      else for (const name of names.match(/\w[\w ]*\w|\w/g)) imports.add(`import { ${name} } from ${from};`);
      return "";
    }),
  );
  // One name may come from two entry points.
  const unique = new Map([...imports].map((line) => [line.split(" from ")[0], line]));
  return `export {};\n${[...unique.values()].join("\n")}\n${bodies.map((body) => `{\n${body}`).join("")}${"}".repeat(bodies.length)}`;
}

test("the manual's examples compile under strict TypeScript", () => {
  const sources = new Map(pagesOf(root).map((page) => [join(root, `${page}.ts`), moduleOf(page)]));
  sources.set(join(root, "given.d.ts"), GIVEN);
  sources.set(join(root, "wrong.ts"), "model.diagnostics.validation.score;");
  const options = { strict: true, module: ts.ModuleKind.NodeNext, target: ts.ScriptTarget.ES2023, types: ["node"] };
  const host = ts.createCompilerHost(options);
  const { readFile } = host;
  host.readFile = (name) => sources.get(join(name)) ?? readFile(name);
  const program = ts.createProgram([...sources.keys()], options, host);
  const faults = [...sources.keys()].flatMap((name) => {
    const file = program.getSourceFile(name);
    return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map((fault) => {
      const line = file.text.split("\n")[file.getLineAndCharacterOfPosition(fault.start).line];
      return `${name.slice(root.length, -3)}: ${line.trim()} ${ts.flattenDiagnosticMessageText(fault.messageText, " ")}`;
    });
  });
  expect(faults).toEqual([expect.stringMatching(/^wrong: .*possibly 'undefined'/)]);
});

// A browser cannot resolve the bare imports in dist/, so a page with no bundler gets the core as one file.
import { chmodSync, readFileSync } from "node:fs";
import { build } from "esbuild";

const read = (path: string): string => readFileSync(new URL(`../${path}`, import.meta.url), "utf8");
const { version } = JSON.parse(read("package.json"));
// Their licences ask that a copy carry them. seedrandom's is the comment that opens its source.
const notices = [
  `dpam ${version}\n${read("LICENSE")}`,
  `seedrandom\n${/\/\*([\s\S]*?)\*\//.exec(read("node_modules/seedrandom/seedrandom.js"))?.[1]}`,
  "@assemblyscript/loader: the AssemblyScript authors, under the Apache License 2.0.\nhttps://www.apache.org/licenses/LICENSE-2.0",
];

await build({
  entryPoints: ["dist/index.js"],
  outfile: "dist/dpam.min.js",
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  footer: { js: `/*!\n${notices.join("\n")}\n*/` },
  logLevel: "warning",
});

// A fit waits for a new worker thread, which loads one file in a third of the time that it takes for a hundred.
for (const worker of ["dist/parallel/worker.js", "dist/pool/worker.js"]) {
  await build({
    entryPoints: [worker],
    outfile: worker,
    allowOverwrite: true,
    bundle: true,
    format: "esm",
    packages: "external",
    logLevel: "warning",
  });
}

// npx makes the command executable only when it first links it, and tsc does not.
chmodSync("dist/cli/main.js", 0o755);

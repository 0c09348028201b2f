// The defaults' error against simulated truths, and how well their bands hold them, beside mgcv's:
//   npm run bench:truth -- [PATTERN] [--seeds N] [--release]
import { parseArgs } from "node:util";
import { type FitOptions, fit, type Model } from "dpam";
import { type Cell, figure, printTable, ratio } from "./markdown.js";
import { releasedFit } from "./release.js";
import { geometricMean, mean, rmse } from "./statistics.js";
import { converged } from "./timing.js";
import { type Coverage, coverage, gamCurve, ownCurve } from "./truth/bands.js";
import { fitGams } from "./truth/mgcv.js";
import { drawSample, type Sample } from "./truth/sample.js";
import { SUITE, type Truth } from "./truth/suite.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { seeds: { type: "string", default: "4" }, release: { type: "boolean" } },
});
const pattern = new RegExp(positionals[0] ?? "");
const released = values.release ? await releasedFit() : undefined;

/** The root mean square over the test rows of all samples. */
function errorOf(links: ArrayLike<number>[], samples: Sample[]): number {
  return Math.hypot(...samples.map(({ link }, k) => rmse(links[k], link))) / Math.sqrt(samples.length);
}

async function fitAll(
  fitter: typeof fit,
  truth: Truth,
  samples: Sample[],
  more?: Partial<FitOptions>,
): Promise<Model[]> {
  const { noise, categorical } = truth;
  const family = typeof noise === "number" ? "gaussian" : noise;
  const models = [];
  for (const { train } of samples) {
    models.push(converged(await fitter(train, { target: "y", family, categorical, threads: 1, ...more })));
  }
  return models;
}

function ownError(models: Model[], samples: Sample[]): number {
  return errorOf(
    models.map((model, k) => model.predict(samples[k].test, { type: "link" })),
    samples,
  );
}

const lines: Cell[][] = [];
const ratios: number[][] = released ? [[], []] : [[]];
const bands: { label: Cell[]; found: Coverage[] }[] = [];
for (const truth of SUITE.filter(({ name, rows }) => pattern.test(`${name} ${rows}`))) {
  const samples = Array.from({ length: Number(values.seeds) }, (_, seed) => drawSample(truth, seed));
  const gams = await fitGams(truth, samples);
  const peer = gams
    ? errorOf(
        gams.map(({ link }) => link),
        samples,
      )
    : Number.NaN;
  const models = await fitAll(fit, truth, samples, { bands: true });
  const errors = [ownError(models, samples)];
  if (released) errors.push(ownError(await fitAll(released, truth, samples), samples));
  const found = [coverage(truth, samples, models, ownCurve), coverage(truth, samples, gams ?? [], gamCurve)];
  bands.push({ label: [truth.name, truth.rows.toLocaleString("en")], found });
  for (const [k, error] of errors.entries()) ratios[k].push(error / peer);
  const sizes = [truth.rows.toLocaleString("en"), figure(errors[0]), figure(peer)];
  lines.push([truth.name, ...sizes, ...errors.map((error) => ratio(error / peer))]);
}
printTable(
  `Error against the true link, within the training range, over ${values.seeds} seeds`,
  ["truth", "rows", "dpam", "mgcv", "dpam ÷ mgcv", ...(values.release ? ["last release ÷ mgcv"] : [])],
  [
    ...lines,
    ["geometric mean", "", "", "", ...ratios.map((column) => ratio(geometricMean(column)))],
    ["worst", "", "", "", ...ratios.map((column) => ratio(Math.max(...column)))],
  ],
);

const cells = (found: Coverage[]): Cell[] => found.flatMap(({ covered, width }) => [ratio(covered), figure(width)]);
const average = (k: number, key: keyof Coverage): number => mean(bands.map(({ found }) => found[k][key]));
printTable(
  "90% bands: the share of rows where they hold the true curves, and their width over the curves' error",
  ["truth", "rows", "dpam covers", "dpam width", "mgcv covers", "mgcv width"],
  [
    ...bands.map(({ label, found }) => [...label, ...cells(found)]),
    ["mean", "", ...cells([0, 1].map((k) => ({ covered: average(k, "covered"), width: average(k, "width") })))],
  ],
);

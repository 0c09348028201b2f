import { choose, Planner, type Style } from "../basis/plan.js";
import { featureNames, readDataset } from "../data/dataset.js";
import { type Data, toTable } from "../data/table.js";
import { Workspace } from "../kernels/workspace.js";
import type { Model } from "../model/model.js";
import { Pace } from "../pace.js";
import { assemble } from "./assemble.js";
import { Description } from "./describe.js";
import { FAMILIES, nullIntercept, standardize } from "./family.js";
import { checkOptions, type FitOptions, RULES } from "./options.js";
import { ofOrder, Training } from "./run.js";
import { constantLink, rowScores, sumOf, toScore } from "./score.js";
import { solve } from "./solve.js";

export async function fit(data: Data, options: FitOptions): Promise<Model> {
  checkOptions(options, RULES, ["target"]);
  const start = performance.now();
  const pace = new Pace(options.signal);
  const table = toTable(data);
  const dataset = await readDataset(table, featureNames(table, options), options, pace);
  const standard = standardize(dataset.response);
  const { unit, spread, response } = standard;
  const ws = await Workspace.open(options.backend);
  try {
    const planner = new Planner(dataset.columns);
    const all = dataset.columns.map((_, j) => j);
    const plans = Array.from({ length: options.order ?? 2 }, (_, k) => {
      const steps = options.basis === "constant";
      const style: Style = {
        knots: ofOrder([options.knots ?? [32, 12]].flat(), k + 1),
        evenKnots: true,
        hinges: !steps,
        steps,
        sharp: true,
        scale: options.scale ?? "quantile",
        weighting: null,
        levels: 32,
      };
      return choose(all, k + 1).flatMap((features) => planner.terms(features, style));
    }).flat();
    const run = new Training(ws, dataset.columns, standard, pace).start();
    await run.use(plans);
    const rho = options.rho ?? (unit * spread) / 2 ** 14;
    const lambda = options.lambda ?? (unit * spread) / 2 ** 6;
    run.penalize({ rho: [rho].flat().map((x) => x / unit), lambda: [lambda].flat().map((x) => x / unit) });
    const { tolerance = 1e-3, maxCycles = 10000 } = options;
    const outcome = await solve(
      run,
      {
        tolerance,
        maxCycles,
        onCycle: (point) =>
          options.onProgress?.({
            stage: "fitting",
            fraction: 0,
            seconds: (performance.now() - start) / 1000,
            ...point,
            objective: point.objective * unit * unit,
          }),
      },
      options,
      unit,
    );
    const solution = run.solution();
    const rows = response.y.length;
    const score = (link: Float64Array): number =>
      toScore(sumOf(rowScores(response, link)) / rows, response.family, unit);
    return assemble(solution, dataset, standard, new Description(dataset.columns), options, {
      ...outcome,
      objective: outcome.objective * unit * unit,
      trace: outcome.trace.map((point) => ({ ...point, objective: point.objective * unit * unit })),
      tolerance,
      rho: rho as number,
      lambda: lambda as number,
      solver: options.solver ?? "auto",
      backend: ws.backend,
      rows,
      droppedRows: dataset.droppedRows,
      droppedColumns: dataset.droppedColumns,
      coefficients: sumOf(solution.pieces.map((piece) => piece.nonzeros)),
      training: {
        metric: FAMILIES[response.family].metric,
        score: score(ws.view(run.problem.eta, rows)),
        baseline: score(constantLink(response, nullIntercept(response))),
      },
      tuning: [],
      warnings: dataset.warnings,
    });
  } finally {
    ws.close();
  }
}

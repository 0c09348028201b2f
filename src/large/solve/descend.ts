// The outer loop: scan all rows at the current point, certify it, and move to the optimum of the surrogate there.
import type { Goal, Outcome, Problem } from "../../objective/problem.js";
import type { Sparse } from "../../solvers/lasso.js";
import type { TracePoint } from "../../types.js";
import type { Link, Scan, ScanRequest } from "../source.js";
import { certify } from "./certificate.js";
import { Surrogate } from "./surrogate.js";
import { type Totals, toMeans, type Visit } from "./totals.js";

/** After a step that raised the objective, the stand-in Hessian counts this many times over. Each good step halves that. */
const STIFFENING = 3;
/** A rise of the objective by this share is the rounding of a long sum. */
const ROUNDING = 1e-11;
/** This many scans in a row that improve neither the gap nor the objective mean that rounding is all that is left. */
const PATIENCE = 6;
/** Least squares has a gap of at least (1 − s)² at the scale s, so a certificate has 1 − s under about this·√tolerance. */
const NEAR = 0.7;
/** A scale in between, which only makes the early gaps tighter. */
const FAR = 0.7;

export interface Start {
  intercepts: number[];
  /** The terms' coefficients. */
  supports: Sparse[];
}

export interface Descent extends Outcome {
  /** The point that the terms are left at. */
  visit: Visit;
  supports: Sparse[];
}

function linksOf({ ws, terms }: Problem, totals: Totals, intercepts: number[]): Link[] {
  const links = intercepts.map((intercept): Link => ({ intercept, tables: new Array(totals.grids).fill(null) }));
  for (const term of terms) {
    if (term.norm > 0) links[term.link].tables[totals.gridOf(term)] = ws.view(term.values, term.block.nodes).slice();
  }
  return links;
}

/** At the scale 1 the dual value needs no rows: it is the loss plus the mean of r·(η − offset). */
function wholeDual(links: Link[], { loss, residuals }: Pick<Visit, "loss" | "residuals">): number {
  let value = loss;
  for (const [link, { intercept, tables }] of links.entries()) {
    const { total, nodes } = residuals[link];
    value += intercept * total;
    for (const [grid, table] of tables.entries())
      value += table?.reduce((sum, x, i) => sum + x * nodes[grid][i], 0) ?? 0;
  }
  return value;
}

/** `problem` holds the sample's rows, and terms whose Grams are those of all rows. A cycle is a scan. */
export async function descend(
  problem: Problem,
  totals: Totals,
  start: Start,
  scan: (request: ScanRequest) => Promise<Scan>,
  { tolerance, maxCycles, onCycle }: Goal,
): Promise<Descent> {
  const { ws, rows, terms } = problem;
  const surrogate = new Surrogate(problem, totals, start.supports);
  const near = 1 - NEAR * Math.sqrt(tolerance);
  const scales = near > FAR ? [near, FAR, 0] : [near, 0];

  async function visitAt(intercepts: number[]): Promise<Visit> {
    const links = linksOf(problem, totals, intercepts);
    const found = await scan({ links, scales, curvatures: !rows.family.isQuadratic });
    const mean = (sum: number): number => sum / totals.weight + totals.constant;
    const [loss, residuals] = [mean(found.loss), toMeans(found.residuals, totals.weight)];
    const duals = scales.map((scale, k) => ({ scale, value: mean(found.duals[k]) }));
    duals.unshift({ scale: 1, value: wholeDual(links, { loss, residuals }) });
    const curvatures = toMeans(found.curvatures, totals.weight);
    const values = terms.map(({ block, values }) => ws.view(values, block.nodes).slice());
    const objective = loss + problem.penalty();
    return { values, intercepts, loss, objective, residuals, curvatures, duals, balance: found.balance };
  }

  /** Returns what puts the terms back where they are. */
  function remember(): () => void {
    const saved = surrogate.steps.map(({ term: { block, values, norm, l1, nonzeros }, support }) => ({
      values: ws.view(values, block.nodes).slice(),
      measures: { norm, l1, nonzeros },
      support,
    }));
    return () => {
      for (const [k, step] of surrogate.steps.entries()) {
        ws.view(terms[k].values, saved[k].values.length).set(saved[k].values);
        Object.assign(step.term, saved[k].measures);
        step.support = saved[k].support;
      }
    };
  }

  const trace: TracePoint[] = [];
  let visit = await visitAt(start.intercepts);
  let proof = await certify(problem, totals, visit, tolerance, 0);
  let [stiffness, recoveries, idle] = [1, 0, 0];
  for (let cycle = 1; ; cycle++) {
    const { objective } = visit;
    const { gap } = proof;
    trace.push({ cycle, epochs: cycle, objective, gap });
    onCycle?.(trace[cycle - 1]);
    if (gap <= tolerance || cycle >= maxCycles || idle >= PATIENCE) {
      const status = gap <= tolerance ? "converged" : idle >= PATIENCE ? "stalled" : "max-cycles";
      const supports = surrogate.steps.map(({ support }) => support);
      return { status, objective, gap, cycles: cycle, recoveries, trace, visit, supports };
    }

    const restore = remember();
    const next = await visitAt(await surrogate.minimise(visit, stiffness));
    const isGood = next.objective <= objective + ROUNDING * (objective + Math.abs(totals.constant));
    surrogate.hessian.learn(visit, next, isGood);
    if (isGood) {
      visit = next;
      proof = await certify(problem, totals, visit, tolerance, proof.dual);
      stiffness = Math.max(stiffness / 2, 1);
    } else {
      restore();
      stiffness *= idle > 0 || !rows.family.isQuadratic ? STIFFENING : 1;
      recoveries++;
    }
    idle = proof.gap < 0.99 * gap || visit.objective < objective * (1 - ROUNDING) ? 0 : idle + 1;
  }
}

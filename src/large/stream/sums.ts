// The sums of the passes after the survey, a batch at a time, on the kernels.
import type { Family } from "../../families/family.js";
import { familyOf } from "../../families/index.js";
import { advance, type Pointer } from "../../kernels/pointer.js";
import type { Workspace } from "../../kernels/workspace.js";
import { lossOf } from "../../rows/loss.js";
import { balanceAt } from "../../training/balance.js";
import { writeLink } from "../links.js";
import { addMoments, slotCount } from "../moments.js";
import type { Frame, Measures, NodeSums, Scan, ScanRequest } from "../source.js";
import type { Batch } from "./batch.js";

export interface Summer<T> {
  /** Adds the rows that are in the batch. */
  add(): void;
  result(): T;
}

/** For each link, the sums of a vector that has all rows of the first link, then of the next. */
function nodeSummer(ws: Workspace, batch: Batch, links: number): { add(vector: Pointer): void; result(): NodeSums[] } {
  const sizes = batch.meshes.map(({ nodes }) => nodes);
  const sums = Array.from({ length: links }, () => ({ total: 0, nodes: sizes.map((size) => ws.doubles(size)) }));
  const own = ws.doubles(sizes.reduce((a, b) => Math.max(a, b), 1));
  return {
    add(vector) {
      const { meshes, count } = batch;
      for (const [link, sum] of sums.entries()) {
        const part = advance(vector, link * count);
        sum.total += ws.kernels.sum(count, part);
        meshes.forEach((mesh, k) => {
          mesh.gather(part, own);
          ws.add(mesh.nodes, 1, own, sum.nodes[k]);
        });
      }
    },
    result: () =>
      sums.map(({ total, nodes }) => ({ total, nodes: nodes.map((at, k) => ws.view(at, sizes[k]).slice()) })),
  };
}

/** Writes w·y for each link, where a class's y is 1 in its own rows. */
function weighTargets(ws: Workspace, { links }: Family, { y, w, count }: Batch, out: Pointer): void {
  const [targets, weights, sums] = [ws.view(y, count), ws.view(w, w ? count : 0), ws.view(out, links * count).fill(0)];
  for (let i = 0; i < count; i++) {
    const weight = w ? weights[i] : 1;
    if (links > 1) sums[targets[i] * count + i] = weight;
    else sums[i] = weight * targets[i];
  }
}

export function measurer(ws: Workspace, batch: Batch, frame: Frame, intercepts: number[]): Summer<Measures> {
  const family = familyOf(frame);
  const vector = ws.doubles(family.links * batch.size);
  const targets = nodeSummer(ws, batch, family.links);
  const moments = batch.meshes.map((mesh) => new Float64Array(mesh.nodes * slotCount(mesh)));
  const sums = { weight: 0, loss: 0, constant: 0, offset: 0, targetOffset: 0 };
  return {
    add() {
      const { kernels } = ws;
      const { count, y, w, offset } = batch;
      for (const [k, mesh] of batch.meshes.entries()) addMoments(mesh, w, moments[k]);
      for (const [link, intercept] of intercepts.entries())
        writeLink(ws, count, intercept, [], offset, advance(vector, link * count));
      sums.loss += lossOf(ws, family, batch).evaluate(vector, 0, 0);
      sums.weight += w ? kernels.sum(count, w) : count;
      for (let i = 0; family.constant && i < count; i++)
        sums.constant += (w ? ws.get(w, i) : 1) * family.constant(ws.get(y, i));
      weighTargets(ws, family, batch, vector);
      targets.add(vector);
      if (!offset) return;
      sums.offset += w ? kernels.dot(count, w, offset) : kernels.sum(count, offset);
      sums.targetOffset += kernels.dot(count, vector, offset);
    },
    result: () => ({ ...sums, rows: batch.rows, moments, targets: targets.result() }),
  };
}

export function scanner(ws: Workspace, batch: Batch, frame: Frame, request: ScanRequest): Summer<Scan> {
  const family = familyOf(frame);
  const length = family.links * batch.size;
  const [eta, r, h] = [ws.doubles(length), ws.doubles(length), request.curvatures ? ws.doubles(length) : 0];
  const stored = request.links.map(({ tables }) =>
    tables.flatMap((table, grid) => (table ? [{ grid, values: ws.store(table) }] : [])),
  );
  const residuals = nodeSummer(ws, batch, family.links);
  const curvatures = nodeSummer(ws, batch, h ? family.links : 0);
  const duals = request.scales.map(() => 0);
  const balance = request.balance && { actual: 0, predicted: 0 };
  let total = 0;
  return {
    add() {
      const { meshes, count, offset } = batch;
      for (const [link, { intercept }] of request.links.entries()) {
        const tables = stored[link].map(({ grid, values }) => ({ mesh: meshes[grid], values }));
        writeLink(ws, count, intercept, tables, offset, advance(eta, link * count));
      }
      const loss = lossOf(ws, family, batch);
      total += loss.evaluate(eta, r, h);
      residuals.add(r);
      curvatures.add(h);
      const offsetPart = offset ? ws.kernels.dot(count, r, offset) : 0;
      for (const [k, scale] of request.scales.entries()) duals[k] += loss.dual(r, scale) - scale * offsetPart;
      if (!balance) return;
      const { actual, predicted } = balanceAt(ws, { count, y: batch.y, w: batch.caseWeights }, eta);
      balance.actual += actual;
      balance.predicted += predicted;
    },
    result: () => ({
      rows: batch.rows,
      loss: total,
      residuals: residuals.result(),
      curvatures: curvatures.result(),
      duals,
      ...(balance && { balance }),
    }),
  };
}

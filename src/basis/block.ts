// A block's design is X = B·T − means, and is never formed. T takes coefficients to values at the nodes of a grid,
// and B interpolates those at the rows.
import type { Pointer } from "../kernels/interface.js";
import type { Workspace } from "../kernels/workspace.js";
import type { Design, EncodedAxis } from "./design.js";
import { Mesh } from "./mesh.js";
import { blockSigns, type Role } from "./monotone.js";

/** The outer product of a vector from each axis. */
function kronecker(ws: Workspace, axes: EncodedAxis[], name: "weights" | "scales", size: number): Pointer {
  const out = ws.doubles(size);
  ws.set(out, 0, 1);
  for (let k = axes.length - 1, filled = 1; k >= 0; filled *= axes[k--].basis.size) {
    ws.kernels.outerProduct(axes[k].basis.size, axes[k][name], filled, out);
  }
  return out;
}

export class Block extends Mesh<EncodedAxis> {
  /** Coefficients. */
  readonly size: number;
  /** Γ's diagonal, for ρ = 1. */
  readonly weights: Pointer;
  readonly scales: Pointer;
  /** The sign that each coefficient must have, or 0. Null unless a feature is monotone. */
  readonly signs: Pointer = 0;

  constructor(design: Design, axes: readonly EncodedAxis[]) {
    super(design.ws, design.rows, axes);
    let [size, isLineFree] = [1, true];
    for (const { basis } of this.axes) {
      size *= basis.size;
      isLineFree &&= basis.plan.hinges && basis.plan.weighting === "paper";
    }
    this.size = size;
    this.weights = kronecker(this.ws, this.axes, "weights", this.size);
    this.scales = kronecker(this.ws, this.axes, "scales", this.size);
    if (isLineFree) this.ws.set(this.weights, 0, 0);
    if (!this.axes[0].basis.roles) return;
    const signs = blockSigns(this.axes.map(({ basis }) => basis.roles as Role[]));
    this.signs = this.ws.store(signs.map((sign) => sign || 0));
    for (const [j, sign] of signs.entries()) if (Number.isNaN(sign)) this.ws.set(this.scales, j, 0);
  }

  /** Gives back its memory. */
  dispose(): void {
    this.ws.free(this.weights, this.size);
    this.ws.free(this.scales, this.size);
    if (this.signs) this.ws.free(this.signs, this.size);
  }

  /** out = T·beta. */
  expand(beta: Pointer, out: Pointer): void {
    let from = beta;
    let length = this.size;
    for (let k = this.axes.length - 1; k >= 0; k--) {
      const { basis, table } = this.axes[k];
      const fibres = length / basis.size;
      length = fibres * basis.nodes;
      const to = k === 0 ? out : this.ws.scratch(k % 2 ? "odd axis" : "even axis", length);
      this.ws.kernels.expandAxis(
        fibres,
        basis.knots,
        basis.hinges,
        basis.steps,
        basis.extras,
        basis.waves,
        table,
        from,
        to,
      );
      from = to;
    }
  }

  /** out = T·e_j: the outer product of one column of each axis. */
  expandColumn(j: number, out: Pointer): void {
    const { ws } = this;
    let rest = j;
    let length = 1;
    for (let k = this.axes.length - 1; k >= 0; k--) {
      const { basis, table } = this.axes[k];
      const unit = ws.scratch("even axis", basis.size);
      const factor = length === 1 ? out : ws.scratch("odd axis", basis.nodes);
      ws.zero(unit, basis.size);
      ws.f64[(unit >>> 3) + (rest % basis.size)] = 1;
      ws.kernels.expandAxis(1, basis.knots, basis.hinges, basis.steps, basis.extras, basis.waves, table, unit, factor);
      if (length > 1) ws.kernels.outerProduct(basis.nodes, factor, length, out);
      rest = Math.floor(rest / basis.size);
      length *= basis.nodes;
    }
  }

  /** out = Tᵀ·sums. */
  project(sums: Pointer, out: Pointer): void {
    let from = sums;
    let length = this.nodes;
    for (let k = 0; k < this.axes.length; k++) {
      const { basis, table } = this.axes[k];
      const fibres = length / basis.nodes;
      length = fibres * basis.size;
      const to = k === this.axes.length - 1 ? out : this.ws.scratch(k % 2 ? "odd axis" : "even axis", length);
      this.ws.kernels.projectAxis(
        fibres,
        basis.knots,
        basis.hinges,
        basis.steps,
        basis.extras,
        basis.waves,
        table,
        from,
        to,
      );
      from = to;
    }
  }
}

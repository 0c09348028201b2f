import type { Heap, LikelihoodKernels } from "../interface.js";

function xLogX(x: number): number {
  return x > 0 ? x * Math.log(x) : 0;
}

export function likelihoodTwins(heap: Heap): LikelihoodKernels {
  return {
    loss(n, family, y, w, eta, r, h) {
      const m = heap.f64;
      let sum = 0;
      for (let i = 0; i < n; i++) {
        const target = m[(y >>> 3) + i];
        const link = m[(eta >>> 3) + i];
        const weight = w ? m[(w >>> 3) + i] : 1;
        let residual = target - link;
        let curvature = 1;
        if (family === 0) sum += 0.5 * weight * residual * residual;
        else if (family === 1) {
          const e = Math.exp(-Math.min(Math.abs(link), 700));
          const smaller = e / (1 + e);
          residual = link > 0 ? target - 1 + smaller : target - smaller;
          curvature = smaller / (1 + e);
          sum += weight * (Math.max(link, 0) - target * link + Math.log1p(e));
        } else {
          curvature = Math.exp(Math.max(-700, Math.min(link, 700)));
          residual = target - curvature;
          sum += weight * (curvature - target * link);
        }
        if (r) m[(r >>> 3) + i] = weight * residual;
        if (h) m[(h >>> 3) + i] = weight * curvature;
      }
      return sum;
    },
    dualLoss(n, family, y, w, r, scale) {
      const m = heap.f64;
      let sum = 0;
      for (let i = 0; i < n; i++) {
        const target = m[(y >>> 3) + i];
        const weight = w ? m[(w >>> 3) + i] : 1;
        const theta = (scale * m[(r >>> 3) + i]) / weight;
        const mean = target - theta;
        const rest = family === 1 ? 1 - target + theta : 0;
        if (family === 0) sum += weight * theta * (target - theta / 2);
        else if (mean < -1e-14 || rest < -1e-14) return Number.NEGATIVE_INFINITY;
        else sum += weight * (family === 1 ? -xLogX(mean) - xLogX(rest) : mean - xLogX(mean));
      }
      return sum;
    },
  };
}

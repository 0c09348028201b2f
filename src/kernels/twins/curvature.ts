import type { CurvatureKernels, Heap } from "../interface.js";

export function curvatureTwins(heap: Heap): CurvatureKernels {
  return {
    curvatureDrift(n, actual, w, floor, h) {
      const m = heap.f64;
      let sum = 0;
      for (let i = 0; i < n; i++) {
        sum += Math.abs(Math.max(m[(actual >>> 3) + i], w ? floor * m[(w >>> 3) + i] : floor) - m[(h >>> 3) + i]);
      }
      return sum;
    },
    floorCurvature(n, actual, w, floor, h) {
      const m = heap.f64;
      let bound = 0;
      for (let i = 0; i < n; i++) {
        const weight = w ? m[(w >>> 3) + i] : 1;
        const variance = Math.max(m[(actual >>> 3) + i] / weight, floor);
        m[(h >>> 3) + i] = weight * variance;
        if (variance > bound) bound = variance;
      }
      return bound;
    },
  };
}

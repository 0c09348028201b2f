import type { CurvatureKernels, Heap } from "../interface.js";
import { at, weightAt } from "./losses/row.js";

export function curvatureTwins(heap: Heap): CurvatureKernels {
  return {
    curvatureDrift(n, actual, shape, floor, h) {
      const m = heap.f64;
      let sum = 0;
      for (let i = 0; i < n; i++)
        sum += Math.abs(Math.max(at(m, actual, i), floor * weightAt(m, shape, i)) - at(m, h, i));
      return sum;
    },
    floorCurvature(n, actual, shape, floor, w, h) {
      const m = heap.f64;
      let bound = 0;
      for (let i = 0; i < n; i++) {
        const raised = Math.max(at(m, actual, i), floor * weightAt(m, shape, i));
        const variance = raised / weightAt(m, w, i);
        m[(h >>> 3) + i] = raised;
        if (variance > bound) bound = variance;
      }
      return bound;
    },
    cornerBound(n, y, w, eta, width, out) {
      const m = heap.f64;
      for (let i = 0; i < n; i++) {
        const distance = Math.min(Math.abs(at(m, y, i) - at(m, eta, i)), 1024 * width);
        m[(out >>> 3) + i] = weightAt(m, w, i) / (4 * width + 2 * distance);
      }
    },
  };
}

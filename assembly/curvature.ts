// A loss's second derivatives, raised to a floor that differs between rows.
import { addProduct, loadApart, storeApart, total } from "./lanes";
import { apartAt, tally, weightsAt } from "./losses/pairs";

export function curvatureDrift(n: i32, actual: usize, shape: usize, floor: f64, h: usize): f64 {
  const end = usize(n) << 3;
  const floor2 = f64x2.splat(floor);
  let sum = f64x2.splat(0);
  for (let i: usize = 0; i < end; i += 16) {
    const apart = apartAt(i, end);
    const raised = f64x2.pmax(loadApart(actual + i, apart), f64x2.mul(floor2, weightsAt(shape, i, apart)));
    sum = tally(sum, f64x2.splat(1), f64x2.abs(f64x2.sub(raised, loadApart(h + i, apart))), apart);
  }
  return total(sum);
}

export function floorCurvature(n: i32, actual: usize, shape: usize, floor: f64, w: usize, h: usize): f64 {
  const end = usize(n) << 3;
  const floor2 = f64x2.splat(floor);
  let bound = f64x2.splat(0);
  for (let i: usize = 0; i < end; i += 16) {
    const apart = apartAt(i, end);
    const raised = f64x2.pmax(loadApart(actual + i, apart), f64x2.mul(floor2, weightsAt(shape, i, apart)));
    storeApart(h + i, apart, raised);
    bound = f64x2.pmax(bound, f64x2.div(raised, weightsAt(w, i, apart)));
  }
  return max(f64x2.extract_lane(bound, 0), f64x2.extract_lane(bound, 1));
}

export function cornerBound(n: i32, y: usize, w: usize, eta: usize, width: f64, out: usize): void {
  const end = usize(n) << 3;
  const least = f64x2.splat(4 * width);
  const reach = f64x2.splat(1024 * width);
  for (let i: usize = 0; i < end; i += 16) {
    const apart = apartAt(i, end);
    const distance = f64x2.pmin(f64x2.abs(f64x2.sub(loadApart(y + i, apart), loadApart(eta + i, apart))), reach);
    storeApart(out + i, apart, f64x2.div(weightsAt(w, i, apart), addProduct(least, f64x2.splat(2), distance)));
  }
}

// A loss's second derivatives, raised to a floor that goes with each row's weight.
import { loadApart, storeApart, total } from "./lanes";
import { apartAt, tally, weightsAt } from "./losses/pairs";

export function curvatureDrift(n: i32, actual: usize, w: usize, floor: f64, h: usize): f64 {
  const end = usize(n) << 3;
  const floor2 = f64x2.splat(floor);
  let sum = f64x2.splat(0);
  for (let i: usize = 0; i < end; i += 16) {
    const apart = apartAt(i, end);
    const raised = f64x2.pmax(loadApart(actual + i, apart), f64x2.mul(floor2, weightsAt(w, i, apart)));
    sum = tally(sum, f64x2.splat(1), f64x2.abs(f64x2.sub(raised, loadApart(h + i, apart))), apart);
  }
  return total(sum);
}

export function floorCurvature(n: i32, actual: usize, w: usize, floor: f64, h: usize): f64 {
  const end = usize(n) << 3;
  const floor2 = f64x2.splat(floor);
  let bound = f64x2.splat(0);
  for (let i: usize = 0; i < end; i += 16) {
    const apart = apartAt(i, end);
    const weight = weightsAt(w, i, apart);
    const variance = f64x2.pmax(f64x2.div(loadApart(actual + i, apart), weight), floor2);
    storeApart(h + i, apart, f64x2.mul(weight, variance));
    bound = f64x2.pmax(bound, variance);
  }
  return max(f64x2.extract_lane(bound, 0), f64x2.extract_lane(bound, 1));
}

// Smooth columns, as values at the knots. The k-th wave crosses zero k + 1 times. They are close to the eigenfunctions of
// a smoothing spline (Demmler and Reinsch): orthogonal on the training rows, and straight where the rows thin out.

/** A column with less than this share of its norm left, beside those before it, is rounding. */
const DEPENDENT = 1e-9;
/** The rows' density at a knot is measured over this share of the knots on either side. */
const NEIGHBOURS = 1 / 12;

/** column −= amount·taken. Returns the inner product of what is left with `next`. Two sums let the additions overlap. */
function takeOut(
  column: Float64Array,
  amount: number,
  taken: Float64Array,
  next: Float64Array,
  mass: Float64Array,
): number {
  let even = 0;
  let odd = 0;
  for (let j = 0; j < column.length; j += 2) {
    column[j] -= amount * taken[j];
    even += column[j] * mass[j] * next[j];
    if (j + 1 === column.length) break;
    column[j + 1] -= amount * taken[j + 1];
    odd += column[j + 1] * mass[j + 1] * next[j + 1];
  }
  return even + odd;
}

/** Takes the orthonormal `others` out of a column, and scales it to norm 1, or to 0 if nothing is left. */
function orthonormalize(column: Float64Array, others: Float64Array[], mass: Float64Array): Float64Array {
  const before = takeOut(column, 0, mass, column, mass);
  let along = 0;
  for (let k = 0; k < others.length; k++) along = takeOut(column, along, k > 0 ? others[k - 1] : mass, others[k], mass);
  const after = takeOut(column, along, others[others.length - 1], column, mass);
  const scale = after > DEPENDENT ** 2 * before ? 1 / Math.sqrt(after) : 0;
  for (let j = 0; j < column.length; j++) column[j] *= scale;
  return column;
}

/**
 * Writes the shape of a free beam along u under this load at each knot: the load integrated four times. `give` is 1 over
 * its stiffness.
 */
function deflect(load: Float64Array, u: number[], mass: Float64Array, give: Float64Array, out: Float64Array): void {
  for (let j = 1, shear = 0, moment = 0, slope = 0; j < u.length; j++) {
    const width = u[j] - u[j - 1];
    out[j] = out[j - 1] + width * slope;
    shear += mass[j - 1] * load[j - 1];
    moment += width * shear;
    if (j + 1 < u.length) slope += moment * give[j];
  }
}

function densities(u: number[], mass: Float64Array): number[] {
  const reach = Math.ceil(u.length * NEIGHBOURS);
  const below = new Float64Array(mass.length + 1);
  for (let j = 0; j < mass.length; j++) below[j + 1] = below[j] + mass[j];
  return u.map((_, j) => {
    const from = Math.max(j - reach, 0);
    const to = Math.min(j + reach, u.length - 1);
    return (below[to + 1] - below[from]) / Math.max(u[to] - u[from], DEPENDENT);
  });
}

/** A line in these positions, centred and of norm 1 under the knots' shares of the rows. */
export function line(positions: number[], mass: Float64Array): Float64Array {
  return orthonormalize(new Float64Array(positions), [new Float64Array(mass.length).fill(1)], mass);
}

/** `count` waves along the knots at `u`, centred and of norm 1. `mass` holds the knots' shares of the rows. */
export function waves(u: number[], mass: Float64Array, count: number): Float64Array[] {
  const straight = [new Float64Array(u.length).fill(1), line(u, mass)];
  // A wave's phase runs with the square root of the rows' density, and the beam gives way in proportion to it.
  const density = densities(u, mass);
  const give = new Float64Array(u.length);
  const phase = new Float64Array(u.length);
  for (let j = 1; j < u.length; j++) {
    const width = u[j] - u[j - 1];
    phase[j] = phase[j - 1] + width * Math.sqrt((density[j - 1] + density[j]) / 2);
    if (j + 1 < u.length) give[j] = (u[j + 1] - u[j - 1]) * density[j];
  }
  const twiceCosine = phase.map((at) => 2 * Math.cos((Math.PI * at) / phase[u.length - 1]));
  const [previous, cosine, load] = [straight[0].slice(), twiceCosine.map((value) => value / 2), phase];
  const found = [...straight];
  const room = new Float64Array(count * u.length);
  for (let k = 0; k < count; k++) {
    for (let j = 0; j < u.length; j++) {
      load[j] = twiceCosine[j] * cosine[j] - previous[j];
      previous[j] = cosine[j];
      cosine[j] = load[j];
    }
    const wave = room.subarray(k * u.length, (k + 1) * u.length);
    deflect(orthonormalize(load, straight, mass), u, mass, give, wave);
    found.push(orthonormalize(wave, found, mass));
  }
  return found.slice(2);
}

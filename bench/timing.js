export function median(values) {
  return [...values].sort((a, b) => a - b)[values.length >> 1];
}

/** The median seconds of `runs` calls after `warmUps` more, and the last result. */
export async function timed(work, runs = 1, warmUps = 0) {
  const times = [];
  let result;
  for (let run = -warmUps; run < runs; run++) {
    const start = performance.now();
    result = await work();
    if (run >= 0) times.push((performance.now() - start) / 1000);
  }
  return { seconds: median(times), result };
}

/** A time counts only for a fit that reached its gap. */
export function converged(model) {
  if (model.diagnostics.status !== "converged") throw new Error(model.diagnostics.warnings.join("\n"));
  return model;
}

import { expect, test } from "vitest";
import { CheckSchedule } from "../../src/backfit/check-schedule.js";

/** The cycles, of the first 100, at which a gap that never closes is checked. */
function checked(objectiveAt, forecast) {
  const schedule = new CheckSchedule(1e-3);
  const [trace, cycles] = [[], []];
  for (let cycle = 1; cycle <= 100; cycle++) {
    trace.push({ cycle, objective: objectiveAt(cycle) });
    if (!schedule.isDue(trace, forecast)) continue;
    cycles.push(cycle);
    schedule.record(cycle, forecast, 0.5, objectiveAt(cycle));
  }
  return cycles;
}

test("without a hopeful forecast, checks wait for the objective to stop falling", () => {
  expect(checked(() => 1, 1)).toEqual([30, 46, 62, 81]);
  expect(checked((cycle) => 1 - 1e-4 * Math.min(cycle, 60), 1)).toEqual([70, 91]);
});

test("a forecast that is always hopeful is checked ever less often", () => {
  const cycles = checked(() => 1, 0);
  expect(cycles.slice(0, 3)).toEqual([1, 2, 3]);
  expect(cycles.filter((cycle) => cycle > 50).length).toBeLessThan(8);
});

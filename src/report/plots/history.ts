// How the model was found: the penalties that tuning tried, and the solver's way to the optimum.
import * as Plot from "@observablehq/plot";
import { scaleLog } from "d3-scale";
import type { Diagnostics, TuningPoint } from "../../types.js";
import { printable } from "../markup.js";
import { count, figure, METRICS, tickText } from "../text.js";
import { withKey } from "./key.js";
import {
  BLUE,
  BOTTOM,
  COLOURS,
  draw,
  extent,
  heightFor,
  INK,
  MARGINS,
  message,
  ORANGE,
  type Picture,
  roundTicks,
  valueAxis,
} from "./picture.js";

/** A gap of 0 has no place on a log axis, and one under this is rounding. */
const LEAST_GAP = 1e-16;

function wholeTicks(last: number, width: number): number[] {
  return roundTicks([0, last], width / 80).ticks.filter(Number.isInteger);
}

export function tuningCurves({ tuning, validation, training }: Diagnostics, width: number): Picture {
  if (tuning.length === 0) return message(width, "The penalties were not tuned.");
  const metric = METRICS[(validation ?? training).metric];
  const stages = [...new Set(tuning.map(({ stage }) => stage))];
  const colour = (stage: string): string => COLOURS[stages.indexOf(stage) % COLOURS.length];
  const points = tuning.map((point, j) => ({ ...point, step: j + 1 }));
  const stroke = { value: ({ stage }: TuningPoint) => colour(stage), scale: null };
  const domain = extent(tuning.map(({ score }) => score));
  const { ticks, margin } = roundTicks(domain, 4, tickText);
  const title = ({ stage, rho, lambda, score, components }: TuningPoint): string =>
    `${printable(stage)}: ${metric} ${figure(score, 4)}\nrho ${figure(rho)}, lambda ${figure(lambda)}\n${count(components ?? 0, "component")}`;
  const at = { x: "step", y: "score" };
  const picture = draw(width, heightFor(width), {
    ...MARGINS,
    marginLeft: margin,
    x: { domain: [0, points.length + 1] },
    y: { domain, inset: 8 },
    marks: [
      valueAxis(ticks, tickText, `held-out ${metric}`, width),
      Plot.axisX(wholeTicks(points.length, width), { ...BOTTOM, tickFormat: tickText, label: "trial" }),
      Plot.line(points, { ...at, z: "stage", stroke, strokeWidth: 1.5 }),
      Plot.dot(points, { ...at, fill: stroke, r: 2.5, title }),
      Plot.dot(points, { ...at, filter: "chosen", stroke: INK, r: 6, title }),
    ],
  });
  return withKey(picture, "", stages, stages.map(colour));
}

export function convergence({ trace, tolerance, cycles, gap, objective }: Diagnostics, width: number): Picture {
  const steps = trace.length > 0 ? trace : [{ cycle: cycles, objective, gap }];
  // The gap is computed only now and then, but the last dual value is a floor under every cycle's objective.
  const last = steps[steps.length - 1];
  const floor = last.objective - (last.gap ?? gap) * Math.abs(last.objective);
  const point = (cycle: number, size: number): { cycle: number; gap: number } => ({
    cycle,
    gap: size > LEAST_GAP && Number.isFinite(size) ? size : LEAST_GAP,
  });
  const bounds = steps.map((step) => point(step.cycle, (step.objective - floor) / Math.abs(step.objective)));
  const gaps = steps.flatMap((step) => (step.gap === undefined ? [] : [point(step.cycle, step.gap)]));
  const points = [...bounds, ...gaps];
  const scale = scaleLog(extent([tolerance / 2, 2 * tolerance, ...points.map((found) => found.gap)]), [0, 1]).nice();
  const [low, high] = scale.domain().map((bound) => Math.round(Math.log10(bound)));
  const stride = Math.ceil((high - low) / 5);
  const ticks = Array.from({ length: Math.floor((high - low) / stride) + 1 }, (_, k) =>
    Number(`1e${high - k * stride}`),
  );
  const end = extent([0, 1, ...points.map(({ cycle }) => cycle)])[1];
  return draw(width, heightFor(width), {
    ...MARGINS,
    marginLeft: 46,
    x: { domain: [0, end] },
    y: { type: "log", domain: scale.domain() },
    marks: [
      valueAxis(ticks, tickText, "relative distance to the optimum", width),
      Plot.axisX(wholeTicks(end, width), { ...BOTTOM, tickFormat: tickText, label: "cycle" }),
      Plot.ruleY([tolerance], { stroke: ORANGE, strokeDasharray: "4 3" }),
      Plot.text([tolerance], { y: (y) => y, text: () => "tolerance", frameAnchor: "left", dx: 2, dy: 9, fill: ORANGE }),
      Plot.line(bounds, { x: "cycle", y: "gap", stroke: BLUE, strokeWidth: 2 }),
      Plot.dot(gaps, { x: "cycle", y: "gap", fill: BLUE, r: 3 }),
    ],
  });
}

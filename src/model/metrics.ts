import type { Diagnostics, ModelFile, Score } from "../types.js";

/** Each loss in words. */
export const METRICS: Record<Score["metric"], string> = {
  rmse: "RMSE",
  "log-loss": "log loss",
  "poisson-deviance": "Poisson deviance",
  "gamma-deviance": "gamma deviance",
  "tweedie-deviance": "Tweedie deviance",
  pinball: "pinball loss",
};

/** A shift of a log link under this changes no prediction's third digit. Poisson's optimum is that near its balance. */
const SLIGHT = 1e-3;

/** What a model's `shift` is for, if it is worth telling. */
export function shiftReason({
  quantile,
  diagnostics: { shift = 0 },
}: Pick<ModelFile, "quantile" | "diagnostics">): string | undefined {
  if (Math.abs(shift) <= (quantile === undefined ? SLIGHT : 0)) return undefined;
  const aim = quantile === undefined ? "the predicted total is the actual one" : "held-out rows have their share below";
  return `added to the intercept after solving, so that ${aim}`;
}

/** What a forecast's time column does, after its name. */
export function trendText({ continues }: NonNullable<Diagnostics["trend"]>): string {
  return continues ? "goes on along its latest long-run slope" : "keeps its last effect";
}

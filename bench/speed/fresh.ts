import type { FitOptions } from "dpam";
import { inNewProcess } from "../process.js";
import { releaseEntry } from "../release.js";
import { median } from "../statistics.js";
import type { paperData } from "../synthetic.js";

export interface Job {
  /** What to import `fit` from. */
  entry: string;
  /** A CSV file, or the settings of the paper's problem. */
  table: string | Parameters<typeof paperData>[0];
  /** The paper's problem has given penalties, as powers of 1/2, unless it is tuned. */
  powers?: [rho: number, lambda: number];
  isTuned?: boolean;
  options?: Partial<FitOptions>;
  /** Whether to fit another table before the first fit. */
  warmsUp?: boolean;
  /** Fits after the first. */
  repeats: number;
}

export interface Measured {
  /** Seconds. Without repeats, only the first fit is timed. */
  first: number;
  warm: number;
  predicting: number;
  /** Bytes, after the first fit. */
  peak: number;
  /** Of the saved model. */
  hash: string;
  cycles: number;
}

export function versions(): { version: string; entry: string }[] {
  return [
    { version: "this checkout", entry: "dpam" },
    { version: "release", entry: releaseEntry() },
  ];
}

/** Each job's medians over new processes. The jobs take turns, so that a drift of the machine's speed meets all alike. */
export function measureFresh(jobs: Job[], processes: number): Measured[] {
  const rounds = Array.from({ length: processes }, () =>
    jobs.map((job) => inNewProcess<Measured>("speed/child", JSON.stringify(job))),
  );
  return jobs.map((_, k) => {
    const middle = (name: Exclude<keyof Measured, "hash">): number => median(rounds.map((round) => round[k][name]));
    return {
      ...rounds[0][k],
      first: middle("first"),
      warm: middle("warm"),
      predicting: middle("predicting"),
      peak: middle("peak"),
    };
  });
}

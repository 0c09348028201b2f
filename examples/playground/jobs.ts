// The work that would freeze the page. worker.ts runs it.
import { type FitOptions, fit, type Progress } from "dpam";
import { type Columns, type ReadOptions, readTable } from "dpam/io";

export interface Control {
  signal: AbortSignal;
  onProgress(progress: Pick<Progress, "stage" | "fraction">): void;
}

export interface Problem {
  data: Columns;
  options: FitOptions;
}

export interface Race {
  seconds: Record<"wasm" | "ts", number>;
  rounds: number;
  /** The largest difference between the two models' predictions. */
  difference: number;
}

/** The first round also compiles the code, so there are at least two and the best counts. */
const ROUNDS = { least: 2, most: 10 };
const RACE_SECONDS = 3;

export const jobs = {
  async read({ file, options }: { file: File; options: ReadOptions }): Promise<{ data: Columns; warnings: string[] }> {
    const warnings: string[] = [];
    return { data: await readTable(file, { ...options, onWarning: (text) => warnings.push(text) }), warnings };
  },

  async fit({ data, options }: Problem, control: Control): Promise<{ saved: string; seconds: number }> {
    const start = performance.now();
    const model = await fit(data, { ...options, ...control });
    return { seconds: (performance.now() - start) / 1000, saved: JSON.stringify(model) };
  },

  async race({ data, options }: Problem, { signal, onProgress }: Control): Promise<Race> {
    const seconds = { wasm: Number.POSITIVE_INFINITY, ts: Number.POSITIVE_INFINITY };
    const predictions: Float64Array[] = [];
    let [rounds, spent] = [0, 0];
    for (; rounds < ROUNDS.least || (rounds < ROUNDS.most && spent < RACE_SECONDS); rounds++) {
      for (const backend of ["wasm", "ts"] as const) {
        const start = performance.now();
        const model = await fit(data, { ...options, backend, signal });
        const took = (performance.now() - start) / 1000;
        seconds[backend] = Math.min(seconds[backend], took);
        spent += took;
        if (rounds === 0) predictions.push(model.predict(data));
      }
      const fraction = Math.max((rounds + 1) / ROUNDS.most, spent / RACE_SECONDS);
      onProgress({ stage: "fitting", fraction: Math.min(fraction, (rounds + 1) / ROUNDS.least) });
    }
    const [wasm, ts] = predictions;
    return { seconds, rounds, difference: wasm.reduce((most, value, i) => Math.max(most, Math.abs(value - ts[i])), 0) };
  },
};

export type Jobs = typeof jobs;

/** From the page. Each request stops the one before it; one without a job does only that. */
export interface Request {
  id: number;
  job?: keyof Jobs;
  input?: unknown;
}

export type Reply = { id: number } & (
  | { progress: Parameters<Control["onProgress"]>[0] }
  | { result: unknown }
  | { error: string }
);

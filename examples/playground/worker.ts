import { jobs, type Reply, type Request } from "./jobs.js";

let running = new AbortController();
const reply = (message: Reply): void => postMessage(message);

addEventListener("message", async ({ data: { id, job, input } }: MessageEvent<Request>) => {
  running.abort();
  if (!job) return;
  running = new AbortController();
  try {
    const result = await jobs[job](input as never, {
      signal: running.signal,
      onProgress: (progress) => reply({ id, progress }),
    });
    reply({ id, result });
  } catch (error) {
    reply({ id, error: (error as Error).message });
  }
});

// What scripts/playground.js puts into the page, so that it needs no request.
declare const WORKER_SOURCE: string;
declare const SAMPLE_FILES: Record<string, string>;

import { list } from "./arrays.js";

/** Stable: programs may switch on these. New codes may be added. */
export type ErrorCode =
  | "BAD_OPTION"
  | "BAD_DATA"
  | "BAD_VALUE"
  | "BAD_TARGET"
  | "MISSING_COLUMN"
  | "BAD_MODEL"
  | "NEWER_MODEL"
  | "BAD_FILE"
  | "AMBIGUOUS_FILE"
  | "TOO_LARGE"
  | "SOURCE_CHANGED"
  | "SOURCE_FAILED"
  | "WORKER_FAILED"
  | "POOL_CLOSED"
  | "NO_WASM";

/** Thrown for everything that is the caller's to fix. */
export class DpamError extends Error {
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string) {
    super(message);
    this.name = "DpamError";
    this.code = code;
  }
}

export const badOption = (message: string): DpamError => new DpamError("BAD_OPTION", message);

/** A value as it should appear in a message: quoted if text, escaped, and short. */
export function quote(value: unknown): string {
  const isText = typeof value === "string" || Array.isArray(value);
  const text = isText
    ? JSON.stringify(value, (_, item) => (typeof item === "bigint" ? String(item) : item))
    : typeof value === "object" && value !== null
      ? Object.prototype.toString.call(value)
      : String(value);
  return text.length > 80 ? `${text.slice(0, 79)}…` : text;
}

function editDistance(a: string, b: string): number {
  let row = list(b.length + 1, (j) => j);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min(next[j] + 1, row[j + 1] + 1, row[j] + (a[i] === b[j] ? 0 : 1)));
    }
    row = next;
  }
  return row[b.length];
}

/** ` Did you mean "x"?` for the candidate nearest to a mistyped name, or "" when none is near. */
export function suggest(name: string, candidates: readonly string[]): string {
  const fold = (text: string): string => text.slice(0, 64).toLowerCase();
  let best: string | undefined;
  let least = Math.min(name.length, Math.max(2, Math.floor(name.length / 3)) + 1);
  for (const candidate of candidates) {
    const distance = editDistance(fold(name), fold(candidate));
    if (distance < least) [best, least] = [candidate, distance];
  }
  return best === undefined ? "" : ` Did you mean ${quote(best)}?`;
}

import { gunzip, openPath } from "#platform";
import { DpamError, quote } from "../../errors.js";
import { FREE_GZIP_BYTES, MAX_GZIP_RATIO, tooLarge } from "../limits.js";
import { streamChunks } from "../stream.js";

/** A path (in Node), a File or Blob, bytes, or a stream of bytes. */
export type Source =
  string | URL | Blob | ArrayBuffer | ArrayBufferView | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array | string>;

/** The cells of this many bytes stay in cache, and die young. */
const CHUNK = 1 << 16;

/** Small, so that the bytes handed to gunzip are nearly those it has used. */
const PACKED_CHUNK = 1 << 12;
/** What unpacks further than this is not parsed until it is known to be within the limit: parsing is the slow part. */
const USUAL_RATIO = 30;

const REASONS: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  ENOTDIR: "there is no such file or folder",
  EISDIR: "it is a folder",
  EACCES: "permission is denied",
  EPERM: "permission is denied",
  EROFS: "the disk is read-only",
  ENOSPC: "the disk is full",
  ENAMETOOLONG: "the name is too long",
};

/** A failure of the system or of a parser as the caller's to fix. A DpamError passes unchanged. */
export function fileError(doing: string, cause: unknown): DpamError {
  if (cause instanceof DpamError) return cause;
  const { code = "", message = String(cause) } = (cause ?? {}) as { code?: string; message?: string };
  return new DpamError("BAD_FILE", `${doing}: ${REASONS[code] ?? message.slice(0, 200).replace(/\.$/, "")}.`);
}

function open(source: Source): AsyncIterable<Uint8Array | string> | Uint8Array[] {
  if (typeof source === "string" && source.includes("\n")) {
    throw new DpamError("BAD_FILE", "A string is a file's path. To read text, pass new Blob([text]).");
  }
  if (typeof source === "string" || source instanceof URL) return openPath(source);
  if (source instanceof ArrayBuffer) return [new Uint8Array(source)];
  if (ArrayBuffer.isView(source)) return [new Uint8Array(source.buffer, source.byteOffset, source.byteLength)];
  if (source instanceof Blob) return streamChunks(source.stream());
  if (source instanceof ReadableStream) return streamChunks(source);
  if (typeof source?.[Symbol.asyncIterator] === "function") return source;
  throw new DpamError("BAD_FILE", `A table is read from a path, a File, bytes or a stream, not ${quote(source)}.`);
}

export async function* readBytes(source: Source): AsyncGenerator<Uint8Array> {
  try {
    for await (const chunk of open(source)) {
      const bytes = typeof chunk === "string" ? new TextEncoder().encode(chunk) : chunk;
      for (let at = 0; at < bytes.length; at += CHUNK) yield bytes.subarray(at, at + CHUNK);
    }
  } catch (cause) {
    const isPath = typeof source === "string" || source instanceof URL;
    throw fileError(`Cannot read ${isPath ? JSON.stringify(source) : "the file"}`, cause);
  }
}

export async function* unpack(chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  let [packed, unpacked] = [0, 0];
  async function* counted(): AsyncGenerator<Uint8Array> {
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length; at += PACKED_CHUNK) {
        const piece = chunk.subarray(at, at + PACKED_CHUNK);
        packed += piece.length;
        yield piece;
      }
    }
  }
  const held: Uint8Array[] = [];
  try {
    for await (const chunk of gunzip(counted())) {
      unpacked += chunk.length;
      if (unpacked > Math.max(FREE_GZIP_BYTES, packed * MAX_GZIP_RATIO)) {
        throw tooLarge("The unpacked file", MAX_GZIP_RATIO, "times its gzip size", "If it is sound, unpack it first.");
      }
      held.push(chunk);
      if (unpacked <= packed * USUAL_RATIO || unpacked > FREE_GZIP_BYTES) yield* held.splice(0);
    }
    yield* held;
  } catch (cause) {
    throw fileError("The gzip file is damaged or cut short", cause);
  }
}

export function joinBytes(chunks: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(chunks.reduce((size, chunk) => size + chunk.length, 0));
  let at = 0;
  for (const chunk of chunks) {
    bytes.set(chunk, at);
    at += chunk.length;
  }
  return bytes;
}

/** All the pieces of a format that cannot be streamed. */
export async function gather<T extends { length: number }>(
  pieces: AsyncIterable<T>,
  what: string,
  limit: number,
): Promise<T[]> {
  const all: T[] = [];
  let size = 0;
  for await (const piece of pieces) {
    size += piece.length;
    if (size > limit) throw tooLarge(what, limit, "bytes");
    all.push(piece);
  }
  return all;
}

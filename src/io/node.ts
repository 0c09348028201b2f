// What reading needs from Node. package.json maps "#platform" here, and to browser.ts elsewhere.
import { createReadStream } from "node:fs";
import { pipeline } from "node:stream";
import { createGunzip } from "node:zlib";

export function openPath(path: string | URL): AsyncIterable<Uint8Array> {
  return createReadStream(path);
}

export function gunzip(chunks: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
  // A failure reaches the reader through the returned stream.
  return pipeline(chunks, createGunzip({ chunkSize: 1 << 16 }), () => {});
}

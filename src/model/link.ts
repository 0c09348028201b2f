// From the link to the response. With several links a row, `link` holds all rows of one, then of the next.
import { list } from "../arrays.js";
import type { Scoring } from "../families/family.js";
import { identity } from "../families/shared.js";

/** Each link's rows. */
export function split(link: Float64Array, links: number): Float64Array[] {
  const rows = link.length / links;
  return list(links, (k) => link.subarray(k * rows, (k + 1) * rows));
}

/** The same values, with those of one row together. The result may be `link` itself. */
export function rowMajor(link: Float64Array, links: number): Float64Array {
  return links === 1 ? link : link.map((_, at) => link[((at % links) * link.length) / links + Math.floor(at / links)]);
}

/** The index of a row's likeliest class. Of equals, the first. */
export function likeliest(link: Float64Array, row: number, rows: number): number {
  if (link.length === rows) return Number(link[row] > 0);
  let best = row;
  for (let at = row; at < link.length; at += rows) if (link[at] > link[best]) best = at;
  return (best - row) / rows;
}

/** The result may be `link` itself. */
export function toResponse(link: Float64Array, scoring: Scoring): Float64Array {
  if (scoring.link !== "softmax") return scoring.mean === identity ? link : link.map(scoring.mean);
  const rows = link.length / scoring.links;
  const out = new Float64Array(link.length);
  for (let i = 0; i < rows; i++) {
    const largest = link[likeliest(link, i, rows) * rows + i];
    let total = 0;
    for (let at = i; at < link.length; at += rows) {
      out[at] = Math.exp(link[at] - largest);
      total += out[at];
    }
    for (let at = i; at < link.length; at += rows) out[at] /= total;
  }
  return out;
}

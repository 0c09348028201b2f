// Each loop works on views that start at its own rows, so that one counter indexes them all; `| 0` and Math.imul
// keep the table's index arithmetic free of overflow checks.
import type { Heap, PassKernels, Pointer } from "../interface.js";

export function passTwins(heap: Heap): PassKernels {
  const cells = (at: Pointer, n: number): Uint16Array => heap.u16.subarray(at >>> 1, (at >>> 1) + n);
  const doubles = (at: Pointer, n: number): Float64Array => heap.f64.subarray(at >>> 3, (at >>> 3) + n);
  const onward = (at: Pointer): Float64Array => heap.f64.subarray(at >>> 3);
  return {
    gather(n, slopes, cellsA, stride, cellsB, ta, tb, r, table, spacing) {
      const [a, b, rows, out] = [cells(cellsA, n), cells(cellsB, n), doubles(r, n), onward(table)];
      if (slopes === 2) gatherPlane(a, stride, b, doubles(ta, n), doubles(tb, n), rows, out, spacing);
      else if (slopes === 1) gatherLine(a, stride, b, doubles(tb, n), rows, out, spacing);
      else gatherFlat(a, stride, b, rows, out, spacing);
    },
    foldPairs(n, table, out) {
      const m = heap.f64;
      let carried = 0;
      for (let i = 0, at = table >>> 3; i < n; i++, at += 2) {
        m[(out >>> 3) + i] = m[at] - m[at + 1] + carried;
        carried = m[at + 1];
      }
    },
    update(n, slopes, cellsA, stride, cellsB, ta, tb, values, h, r) {
      const [a, b, rows, nodes] = [cells(cellsA, n), cells(cellsB, n), doubles(r, n), onward(values)];
      const weights = h ? doubles(h, n) : null;
      if (slopes === 2) updatePlane(a, stride, b, doubles(ta, n), doubles(tb, n), nodes, weights, rows);
      else updateLine(a, stride, b, slopes ? doubles(tb, n) : null, nodes, weights, rows);
    },
    gatherSolid(n, cellsA, stride, cellsB, ta, tb, depth, tc, r, table, spacing) {
      const [a, b, rows, out] = [cells(cellsA, n), cells(cellsB, n), doubles(r, n), onward(table)];
      const [alongA, alongB, alongC] = [doubles(ta, n), doubles(tb, n), doubles(tc, n)];
      for (let i = 0; i < rows.length; i++) {
        const at = (((Math.imul(a[i], stride) + b[i]) << 1) + copyAt(i, spacing)) | 0;
        const far = rows[i] * alongC[i];
        split(out, at, stride << 1, rows[i] - far, alongA[i], alongB[i]);
        split(out, (at + (depth << 1)) | 0, stride << 1, far, alongA[i], alongB[i]);
      }
    },
    updateSolid(n, cellsA, stride, cellsB, ta, tb, depth, tc, values, h, r) {
      const [a, b, rows, nodes] = [cells(cellsA, n), cells(cellsB, n), doubles(r, n), onward(values)];
      const [alongA, alongB, alongC] = [doubles(ta, n), doubles(tb, n), doubles(tc, n)];
      const weights = h ? doubles(h, n) : null;
      for (let i = 0; i < rows.length; i++) {
        const at = (Math.imul(a[i], stride) + b[i]) | 0;
        const near = bilinear(nodes, at, stride, alongA[i], alongB[i]);
        const f = near + alongC[i] * (bilinear(nodes, (at + depth) | 0, stride, alongA[i], alongB[i]) - near);
        rows[i] -= weights === null ? f : weights[i] * f;
      }
    },
    moments(n, slopes, cellsA, stride, cellsB, ta, tb, h, table, spacing) {
      const [a, b, out] = [cells(cellsA, n), cells(cellsB, n), onward(table)];
      const weights = h ? doubles(h, n) : null;
      if (slopes === 2) momentsPlane(a, stride, b, doubles(ta, n), doubles(tb, n), weights, out, spacing);
      else momentsLine(a, stride, b, slopes ? doubles(tb, n) : null, weights, out, spacing);
    },
    combineCells(n, cellsA, stride, cellsB, out) {
      const m = heap.u16;
      for (let i = 0; i < n; i++) m[(out >>> 1) + i] = Math.imul(m[(cellsA >>> 1) + i], stride) + m[(cellsB >>> 1) + i];
    },
    cornerWeights(n, t, far, h, out) {
      const m = heap.f64;
      for (let i = 0; i < n; i++) {
        const hat = far ? m[(t >>> 3) + i] : 1 - m[(t >>> 3) + i];
        m[(out >>> 3) + i] = h ? hat * m[(h >>> 3) + i] : hat;
      }
    },
  };
}

type Cells = Uint16Array;
type Doubles = Float64Array;

const copyAt = (row: number, spacing: number): number => Math.imul(row & 3, spacing);

/** Shares a row's value among the pairs of a plane cell. */
function split(out: Doubles, at: number, next: number, plain: number, ta: number, tb: number): void {
  const up = (at + next) | 0;
  const tilted = plain * tb;
  out[at] += plain - plain * ta;
  out[(at + 1) | 0] += tilted - tilted * ta;
  out[up] += plain * ta;
  out[(up + 1) | 0] += tilted * ta;
}

function bilinear(v: Doubles, at: number, stride: number, ta: number, tb: number): number {
  const up = (at + stride) | 0;
  const near = v[at] + ta * (v[up] - v[at]);
  const far = v[(at + 1) | 0] + ta * (v[(up + 1) | 0] - v[(at + 1) | 0]);
  return near + tb * (far - near);
}

function gatherFlat(a: Cells, stride: number, b: Cells, r: Doubles, out: Doubles, spacing: number): void {
  for (let i = 0; i < r.length; i++) out[(Math.imul(a[i], stride) + b[i] + copyAt(i, spacing)) | 0] += r[i];
}

function gatherLine(a: Cells, stride: number, b: Cells, tb: Doubles, r: Doubles, out: Doubles, spacing: number): void {
  for (let i = 0; i < r.length; i++) {
    const at = (((Math.imul(a[i], stride) + b[i]) << 1) + copyAt(i, spacing)) | 0;
    const plain = r[i];
    out[at] += plain;
    out[(at + 1) | 0] += plain * tb[i];
  }
}

function gatherPlane(
  a: Cells,
  stride: number,
  b: Cells,
  ta: Doubles,
  tb: Doubles,
  r: Doubles,
  out: Doubles,
  spacing: number,
): void {
  const next = stride << 1;
  for (let i = 0; i < r.length; i++) {
    const at = (((Math.imul(a[i], stride) + b[i]) << 1) + copyAt(i, spacing)) | 0;
    split(out, at, next, r[i], ta[i], tb[i]);
  }
}

function updateLine(
  a: Cells,
  stride: number,
  b: Cells,
  tb: Doubles | null,
  v: Doubles,
  h: Doubles | null,
  r: Doubles,
): void {
  for (let i = 0; i < r.length; i++) {
    const at = (Math.imul(a[i], stride) + b[i]) | 0;
    const near = v[at];
    const f = tb === null ? near : near + tb[i] * (v[(at + 1) | 0] - near);
    r[i] -= h === null ? f : h[i] * f;
  }
}

function updatePlane(
  a: Cells,
  stride: number,
  b: Cells,
  ta: Doubles,
  tb: Doubles,
  v: Doubles,
  h: Doubles | null,
  r: Doubles,
): void {
  for (let i = 0; i < r.length; i++) {
    const f = bilinear(v, (Math.imul(a[i], stride) + b[i]) | 0, stride, ta[i], tb[i]);
    r[i] -= h === null ? f : h[i] * f;
  }
}

function momentsLine(
  a: Cells,
  stride: number,
  b: Cells,
  tb: Doubles | null,
  h: Doubles | null,
  out: Doubles,
  spacing: number,
): void {
  for (let i = 0; i < a.length; i++) {
    const cell = (Math.imul(a[i], stride) + b[i]) | 0;
    const w = h === null ? 1 : h[i];
    if (tb === null) out[(cell + copyAt(i, spacing)) | 0] += w;
    else {
      const t = tb[i];
      const at = ((cell << 2) + copyAt(i, spacing)) | 0;
      out[at] += (1 - t) * (1 - t) * w;
      out[(at + 1) | 0] += t * t * w;
      out[(at + 2) | 0] += w * t * (1 - t);
    }
  }
}

function momentsPlane(
  a: Cells,
  stride: number,
  b: Cells,
  ta: Doubles,
  tb: Doubles,
  h: Doubles | null,
  out: Doubles,
  spacing: number,
): void {
  for (let i = 0; i < a.length; i++) {
    const at = (Math.imul(Math.imul(a[i], stride) + b[i], 10) + copyAt(i, spacing)) | 0;
    const s = ta[i];
    const t = tb[i];
    const w = h === null ? 1 : h[i];
    const nearA = w * (1 - s) * (1 - s);
    const farA = w * s * s;
    const crossA = w * s * (1 - s);
    const nearB = (1 - t) * (1 - t);
    const farB = t * t;
    const crossB = t * (1 - t);
    out[at] += nearA * nearB;
    out[(at + 1) | 0] += nearA * farB;
    out[(at + 2) | 0] += farA * nearB;
    out[(at + 3) | 0] += farA * farB;
    out[(at + 4) | 0] += crossA * nearB;
    out[(at + 5) | 0] += crossA * farB;
    out[(at + 6) | 0] += nearA * crossB;
    out[(at + 7) | 0] += farA * crossB;
    out[(at + 8) | 0] += crossA * crossB;
  }
}

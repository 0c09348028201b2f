// Special codes in a smooth or monotone curve, which must give them about the effect of the nearest quantity. Codes are a
// few whole numbers that repeat, and that a gap or their sign sets off at one end of the column. That is enough if they
// are also written as codes usually are. Otherwise the model must be seen to miss their rows.
import { list, sumOf } from "../../arrays.js";
import { valueCounts } from "../../basis/knots.js";
import type { Column } from "../../data/columns.js";
import { quote } from "../../errors.js";
import type { Rows } from "../../rows/rows.js";
import type { Context } from "../context.js";

/** At one end of a column. */
const MOST_CODES = 8;
/** Most of them have at least this many rows. */
const REPEATS = 3;
/**
 * A gap sets values off if it is this many times as wide as each of the next few, and takes this share of the way to the
 * column's middle value. At a change of sign, it need only be wider than the next.
 */
const GAP = 3;
const WIDE = 0.1;
const NEXT_GAPS = 4;
/** Rarer codes move the curve too little to mention, unless the model misses them. */
const COMMON = 0.01;
/** Such as 98, 999 and −9999. */
const NINES = /^-?9+\d$/;
/** The residuals' sum, in its standard errors, at which the model misses a code's rows. */
const MISS = 4;

interface Suspects {
  codes: number[];
  /** Whether their look alone settles it. */
  areEvident: boolean;
}

/** `values` and their `counts` run inwards from one end of a column of `total` rows, towards its `middle` value. */
function atEnd(values: number[], counts: number[], total: number, middle: number): Suspects {
  const gaps = values.slice(1).map((value, k) => Math.abs(value - values[k]));
  const found: Suspects = { codes: [], areEvident: false };
  for (let k = 0; k < MOST_CODES && k + 2 < gaps.length; k++) {
    if (!Number.isInteger(values[k])) break;
    const areNegative = values[k] < 0 && values[k + 1] >= 0;
    const next = Math.max(...gaps.slice(k + 1, k + 1 + NEXT_GAPS));
    const isApart = gaps[k] > (areNegative ? next : Math.max(GAP * next, WIDE * Math.abs(middle - values[k])));
    const held = counts.slice(0, k + 1);
    if (!(isApart || areNegative) || 2 * held.filter((rows) => rows >= REPEATS).length <= held.length) continue;
    found.codes = values.slice(0, k + 1);
    const isCommon = sumOf(held) >= COMMON * total;
    found.areEvident ||= isApart && isCommon && (areNegative || found.codes.every((code) => NINES.test(String(code))));
  }
  return found;
}

function suspectsOf(column: Column): Suspects[] {
  const { values, counts, total } = valueCounts(column);
  const reach = MOST_CODES + NEXT_GAPS + 1;
  return [(all: number[]) => all.slice(0, reach), (all: number[]) => all.slice(-reach).reverse()].map((end) =>
    atEnd(end(values), end(counts), total, values[values.length >> 1]),
  );
}

/** `residuals` has those of each link. */
function isMissed({ values }: Column, code: number, residuals: Float64Array[]): boolean {
  return residuals.some((own) => {
    let [sum, squares] = [0, 0];
    for (let i = values.indexOf(code); i >= 0; i = values.indexOf(code, i + 1)) {
      sum += own[i];
      squares += own[i] ** 2;
    }
    return Math.abs(sum) > MISS * Math.sqrt(squares);
  });
}

function residualsOf(rows: Rows): Float64Array[] {
  const r = rows.scratch("residual");
  rows.loss(r);
  return list(rows.links, (link) => rows.ws.view(rows.of(r, link), rows.count).slice());
}

export function codeHints({ dataset, options }: Context, rows: Rows): string[] {
  let residuals: Float64Array[] | undefined;
  const areCodes = (column: Column, { codes, areEvident }: Suspects): boolean =>
    areEvident ||
    codes.some((code) => {
      residuals ??= residualsOf(rows);
      return isMissed(column, code, residuals);
    });
  return dataset.columns.flatMap((column) => {
    const { name, type, season, breaks, direction } = column;
    if (type !== "number" || season || breaks || !(direction || options.smooth)) return [];
    const codes = suspectsOf(column).flatMap((found) => (areCodes(column, found) ? found.codes : []));
    if (codes.length === 0) return [];
    const [look, them] = codes.length > 1 ? ["look like codes", "them"] : ["looks like a code", "it"];
    return `Column ${quote(name)} has ${codes.sort((a, b) => a - b).join(", ")}, which ${look}. A ${direction ? "monotone" : "smooth"} curve ties ${them} to the nearest values. For a separate effect, list ${them} in option "special".`;
  });
}

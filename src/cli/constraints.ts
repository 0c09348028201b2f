// The flags --monotone, --special and --breaks, which each say something of named columns.
import type { Constraints } from "../data/constraints.js";
import { isDecimal } from "../data/values.js";
import { badOption, quote } from "../errors.js";
import type { Names } from "../io/names.js";
import type { Direction } from "../types.js";

export type ConstraintFlags = Partial<Record<keyof Constraints, string[]>>;

function directions(names: Names, lists: string[]): Record<string, Direction> {
  const entries = lists
    .flatMap((list) => list.split(/(?<=creasing),/))
    .map((item) => {
      const [, name, direction] = /^(.+)[:=](increasing|decreasing)$/s.exec(item) ?? [];
      if (name) return [names.get(name), direction];
      throw badOption(`Option "monotone" takes COLUMN:increasing or COLUMN:decreasing, not ${quote(item)}.`);
    });
  const found = Object.fromEntries(entries);
  const torn = entries.find(([name, direction]) => found[name] !== direction);
  if (torn) throw badOption(`Option "monotone" gives ${quote(torn[0])} both directions.`);
  return found;
}

/** A column with its values, up to the end or to the comma before the next column. */
const ITEM = /(.+?)[:=]((?:\s*[-+.\d][-+.\deE]*(?:,|$))+)/gsy;
const DAY = /^\d{4}-\d\d-\d\d$/;

/** From lists such as "age:21,25,score:-9". A break may be a day. A column that comes again gets further values. */
function numbers(option: "special" | "breaks", names: Names, lists: string[]): Record<string, number[]> {
  const found = new Map<string, number[]>();
  for (const list of lists) {
    const items = [...list.matchAll(ITEM)];
    const texts = items.map(([, , values]) => values.split(",").flatMap((text) => text.trim() || []));
    const isValue = (text: string): boolean => isDecimal(text) || (option === "breaks" && DAY.test(text));
    if (!list || items.map(([whole]) => whole).join("") !== list || !texts.flat().every(isValue)) {
      throw badOption(`Option ${quote(option)} takes COLUMN:NUMBER,NUMBER and so on, not ${quote(list)}.`);
    }
    for (const [k, [, given]] of items.entries()) {
      const name = names.get(given);
      const values = texts[k].map((text) => (DAY.test(text) ? Date.parse(text) : Number(text)));
      found.set(name, [...(found.get(name) ?? []), ...values]);
    }
  }
  return Object.fromEntries(found);
}

/** Under the file's own spelling of the names. */
export function constraintsOf(names: Names, { monotone, special, breaks }: ConstraintFlags): Constraints {
  return {
    monotone: monotone && directions(names, monotone),
    special: special && numbers("special", names, special),
    breaks: breaks && numbers("breaks", names, breaks),
  };
}

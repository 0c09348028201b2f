// Models with every kind of axis and random tables, and rows that reach every kind of cell.
import { loadModel } from "dpam/predict";
import { fixture, generator } from "../helpers.ts";

const DAY = 86_400_000;
export const NUMBER = 'it\'s "x" `y` \\';
export const CATEGORY = "kind; -- ? $1 {a:b} /*";
export const LEVELS = [
  "O'Brien",
  "back\\slash",
  'say "hi"',
  "ends\\",
  "\\'); drop table t; --",
  "",
  "café",
  " padded",
  "_x3",
  "a\nb",
];

const number = (name, type = "number") => ({ name, type, edges: [0, 1], shares: [1], missing: 0 });
const category = (name, levels, type = "category") => ({ name, type, levels, shares: levels.map(() => 0), missing: 0 });
const knotAxis = (feature, kind, knots, missing) => ({ feature, kind, knots, missing });
const levelAxis = (feature, from, to, other, missing) => ({ feature, kind: "levels", from, to, other, missing });
const nodesOf = (axis) =>
  (axis.knots?.length ?? axis.to - axis.from + axis.other) + (axis.special?.length ?? 0) + axis.missing;

/** `sets` has each table's axes, and `fill` gives its values from the counts of their nodes. */
function build({ features, seasons, axes, sets, fill, ...rest }) {
  const classes = rest.intercepts ? rest.classes : [undefined];
  const components = new Map();
  for (const [k, label] of classes.entries()) {
    // Each class lacks some of the components.
    for (const set of sets.filter((_, j) => !rest.intercepts || (j + k) % 3 > 0)) {
      const names = set.map((index) => axes[index].feature);
      const key = JSON.stringify([label, names.toSorted()]);
      if (!components.has(key)) components.set(key, { features: names, class: label, norm: 1, share: 0, tables: [] });
      const values = fill(set.map((index) => nodesOf(axes[index])));
      components.get(key).tables.push({ axes: set, values, average: values[0] / 3 });
    }
  }
  return loadModel({
    ...JSON.parse(fixture("models/v1-gaussian.json")).model,
    ...{ version: 2, offset: null, extrapolate: "clamp", intercept: rest.intercepts ? 0 : -0.25 },
    ...{ features, seasons, axes, components: [...components.values()], ...rest },
  });
}

const STEPS = [-1, 0.1 + 0.2, 1 / 3, 2, 1e10];
const DAYS = ["2020-02-29", "2021-01-01"].map((day) => new Date(day));

export function awkwardModel(settings = {}) {
  const random = generator(1);
  const season = (cycle, feature) => ({ ...feature, source: "when", cycle });
  return build({
    features: [
      ...[number(NUMBER), number("_x3"), number("when", "date"), category(CATEGORY, LEVELS)],
      ...[category("flag", ["true", "false"], "boolean"), category("zip", ["10", "2.5", "-3"])],
      category(
        "day",
        DAYS.map((day) => day.toISOString()),
      ),
    ],
    seasons: [
      season("hour", number("when (hour)")),
      season("weekday", category("when (weekday)", [..."MTWRFSU"])),
      season("year", number("when (time of year)")),
    ],
    axes: [
      knotAxis(
        NUMBER,
        "linear",
        Array.from({ length: 37 }, (_, k) => (k - 9) / 7),
        true,
      ),
      knotAxis(NUMBER, "linear", [-1, 0.25, 3], false),
      knotAxis("_x3", "constant", STEPS, true),
      knotAxis("_x3", "linear", [0, 3], false),
      knotAxis("_x3", "constant", [2], true),
      levelAxis(CATEGORY, 0, 4, true, true),
      levelAxis(CATEGORY, 4, 10, true, false),
      levelAxis("flag", 0, 2, false, false),
      levelAxis("zip", 0, 3, false, true),
      knotAxis("when", "linear", [18_000 * DAY, 18_400 * DAY + 1, 19_000 * DAY], true),
      knotAxis("when (hour)", "linear", [0, 6, 13.5, 24], false),
      levelAxis("when (weekday)", 0, 7, false, true),
      knotAxis("when (time of year)", "linear", [0, 100, 365.2425], true),
      levelAxis("day", 0, 2, false, true),
    ],
    sets: [...Array.from({ length: 14 }, (_, k) => [k]), [0, 2], [1, 3], [5, 0], [7, 11], [8, 1, 3], [1, 3, 9, 10]],
    fill: (sizes) => Array.from({ length: sizes.reduce((a, b) => a * b) }, () => 0.3 * random.normal()),
    ...settings,
  });
}

/** With all that format version 3 adds to a prediction. */
export function codedModel(settings = {}) {
  const random = generator(3);
  const codes = [-1, 0.1 + 0.2];
  const coded = (kind, knots, missing) => ({ ...knotAxis("_x3", kind, knots, missing), special: codes });
  const monthly = (feature) => ({ ...feature, source: "when", cycle: "month" });
  return build({
    version: 3,
    features: [{ ...number("_x3"), special: { codes, shares: [0, 0] } }, number("when", "date"), number(NUMBER)],
    seasons: [
      monthly(number("date")),
      monthly(
        category(
          "nth",
          Array.from({ length: 31 }, (_, day) => `${day + 1}`),
        ),
      ),
    ],
    axes: [
      coded("linear", [0, 0.5, 2], true),
      coded("linear", [0, 1], false),
      coded("constant", [0, 1 / 3], true),
      { ...knotAxis("when", "linear", [18_200 * DAY, 18_400 * DAY, 18_600 * DAY], false), extrapolate: true },
      knotAxis(NUMBER, "linear", [0, 1], true),
      knotAxis("date", "linear", [0, 14, 31], true),
      levelAxis("nth", 0, 31, false, true),
    ],
    sets: [[0], [1], [2], [3], [4], [5], [6], [0, 3], [2, 4], [6, 1, 4]],
    fill: (sizes) => Array.from({ length: sizes.reduce((a, b) => a * b) }, () => 0.3 * random.normal()),
    ...settings,
  });
}

export function awkwardRows(count = 200) {
  const random = generator(2);
  const orGap = (value, gap = null) => (random() < 0.12 ? random.pick([null, gap]) : value);
  return Array.from({ length: count }, (_, id) => ({
    id,
    [NUMBER]: orGap(random.pick([7 * random() - 2, Math.floor(30 * random()) / 7]), Number.NaN),
    _x3: orGap(random.pick([...STEPS.slice(0, -1), 0.3, 5 * random() - 2])),
    when: orGap(new Date(1000 * Math.floor((17_800 + 1400 * random()) * 86_400))),
    [CATEGORY]: orGap(random.pick([...LEVELS, "unseen", "o'brien", " O'Brien ", "padded", "cafe\u0301"])),
    flag: orGap(random() < 0.5),
    zip: orGap(random.pick([10, 2.5, -3, 1, 100]), Number.NaN),
    day: orGap(random.pick([...DAYS, new Date(DAY)])),
    "log years": random.normal(),
  }));
}

/** A sum of a few products of steps and hinges, as the lasso leaves a table. */
function sparseTable(random, sizes) {
  const values = new Array(sizes.reduce((a, b) => a * b)).fill(0);
  const isBent = random() < 0.4;
  for (let term = 0; term < 40; term++) {
    let product = [0.1 * random.normal()];
    for (const size of sizes) {
      const [knot, isHinge] = [Math.floor(random() * size), isBent && random() < 0.5];
      const column = Array.from(
        { length: size },
        (_, k) => (isHinge ? Math.max(k - knot, 0) / size : Number(k > knot)) - 0.3,
      );
      product = product.flatMap((value) => column.map((factor) => value * factor));
    }
    for (const [i, value] of product.entries()) values[i] += value;
  }
  return values;
}

/** As large as tuned models come: 10 curves of 1,024 knots, 45 pairs of up to 96 × 96, and 45 triples. */
export async function largeCase() {
  const random = generator(3);
  const names = Array.from({ length: 10 }, (_, j) => `x${j}`);
  // One column has more digits than can be packed.
  const knot = (j, value) => (j === 0 ? value : Number(value.toFixed(4)));
  const axes = [1024, 96, 24, 8].flatMap((count) =>
    names.map((name, j) => {
      const knots = Array.from({ length: count }, (_, k) => knot(j, (9 * (k + random() / 2)) / count - 4));
      return knotAxis(name, j === 1 ? "constant" : "linear", knots, j === 2);
    }),
  );
  const pairs = names.flatMap((_, a) => names.slice(0, a).map((_, b) => [a, b]));
  const triples = pairs.flatMap(([a, b]) => names.slice(0, b).map((_, c) => [a + 30, b + 30, c + 30]));
  const sets = [
    ...names.map((_, j) => [j]),
    ...pairs.map((pair, k) => pair.map((j) => j + (k < 3 ? 10 : 20))),
    ...triples.slice(0, 45),
  ];
  // A large model's values are rounded to a power of two, but not those of format version 1.
  const rounded = (values) => values.map((value) => Math.round(value * 2 ** 30) / 2 ** 30);
  const fill = (sizes) => (random() < 0.5 ? rounded(sparseTable(random, sizes)) : sparseTable(random, sizes));
  const cell = (j) => (random() < 0.03 ? null : random.pick([11 * random() - 5, random.pick(axes[j].knots)]));
  return {
    model: await build({ features: names.map((name) => number(name)), axes, sets, fill }),
    rows: Array.from({ length: 60 }, (_, id) => ({
      id,
      ...Object.fromEntries(names.map((name, j) => [name, cell(j)])),
    })),
  };
}

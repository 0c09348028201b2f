// Tables that should get a warning, and their near kin that should not. Each is [a row, the options, what the warning says].
const logistic = (x) => 1 / (1 + Math.exp(-x));
const exponential = (random) => -Math.log(1 - random());

/** Two ordinary columns, and whatever `more` makes of them. */
const withTwo = (more) => (random) => {
  const [a, b] = [random.normal(), random.normal()];
  return { a, b, ...more(random, a, b) };
};

function coded(codes, quantity, effectOf = (code) => 2 * Math.cos(code)) {
  return withTwo((random, a) => {
    const [isCode, x] = [random() < 0.15, quantity(random)];
    const code = random.pick(codes);
    return { x: isCode ? code : x, y: (isCode ? effectOf(code) : x / 50) + a + 0.5 * random.normal() };
  });
}
const score = (random) => Math.round(100 * random());
const [SMOOTH, RISING] = [{ smooth: true }, { monotone: { x: "increasing" } }];

const exposed = (size, given = (own) => own) =>
  withTwo((random, a) => {
    const own = size(random);
    return { size: given(own), y: random.count(Math.min(0.5 * own * Math.exp(a / 2), 300)) };
  });
const [POISSON, OFFSET] = [{ family: "poisson" }, { family: "poisson", offset: "size" }];

const flagged = (leak, base = -1) =>
  withTwo((random, a) => {
    const y = Number(random() < logistic(a + base));
    return { x: leak(random, y), y };
  });
const priced = (leak) =>
  withTwo((random, a) => {
    const y = Math.exp(a + 0.5 * random.normal());
    return { x: leak(random, y), y };
  });
const LEAK = /^Column "x" gives the target away.*"exclude"/;

const counted = (spread) =>
  withTwo((random, a) => ({ y: random.count(Math.min(Math.exp(1 + a / 2) * spread(random), 300)) }));

export const HINTED = {
  "negative codes under smooth": [
    coded([-9, -8, -7], score),
    SMOOTH,
    /"x" has -9, -8, -7, which look like codes.*"special"/,
  ],
  "negative codes under monotone": [coded([-9, -8, -7], score), RISING, /"x" has -9, -8, -7, .*monotone.*"special"/],
  "a code next to 0": [coded([-1], score, () => 3), RISING, /"x" has -1, which looks like a code/],
  "codes at both ends": [coded([-1, 998, 999], (random) => 5 + 60 * random()), SMOOTH, /"x" has -1, 998, 999, /],
  "0 for unknown": [
    coded(
      [0],
      (random) => 60 + score(random),
      () => 4,
    ),
    RISING,
    /"x" has 0, /,
  ],
  "years as the offset": [exposed((random) => 2 * exponential(random)), OFFSET, /offset "size" looks like an exposure/],
  "parts of a year as the offset": [exposed((random) => random() ** 3), OFFSET, /looks like an exposure.*"exposure"/],
  "months as a Tweedie offset": [
    exposed((random) => Math.floor(13 * random())),
    { ...OFFSET, family: "tweedie" },
    /an exposure/,
  ],
  "an amount paid": [flagged((random, y) => y * 900 * random()), {}, LEAK],
  "an amount paid on most": [flagged((random, y) => (random() < 0.8 ? y * 900 * random() : 0)), {}, LEAK],
  "a date of default": [flagged((random, y) => (y ? new Date(1e11 * random()) : null)), {}, LEAK],
  "a status": [flagged((random, y) => random.pick(y ? ["late", "lost"] : ["paid", "open", "new"])), {}, LEAK],
  "a later score": [flagged((random, y) => y + 0.1 * random.normal()), {}, LEAK],
  "a leak under given penalties": [flagged((_, y) => y === 0), { rho: 0.01, lambda: 0.01 }, LEAK],
  "a tax on the price": [priced((_, y) => Math.round(2000 * y) / 100), {}, LEAK],
  "the log of the price": [priced((random, y) => 0.01 * random.normal() - Math.log(y)), { family: "gamma" }, LEAK],
  "the claims beside their cost": [
    withTwo((random, a) => {
      const x = random.count(0.4 * Math.exp(a / 2));
      return { x, y: x * exponential(random) };
    }),
    { family: "tweedie" },
    LEAK,
  ],
  "the number of a class": [
    withTwo((random, a) => {
      const x = Number(a > 0) + Number(random() < 0.4);
      return { x, y: ["oak", "ash", "elm"][x] };
    }),
    {},
    LEAK,
  ],
  "overdispersed counts": [counted((random) => random.normal() ** 2), POISSON, /times as much as Poisson's.*"tweedie"/],
  "counts with extra zeros": [counted((random) => 3 * Number(random() < 0.5)), POISSON, /"tweedie"/],
  "counts without a family": [counted(() => 0.2), {}, /looks like a count.*"poisson"/],

  "codes in a free curve": [coded([-9, -8, -7], score), {}],
  "codes that are declared": [coded([-9, -8, -7], score), { ...SMOOTH, special: { x: [-9, -8, -7] } }],
  "a scale through 0": [
    coded(
      [-2, -1],
      (random) => Math.floor(9 * random()),
      (x) => x / 50,
    ),
    RISING,
  ],
  "many zeros and a long tail": [
    coded(
      [0],
      (random) => Math.round(9 * Math.exp(random.normal())),
      () => 0,
    ),
    SMOOTH,
  ],
  "a positive log as the offset": [exposed((random) => 1 + 9 * random(), Math.log), OFFSET],
  "a narrow positive log": [
    exposed(
      (random) => 1 + random(),
      (size) => Math.log(365 * size),
    ),
    OFFSET,
  ],
  "a strong column for a class": [withTwo((random, a) => ({ y: Number(random() < logistic(15 * a)) })), {}],
  "a strong flag": [flagged((random, y) => random() < (y ? 0.9 : 0.05)), {}],
  "a rare flag that is sure": [flagged((random, y) => y === 1 && random() < 0.3), {}],
  "a strong column for a number": [withTwo((random, a) => ({ y: 10 * a + 0.5 * random.normal() })), {}],
  "a column that dwarfs another": [withTwo((random, a, b) => ({ y: 100 * a + b + 0.1 * random.normal() })), {}],
  "a curve without noise": [withTwo((_, a) => ({ y: a ** 2 })), {}],
  "Poisson counts": [counted(() => 1), POISSON],
  "marks from 0 to 4": [
    withTwo((random, a) => ({ y: [0, 1, 2, 3].filter(() => random() < logistic(a / 2)).length })),
    {},
  ],
};

export const hintsIn = ({ diagnostics }) => diagnostics.warnings.filter((text) => !text.includes("far out of line"));

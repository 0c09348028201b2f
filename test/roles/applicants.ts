import { generator } from "../helpers.js";

export const CODES = { "-9": 1, "-8": -2, 999: 0.5 };
export const SPECIAL = { score: [-9, -8, 999] };
export const BREAKS = { age: [21, 25, 40] };
export const FEATURES = ["score", "age", "owner"];

export const bandOf = (age) => BREAKS.age.findLast((at) => age >= at) ?? 18;

/** A `score` from 0 to 100 or a code, and an `age` that matters by its band. Both interact with `owner`. */
export function applicants(count, seed = 1, codes = SPECIAL.score) {
  const random = generator(seed);
  return Array.from({ length: count }, () => {
    const score = random() < 0.2 ? random.pick(codes) : Math.round(100 * random());
    const [age, owner] = [18 + 40 * random(), random() < 0.5];
    const ofAge = { 18: 1, 21: 0.4, 25: 0, 40: -0.5 }[bandOf(age)];
    const f = (CODES[score] ?? score / 50 - 1) * (owner ? 1.3 : 0.7) + ofAge * (owner ? 0.5 : 1.5);
    return { score, age, owner, f, y: f + 0.3 * random.normal(), bad: Number(random() < 1 / (1 + Math.exp(-f))) };
  });
}

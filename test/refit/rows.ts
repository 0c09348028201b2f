import { generator } from "../helpers.js";

export const DAY = 86_400_000;

/** Rows with numbers, a flag, categories, a date and gaps, and a target for each family. Row i lies on day `from` + i/4. */
export function shopRows(count, seed = 1, from = 0) {
  const random = generator(seed);
  return Array.from({ length: count }, (_, i) => {
    const [a, b, group] = [random(), 10 * random(), random.pick(["red", "green", "green", "blue"])];
    const day = new Date((from + i / 4) * DAY);
    const flag = random() < 0.5;
    const shop = Math.floor(150 * random());
    const weekend = [0, 6].includes(day.getUTCDay()) ? 0.7 : 0;
    const f = Math.sin(4 * a) + (a - 0.5) * (b - 5) * 0.3 + { red: 0.6, green: 0, blue: -0.6 }[group] + weekend;
    const noisy = f + 0.3 * random.normal();
    const exposure = 0.5 + random();
    return {
      ...{ a, b, group, day, flag, shop: `s${shop}`, gappy: random() < 0.2 ? null : a + random(), f },
      ...{ w: 0.2 + random(), o: Math.log(exposure), y: 100 * noisy, byShop: noisy + Math.sin(shop) },
      label: noisy + random.normal() > 0.7 ? "yes" : "no",
      kind: ["low", "middle", "high"][Number(noisy > 0) + Number(noisy + 0.5 * random.normal() > 1.2)],
      count: random.count(exposure * Math.exp(f / 2)),
      cost: Math.exp(noisy),
      claim: random() < 0.5 ? 0 : Math.exp(noisy),
    };
  });
}

/** A model's problem with each axis in place, since its index depends on the order of the components. */
export function problemOf(model) {
  const { problem, axes } = model.toJSON();
  return { ...problem, bases: problem.bases.map((basis) => ({ ...basis, axis: axes[basis.axis] })) };
}

export const FEATURES = ["a", "b", "group"];

import { generator } from "../helpers.js";

export const FEATURES = ["age", "zone"];

/** Insurance policies: claims come at a yearly `rate`, and each costs a gamma amount with the mean `severity`. */
export function policies(count, seed = 1, span = (random) => 0.1 + 3 * random() ** 2) {
  const random = generator(seed);
  return Array.from({ length: count }, () => {
    const [age, zone, years] = [
      18 + Math.floor(12 * random()) * 5,
      random.pick(["town", "town", "land"]),
      span(random),
    ];
    const rate = (age < 30 ? 1.2 : 0.5) * (zone === "town" ? 1.4 : 1);
    const severity = 400 + 10 * age;
    const claims = random.count(rate * years);
    let cost = 0;
    for (let k = 0; k < claims; k++) cost -= severity * Math.log(1 - random());
    return { age, zone, years, claims, cost, rate, severity, w: 1 + Math.floor(3 * random()) };
  });
}

export const csv = (rows, names = Object.keys(rows[0])) =>
  [names, ...rows.map((row) => names.map((name) => row[name] ?? ""))].join("\n");

import { fit } from "dpam";
import { toSQL } from "dpam/sql";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { maxDifference } from "../helpers.ts";
import { applicants, BREAKS, FEATURES, SPECIAL } from "../roles/applicants.ts";
import { ENGINES } from "./engines.ts";
import { awkwardModel } from "./models.ts";
import { predictionTests } from "./suite.ts";

/** Other ways in which each engine holds one value of a feature. */
const FORMS = {
  duckdb: [
    ["when", new Date("2020-03-01"), "DATE '2020-03-01'", "TIMESTAMPTZ '2020-03-01 09:00:00+09'"],
    ["zip", 10, "10", "10.00", "' 10.0'"],
    ["flag", false, "false", "0", "'No'"],
    ["_x3", 2, "2", "2.0", "'2'", "CAST(2 AS FLOAT)"],
  ],
  postgres: [
    ["when", new Date("2020-03-01"), "DATE '2020-03-01'", "TIMESTAMPTZ '2020-03-01 09:00:00+09'"],
    ["zip", 10, "10", "10.00", "' 10.0'"],
    ["flag", false, "false", "0", "'No'"],
    ["_x3", 2, "2", "2.0", "'2'", "CAST(2 AS REAL)"],
  ],
  sqlite: [
    ["when", new Date("2020-03-01"), "'2020-03-01'", "'2020-03-01 09:00:00+09:00'", "1583020800000"],
    ["zip", 10, "10", "10.00", "' 10.0'"],
    ["flag", false, "false", "0", "'No'"],
    ["_x3", 2, "2", "'2'", "'2.0'"],
    ["_x3", null, "''"],
  ],
};

describe.each(Object.keys(ENGINES))("%s", (dialect) => {
  let engine;
  beforeAll(async () => {
    engine = await ENGINES[dialect]();
  });
  afterAll(() => engine.close());

  predictionTests(dialect, () => engine);

  test("a fitted model with codes, breaks and an exposure", async () => {
    const rows = applicants(300).map((row, i) => ({ ...row, years: 1 + (i % 3), score: i % 17 ? row.score : null }));
    const model = await fit(rows, {
      ...{ target: "bad", family: "poisson", exposure: "years", features: FEATURES },
      ...{ special: SPECIAL, breaks: BREAKS, knots: 5, rho: 1e-3, lambda: 1e-3 },
    });
    await engine.load(
      "applicants",
      rows.map((row, id) => ({ ...row, id })),
    );
    const found = await engine.query(toSQL(model, { dialect, from: "applicants", keep: ["id"] }));
    const predicted = found.sort((a, b) => a.id - b.id).map(({ prediction }) => prediction);
    expect(maxDifference(predicted, model.predict(rows))).toBeLessThan(1e-10);
  });

  test.each(FORMS[dialect])("column %s holds %o in other types", async (name, value, ...forms) => {
    const whole = await awkwardModel();
    const isOwn = ({ features }) => features.every((feature) => feature.startsWith(name));
    const model = await awkwardModel({ components: whole.toJSON().components.filter(isOwn) });
    const row = { ...Object.fromEntries(model.features.map((feature) => [feature.name, null])), [name]: value };
    for (const form of forms) {
      await engine.query("DROP VIEW IF EXISTS one");
      await engine.query(`CREATE VIEW one AS SELECT ${form} AS "${name}"`);
      const from = `${dialect === "postgres" ? "public" : "main"}.one`;
      const [{ prediction }] = await engine.query(toSQL(model, { dialect, from }));
      expect(prediction, form).toBeCloseTo(model.predict([row])[0], 10);
    }
  });
});

import { expect, test } from "vitest";
import { fit } from "../../src/index.js";
import { fitLarge, fromChunks } from "../../src/large/index.js";
import { generator } from "../helpers.js";
import { HINTED, hintsIn } from "./hinted.js";

const COMMON = { target: "y", order: 1, threads: 1 };

async function expectHint(name, rows, run) {
  const [row, options, message] = HINTED[name];
  const random = generator(name);
  const model = await run(
    Array.from({ length: rows }, () => row(random)),
    { ...COMMON, ...options },
  );
  expect(hintsIn(model)).toEqual(message ? [expect.stringMatching(message)] : []);
}

test.each(Object.keys(HINTED))("%s", (name) => expectHint(name, 1000, fit));

test.each(["a code next to 0", "years as the offset", "an amount paid", "overdispersed counts"])(
  "fitLarge finds %s in its sample",
  (name) =>
    expectHint(name, 3000, (rows, options) =>
      fitLarge(
        fromChunks(() => [rows]),
        { ...options, sampleRows: 1000 },
      ),
    ),
);

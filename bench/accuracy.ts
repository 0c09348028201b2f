// Scores fits of real tables: npm run bench:accuracy -- FOLDER … [--parts NAME,…] [--tables PATTERN]
// docs/accuracy.md lists the tables. Parts that know a table by its name skip the others.
import { defaults } from "./accuracy/defaults.js";
import { efforts } from "./accuracy/efforts.js";
import { monotone } from "./accuracy/monotone.js";
import { readable } from "./accuracy/readable.js";
import { intervals, purity } from "./accuracy/reading.js";
import { refits } from "./accuracy/refit.js";
import { classes, costs, quantiles } from "./accuracy/targets.js";
import { runParts } from "./parts.js";

await runParts({ defaults, efforts, readable, purity, intervals, classes, costs, quantiles, monotone, refits });

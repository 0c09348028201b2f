// Speed beside the last release, LightGBM, CatBoost, glmnet, mgcv and earth:
//   PYTHON=… npm run bench:peers -- [FOLDER …] [--parts NAME,…] [--tables PATTERN] [--rows N]
import { runParts } from "./parts.js";
import { glmnet, splines } from "./speed/equal-terms.js";
import { given, rows } from "./speed/given.js";
import { catboost, low, quantiles, tables } from "./speed/tables.js";
import { small, threads } from "./speed/tuned.js";

await runParts({ given, rows, small, tables, low, catboost, quantiles, threads, glmnet, splines });

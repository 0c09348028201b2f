import { admm } from "./admm.js";
import { ama } from "./ama.js";
import { cc } from "./cc.js";
import { condatVu } from "./condat-vu.js";
import { cp } from "./cp.js";
import { stochasticAmaSag, stochasticAmaSaga } from "./stochastic-ama.js";
import { stochasticCc } from "./stochastic-cc.js";
import { stochasticCp } from "./stochastic-cp.js";

/** The algorithm behind each solver's name. "hybrid" goes on to the active set. */
export const FIRST_ORDER = {
  cp,
  admm,
  ama,
  cc,
  "condat-vu": condatVu,
  "stochastic-cp": stochasticCp,
  "stochastic-ama-sag": stochasticAmaSag,
  "stochastic-ama-saga": stochasticAmaSaga,
  "stochastic-cc": stochasticCc,
  hybrid: stochasticCp,
};

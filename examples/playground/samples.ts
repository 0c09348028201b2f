import type { ReadOptions } from "dpam/io";
import { paperData } from "../../bench/synthetic.js";

export interface Source {
  name: string;
  file(): File;
  /** The last column is the target unless one is named. */
  target?: string;
  credit?: string;
  options?: ReadOptions;
}

const embedded = (name: string) => (): File => new File([SAMPLE_FILES[name]], name);

function synthetic(): File {
  const columns: [string, Float64Array][] = Object.entries(paperData({ rows: 20_000 }));
  const lines = Array.from(columns[0][1], (_, i) => columns.map(([, values]) => values[i].toFixed(4)).join());
  return new File([[columns.map(([name]) => name).join(), ...lines].join("\n")], "synthetic.csv");
}

export const SAMPLES: Source[] = [
  {
    name: "Weather",
    file: embedded("weather.csv"),
    target: "temp_max",
    credit: "Days in Seattle and New York, from NOAA (public domain).",
  },
  {
    name: "Life spans",
    file: embedded("gapminder.json"),
    target: "life_expect",
    credit: "Countries from 1955 to 2005. Free data from gapminder.org (CC BY 4.0).",
    options: { categorical: ["cluster"] },
  },
  {
    name: "Penguins",
    file: embedded("penguins.json"),
    target: "Sex",
    credit: "Measured by Kristen Gorman and the Palmer Station LTER (CC0).",
    options: { missing: ["."] },
  },
  {
    name: "Synthetic",
    file: synthetic,
    credit: "Fu and Tan's test problem: seven curves, seven pairs and three columns of noise.",
  },
];

export type { Source } from "./formats/bytes.js";
export type { ReadOptions } from "./options.js";
export { type Columns, readTable } from "./read.js";

// The browser's twin of server.ts. It keeps linkedom out of bundles.
import { DpamError } from "../../errors.js";

export function drawingDocument(): Document {
  if (typeof document !== "undefined") return document;
  throw new DpamError("BAD_OPTION", "Plots need a document, and a Web Worker has none. Draw the model in the page.");
}

// Plot draws into a DOM. package.json maps "#document" here, and to browser.ts in a browser build.
import { parseHTML } from "linkedom";

let standIn: Document | undefined;

export function drawingDocument(): Document {
  if (typeof document !== "undefined") return document;
  standIn ??= parseHTML("<!doctype html><html></html>").document;
  return standIn;
}

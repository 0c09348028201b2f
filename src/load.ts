import { openAccelerator } from "./basis/accelerator.js";
import { readModelFile } from "./model/load.js";
import { Model } from "./model/model.js";

/** Loads a model from the JSON text of `model.toJSON()`, or from the parsed object. It predicts on wasm where it can. */
export async function loadModel(saved: string | object): Promise<Model> {
  return new Model(readModelFile(saved), await openAccelerator());
}

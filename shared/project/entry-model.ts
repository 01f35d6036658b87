import { findModel, requireModel } from "../devices/catalogue.ts";
import type { Model } from "../devices/model.ts";
import type { Entry } from "./project.ts";

type Described = Pick<Entry, "model">;

/** Undefined for a model that this release does not know. */
export function modelOf(entry: Described): Model | undefined {
  return findModel(entry.model);
}

export function requireModelOf(entry: Described): Model {
  return modelOf(entry) ?? requireModel(entry.model);
}

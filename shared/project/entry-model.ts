import { findModel, requireModel } from "../devices/catalogue.ts";
import { MAPPED_MODEL } from "../devices/mapped/models.ts";
import type { Model } from "../devices/model.ts";
import type { Entry } from "./project.ts";

type Described = Pick<Entry, "model" | "map">;

/** With the settings and values of the entry's register map. Undefined for a model that this release does not know. */
export function modelOf({ model, map }: Described): Model | undefined {
  return findModel(model, map);
}

export function requireModelOf({ model, map }: Described): Model {
  return requireModel(model, map);
}

/** Another maker's device. It cannot say what it is, and its address and line settings cannot be written. */
export function isKnownByMapAlone({ model }: Pick<Entry, "model">): boolean {
  return model === MAPPED_MODEL.name;
}

import { findModel } from "../devices/catalogue.ts";
import { ANY_DCON } from "../devices/common/numbered-family.ts";
import type { FoundModule } from "../devices/found-module.ts";
import type { Model } from "../devices/model.ts";
import { speaks } from "./places.ts";

/** Its answer points to no model in particular. */
export function isUnnamed({ model, candidates }: FoundModule): boolean {
  return model === null && candidates.length <= 1 && candidates.every((name) => findModel(name)?.namedByUser);
}

/** The module's own answer is that of this model, or leaves it to the user to say. */
export function fits(module: FoundModule, model: Model): boolean {
  const { target, identity } = module;
  if ((module.model === null ? module.candidates : [module.model, ...(module.alike ?? [])]).includes(model.name))
    return true;
  if (!model.namedByUser || !isUnnamed(module) || target.kind !== "bus" || !speaks(model, target.protocol))
    return false;
  // A module that gives a model number has not been renamed, and this model's reads may be writes to it.
  return target.protocol !== "dcon" || !/^\D{0,5}\d{4}/.test(identity ?? "");
}

/** For the module at an entry's own place, or one that the user has picked: there, `dcon` means any DCON module. */
export function canServeAs(module: FoundModule, model: Model): boolean {
  const { target } = module;
  return fits(module, model) || (model.name === ANY_DCON && target.kind === "bus" && target.protocol === "dcon");
}

/** Only then is a module taken for an entry without the user choosing it. */
export function isCertainly({ model: name, candidates }: FoundModule, model: Model): boolean {
  if (model.name === ANY_DCON) return false;
  return name === model.name || (!model.namedByUser && candidates.length === 1);
}

/** A model that speaks Modbus, and whose driver has no channels of its own to show. */
export function takesMap(model: Model): boolean {
  return model.addressCount > 0 && !model.io && speaks(model, "rtu");
}

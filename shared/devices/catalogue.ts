import { MultidropError } from "../errors.ts";
import { adamFamily } from "./adam-4000/family.ts";
import { anyDconFamily } from "./any-dcon/family.ts";
import { converterFamily } from "./converters/family.ts";
import type { BusFamily } from "./device.ts";
import { i7000Family } from "./i-7000/family.ts";
import { m7000Family } from "./m-7000/family.ts";
import { mappedFamily } from "./mapped/family.ts";
import { withMap } from "./mapped/models.ts";
import type { RegisterMap } from "./mapped/register-map.ts";
import type { Model } from "./model.ts";
import { serialServerModels } from "./t2/models.ts";
import { tmFamily } from "./tm/family.ts";

export const busFamilies: readonly BusFamily[] = [
  tmFamily,
  converterFamily,
  i7000Family,
  adamFamily,
  m7000Family,
  mappedFamily,
  anyDconFamily,
];

export const models: readonly Model[] = [...busFamilies.flatMap((family) => family.models), ...serialServerModels];

function simplify(name: string): string {
  return name.toLowerCase().replace(/[\s_\-\u2010-\u2015]/g, "");
}

const modelsByName = new Map(
  models.flatMap((model) => [model.name, ...(model.aliases ?? [])].map((name) => [simplify(name), model] as const)),
);

/** Letter case, spaces and hyphens do not matter: `tm c8` is the tM-C8. */
export function findModel(name: string | null | undefined, map?: RegisterMap): Model | undefined {
  const model = name ? modelsByName.get(simplify(name)) : undefined;
  return model && withMap(model, map);
}

export function requireModel(name: string, map?: RegisterMap): Model {
  const model = findModel(name, map);
  if (model) return model;
  const names = models.map((known) => known.name).join(", ");
  throw new MultidropError("unknown-model", `There is no model "${name}".`, `The models are ${names}.`);
}

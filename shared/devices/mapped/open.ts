import type { ModuleClient } from "../../bus/client.ts";
import { findModel } from "../catalogue.ts";
import type { Device } from "../device.ts";
import type { FoundModule } from "../found-module.ts";
import { identifyModule, openModule } from "../identify.ts";
import type { BusTarget } from "../target.ts";
import { attachMap, plainDevice } from "./device.ts";
import { requireModbus } from "./family.ts";
import { MAPPED_MODEL } from "./models.ts";
import { readValues } from "./reader.ts";
import type { RegisterMap } from "./register-map.ts";

type Description = Pick<BusTarget, "model" | "map" | "anyEndChar">;

/** Another maker's device is asked only for what its map lists: the register that names a tM may mean anything there. */
function isKnownByMapAlone({ model }: Description): boolean {
  return model === undefined || findModel(model) === MAPPED_MODEL;
}

function ping(client: ModuleClient, map: RegisterMap): Promise<unknown> {
  const readable = map.values.filter(({ access }) => access !== "w");
  return readValues(client, { values: [...readable.slice(0, 1), ...readable.slice(1).slice(-1)], maxGap: 0 });
}

/** `openModule`, with the target's register map if it has one. */
export async function openTarget(client: ModuleClient, target: Description): Promise<Device> {
  const { model, map, anyEndChar } = target;
  if (!map) return openModule(client, model, anyEndChar);
  requireModbus(client.connection);
  const device = isKnownByMapAlone(target)
    ? plainDevice(client, () => ping(client, map))
    : await openModule(client, model);
  return attachMap(device, client, map);
}

/** `identifyModule`, keeping the target's register map if it has one. */
export async function identifyTarget(client: ModuleClient, target: Description): Promise<FoundModule> {
  const { map } = target;
  if (!map) return identifyModule(client);
  requireModbus(client.connection);
  if (!isKnownByMapAlone(target)) {
    const found = await identifyModule(client);
    return { ...found, target: { ...(found.target as BusTarget), map } };
  }
  await ping(client, map);
  const model = MAPPED_MODEL.name;
  return {
    target: { ...client.connection, kind: "bus", port: client.line.port, model, map },
    model,
    candidates: [],
    identity: null,
    firmware: null,
    init: false,
  };
}

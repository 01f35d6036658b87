import type { ModuleClient } from "../../bus/client.ts";
import { hasCode } from "../../errors.ts";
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
import { settingValues } from "./settings.ts";

type Description = Pick<BusTarget, "model" | "map" | "anyEndChar">;

/** Another maker's device is asked only for what its map lists: the register that names a tM may mean anything there. */
function isOpenedByMapAlone({ model }: Description): boolean {
  return model === undefined || findModel(model) === MAPPED_MODEL;
}

/** Reads one value: a setting if there is one, since reading another may clear it. A second makes up for a silent hole. */
async function ping(client: ModuleClient, map: RegisterMap): Promise<void> {
  const settings = settingValues(map);
  const readable = (settings.length > 0 ? settings : map.values).filter(({ access }) => access !== "w");
  try {
    await readValues(client, { values: readable.slice(0, 1) });
  } catch (error) {
    if (!hasCode(error, "no-reply") || readable.length < 2) throw error;
    await readValues(client, { values: readable.slice(-1) });
  }
}

/** `openModule`, with the target's register map if it has one. */
export async function openTarget(client: ModuleClient, target: Description): Promise<Device> {
  const { model, map, anyEndChar } = target;
  if (!map) return openModule(client, model, anyEndChar);
  requireModbus(client.connection);
  const device = isOpenedByMapAlone(target)
    ? plainDevice(client, () => ping(client, map))
    : await openModule(client, model);
  return attachMap(device, client, map);
}

/** `identifyModule`, keeping the target's register map if it has one. */
export async function identifyTarget(client: ModuleClient, target: Description): Promise<FoundModule> {
  const { map } = target;
  if (!map) return identifyModule(client);
  requireModbus(client.connection);
  if (!isOpenedByMapAlone(target)) {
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

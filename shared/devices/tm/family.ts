import { openDevice, ownModel } from "../common/device.ts";
import type { BusFamily } from "../device.ts";
import { tmModels } from "./models.ts";
import { recognize } from "./recognize.ts";
import { SPECS } from "./specs.ts";

export const tmFamily: BusFamily = {
  models: tmModels,
  endsWithCr: true,
  nameCodes: SPECS.flatMap(({ modbusName }) => modbusName ?? []),
  recognize,
  open: async (client, model, recognition) => openDevice(client, ownModel(tmModels, model), recognition),
};

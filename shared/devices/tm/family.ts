import { openDevice, ownModel } from "../common/device.ts";
import type { BusFamily } from "../device.ts";
import { tmModels } from "./models.ts";
import { recognize } from "./recognize.ts";

export const tmFamily: BusFamily = {
  models: tmModels,
  endsWithCr: true,
  recognize,
  open: async (client, model, recognition) => openDevice(client, ownModel(tmModels, model), recognition),
};

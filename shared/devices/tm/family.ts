import { MultidropError } from "../../errors.ts";
import type { BusFamily } from "../device.ts";
import { openDevice } from "./device.ts";
import { tmModels } from "./models.ts";
import { recognize } from "./recognize.ts";

export const tmFamily: BusFamily = {
  models: tmModels,
  recognize,
  async open(client, { name }, recognition) {
    const model = tmModels.find((candidate) => candidate.name === name);
    if (!model) throw new MultidropError("unknown-model", `${name} is not a tM I/O module.`);
    return openDevice(client, model, recognition);
  },
};

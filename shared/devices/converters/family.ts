import { MultidropError } from "../../errors.ts";
import type { BusFamily } from "../device.ts";
import { openDevice } from "./device.ts";
import { converterModels } from "./models.ts";
import { recognize } from "./recognize.ts";

export const converterFamily: BusFamily = {
  models: converterModels,
  recognize,
  async open(client, { name }, recognition) {
    const model = converterModels.find((candidate) => candidate.name === name);
    if (!model) throw new MultidropError("unknown-model", `${name} is not an addressable converter.`);
    if (client.connection.protocol === "dcon") return openDevice(client, model, recognition);
    throw new MultidropError(
      "usage",
      `The ${name} takes its own commands in DCON, also in a Modbus mode. What answers Modbus here is behind it.`,
      "Choose the protocol DCON.",
    );
  },
};

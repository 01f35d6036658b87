import { queryIdentity } from "../../bus/identity.ts";
import { MultidropError } from "../../errors.ts";
import type { Connection } from "../../protocols/connection.ts";
import type { BusFamily } from "../device.ts";
import { plainDevice } from "./device.ts";
import { MAPPED_MODEL } from "./models.ts";

export function requireModbus({ protocol }: Pick<Connection, "protocol">): void {
  if (protocol !== "dcon") return;
  throw new MultidropError("usage", "A register map needs Modbus, not DCON.", "Choose the protocol rtu or ascii.");
}

/** Modbus has no name that every device gives, so only the user can say that a device is of this family. */
export const mappedFamily: BusFamily = {
  models: [MAPPED_MODEL],
  generic: true,
  recognize: async () => undefined,
  async open(client) {
    requireModbus(client.connection);
    return plainDevice(client, () => queryIdentity(client));
  },
};

import type { ModuleClient } from "../../bus/client.ts";
import type { Connection, Protocol } from "../../protocols/connection.ts";
import type { Access, Device, Recognition } from "../device.ts";
import type { Problem, Values } from "../setting.ts";
import type { BusTarget } from "../target.ts";
import { createIoDriver } from "./channels/driver.ts";
import { isSwitchAtInit } from "./configuration.ts";
import type { Field } from "./fields.ts";
import type { TmModel } from "./models.ts";
import { readDetails } from "./recognize.ts";
import { Session } from "./session.ts";

function bind(session: Session, field: Field): Access {
  return {
    read: () => field.read(session),
    async write(value, values) {
      // A frame may carry back other values, which must be the ones that the module holds now.
      session.forget();
      await field.write(session, value, values).finally(() => session.forget());
    },
    batch: field.batch,
    movesOutputs: field.movesOutputs,
    blocked: field.blocked?.(session),
    get needsRestart() {
      return field.needsRestart?.(session);
    },
  };
}

function connectionAfterRestart(present: Connection, values: Values): Connection {
  const stored = { ...present, ...values };
  return {
    address: Number(stored.address),
    baud: Number(stored.baud),
    format: String(stored.format),
    protocol: stored.protocol as Protocol,
    checksum: stored.protocol === "dcon" && Boolean(stored.checksum),
  };
}

export async function openDevice(client: ModuleClient, model: TmModel, recognition?: Recognition): Promise<Device> {
  const { firmware, init } = recognition ?? (await readDetails(client));
  const locked = client.connection.protocol === "dcon" && !init && (await isSwitchAtInit(client)) === false;
  const session = new Session(client, model.spec, { init, locked });
  const fieldOf = (key: string): Field | undefined =>
    model.settings.find((setting) => setting.key === key)?.[session.route];
  const targetAt = (connection: Connection): BusTarget => ({
    kind: "bus",
    port: client.line.port,
    ...connection,
    model: model.name,
    ...(client.options.timeoutMs !== undefined && { timeoutMs: client.options.timeoutMs }),
  });
  return {
    model,
    firmware,
    init,
    io: createIoDriver(session),
    target: () => targetAt(client.connection),
    targetAfterRestart: (values) => targetAt(connectionAfterRestart(client.connection, values)),
    access(key) {
      const field = fieldOf(key);
      return field && bind(session, field);
    },
    forget: () => session.forget(),
    check: async (_values, changes) =>
      Object.entries(changes).flatMap(([key, value]): Problem[] => {
        const message = fieldOf(key)?.objection?.(value);
        return message ? [{ key, message }] : [];
      }),
  };
}

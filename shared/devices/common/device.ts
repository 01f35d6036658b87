import type { ModuleClient } from "../../bus/client.ts";
import { hasCode, MultidropError } from "../../errors.ts";
import type { Connection, Protocol } from "../../protocols/connection.ts";
import type { Access, Device } from "../device.ts";
import type { IoDriver } from "../io.ts";
import type { Model } from "../model.ts";
import { createPartReader, type PartSource } from "../parts.ts";
import { hexField } from "../replies.ts";
import type { Problem, Values } from "../setting.ts";
import type { BusTarget } from "../target.ts";
import { isSwitchAtInit } from "./configuration.ts";
import { type Details, readDetails } from "./details.ts";
import type { Field, ModuleSetting } from "./fields.ts";
import { ModuleSession, type Traits } from "./session.ts";

/** A model with what its driver needs. */
export interface DrivenModel<Spec extends Traits = Traits> extends Model {
  spec: Spec;
  settings: readonly ModuleSetting<Spec>[];
  createIo?(session: ModuleSession<Spec>): IoDriver;
}

function bind<Spec extends Traits>(session: ModuleSession<Spec>, field: Field<Spec>): Access {
  return {
    read: () => field.read(session),
    async write(value, values) {
      // A frame may carry back other values, which must be the ones that the module holds now.
      session.forget();
      await field.write(session, value, values).finally(() => session.forget());
    },
    batch: field.batch,
    goesWith: field.goesWith,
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

/** `recognition` is absent when only the user says that the module is this model. */
export async function openDevice<Spec extends Traits>(
  client: ModuleClient,
  model: DrivenModel<Spec>,
  recognition?: Details,
): Promise<Device> {
  const { reportsInit = false } = model.spec;
  const { firmware, init } = recognition ?? (await readDetails(client, reportsInit));
  const asksSwitch = reportsInit && client.connection.protocol === "dcon" && !init;
  const locked = asksSwitch && (await isSwitchAtInit(client)) === false;
  const session = new ModuleSession(client, model.spec, { init, locked });
  const fieldOf = (key: string): Field<Spec> | undefined =>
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
    io: model.createIo?.(session),
    target: () => targetAt(client.connection),
    targetAfterRestart: (values) => targetAt(connectionAfterRestart(client.connection, values)),
    access(key) {
      const field = fieldOf(key);
      return field && bind(session, field);
    },
    forget: () => session.forget(),
    check: async (values, changes) =>
      Object.entries(changes).flatMap(([key, value]): Problem[] => {
        const message = fieldOf(key)?.objection?.(value, values);
        return message ? [{ key, message }] : [];
      }),
  };
}

/** The driver's own view of a model that the catalogue hands it. */
export function ownModel<Own extends Model>(models: readonly Own[], { name }: Model): Own {
  const model = models.find((candidate) => candidate.name === name);
  if (!model) throw new MultidropError("unknown-model", `The ${name} is of another family.`);
  return model;
}

export function readParts(session: ModuleSession, sources: readonly PartSource[]): IoDriver["read"] {
  const read = createPartReader(session.client.line.clock, sources, () => session.ping());
  return (parts) =>
    read(parts).catch((error: unknown) => {
      // The module may have been set up differently, or swapped for another, by the time it answers again.
      if (!hasCode(error, "stopped")) session.forget();
      throw error;
    });
}

export async function takeDconResetFlag(client: ModuleClient): Promise<boolean> {
  return hexField(await client.ask("$AA5", { once: true }), /^(.)$/, "a reset flag") === 1;
}

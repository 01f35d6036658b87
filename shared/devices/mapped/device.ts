import type { ModuleClient } from "../../bus/client.ts";
import { MultidropError } from "../../errors.ts";
import type { Connection } from "../../protocols/connection.ts";
import { TABLES } from "../../protocols/register-tables.ts";
import type { Access, Device } from "../device.ts";
import type { IoDriver } from "../io.ts";
import type { SettingValue } from "../setting.ts";
import type { Target } from "../target.ts";
import { encodeWords, isPartOfRegister } from "./codec.ts";
import { LINE_SETTINGS, MAPPED_MODEL, withMap } from "./models.ts";
import type { NamedValue } from "./named-value.ts";
import { readValues } from "./reader.ts";
import { type MapValue, type RegisterMap, spanOfValue } from "./register-map.ts";
import { settingKeyOf, settingValues } from "./settings.ts";
import { EXCEPTION, exceptionOf, readSpan } from "./tables.ts";

/** A device of which only the place is known. `ping` rejects unless it answers. */
export function plainDevice(client: ModuleClient, ping: () => Promise<unknown>): Device {
  let answered: Promise<unknown> | undefined;
  const target = (): Target => ({
    ...client.connection,
    kind: "bus",
    port: client.line.port,
    model: MAPPED_MODEL.name,
    ...(client.options.timeoutMs !== undefined && { timeoutMs: client.options.timeoutMs }),
  });
  const blocked = "Change it on the device itself, or through a value of its map.";
  return {
    model: MAPPED_MODEL,
    firmware: null,
    init: false,
    target,
    targetAfterRestart: target,
    access(key) {
      if (!LINE_SETTINGS.some((setting) => setting.key === key)) return undefined;
      return {
        async read() {
          answered ??= ping();
          await answered;
          return client.connection[key as keyof Connection] as SettingValue;
        },
        write: () => Promise.reject(new MultidropError("unsupported", blocked)),
        blocked,
      };
    },
    forget() {
      answered = undefined;
    },
  };
}

async function writeValue(client: ModuleClient, value: MapValue, wanted: SettingValue): Promise<void> {
  const { table, offset } = value;
  const [held] = isPartOfRegister(value) ? await readSpan(client, spanOfValue(value)) : [];
  const words = encodeWords(value, wanted, held);
  const { bits } = TABLES[table];
  const [only = 0] = words;
  try {
    if (words.length === 1)
      return await (bits ? client.writeCoil(offset, only !== 0) : client.writeRegister(offset, only));
  } catch (error) {
    // Many meters have only the functions that write several.
    if (exceptionOf(error) !== EXCEPTION.function) throw error;
  }
  await (bits ? client.writeCoils(offset, [only !== 0]) : client.writeRegisters(offset, words));
}

function settingValueOf({ value, status, reason }: NamedValue): SettingValue {
  if (value !== null) return value;
  throw new MultidropError(status === "no-reply" ? "no-reply" : "refused", reason ?? "It holds no number.");
}

/** Adds a map's values and settings to whatever the device has of its own. */
export function attachMap(device: Device, client: ModuleClient, map: RegisterMap): Device {
  // A setting that holds the mark for "no value" must still be writable.
  const values = settingValues(map).map((value) => ({ ...value, invalid: undefined }));
  const indexes = new Map(values.map(({ name }, index) => [settingKeyOf(name), index]));
  let settings: Promise<NamedValue[]> | undefined;

  function access(key: string): Access | undefined {
    const index = indexes.get(key) ?? -1;
    const value = values[index];
    if (!value) return device.access(key);
    return {
      async read() {
        settings ??= readValues(client, { ...map, values });
        return settingValueOf((await settings)[index] as NamedValue);
      },
      write: (wanted) => writeValue(client, value, wanted),
      writeOnly: value.access === "w",
    };
  }

  const read: IoDriver["read"] = async (parts) => ({
    ...(await device.io?.read(parts.filter((part) => part !== "values"))),
    ...(parts.includes("values") && { values: await readValues(client, map) }),
  });
  const carryingMap = (target: Target): Target => (target.kind === "bus" ? { ...target, map } : target);

  return {
    ...device,
    model: withMap(device.model, map),
    io: { ...device.io, read },
    target: () => carryingMap(device.target()),
    targetAfterRestart: (stored) => carryingMap(device.targetAfterRestart(stored)),
    access,
    forget() {
      settings = undefined;
      device.forget();
    },
  };
}

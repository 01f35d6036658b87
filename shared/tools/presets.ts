import { NAME_REGISTER } from "../bus/identity.ts";
import { bytesToHex, hex } from "../bytes.ts";
import { BROADCASTS, dconCommands } from "../devices/meaning/dcon.ts";
import type { Effect } from "../devices/meaning/dcon-command.ts";
import { registerBlocks } from "../devices/meaning/register-names.ts";
import type { Model } from "../devices/model.ts";
import type { Protocol } from "../protocols/connection.ts";
import { addressCommand } from "../protocols/dcon.ts";
import { readRequest } from "../protocols/modbus.ts";
import { TABLES } from "../protocols/register-tables.ts";

/** A command to pick. The user fills in what stands between ‹ and ›. */
export interface Preset {
  title: string;
  text: string;
  effect: Effect;
}

function dconPresets(model: Model | undefined, address: number): Preset[] {
  const addressed = dconCommands(model).map(({ title, template, effect }) => {
    return { title, effect, text: addressCommand(template, address) };
  });
  const broadcasts = Object.entries(BROADCASTS).map(([text, title]): Preset => ({ title, text, effect: "action" }));
  return [...addressed, ...broadcasts];
}

function modbusPresets(model: Model | undefined, address: number): Preset[] {
  const reading = (title: string, ...request: Parameters<typeof readRequest>): Preset => {
    return { title, effect: "read", text: bytesToHex([address, ...readRequest(...request)]) };
  };
  const blank = (effect: Effect, title: string, rest: string): Preset => {
    return { title, effect, text: `${hex(address)} ${rest}` };
  };
  const blocks = registerBlocks(model).filter(({ writeOnly }) => !writeOnly);
  return [
    ...blocks.map(({ title, tables: [table = "holding"], offset, names }) =>
      reading(title, TABLES[table].readCode, offset, names.length),
    ),
    reading("The name of a tM module", 3, NAME_REGISTER, 2),
    ...Object.values(TABLES).map(({ plural, readCode }) =>
      blank("read", `Read ${plural}`, `${hex(readCode)} ‹offset, 2 bytes› ‹count, 2 bytes›`),
    ),
    blank("output", "Turn a coil on", "05 ‹offset, 2 bytes› FF 00"),
    blank("output", "Turn a coil off", "05 ‹offset, 2 bytes› 00 00"),
    blank("output", "Write a register", "06 ‹offset, 2 bytes› ‹value, 2 bytes›"),
    blank("output", "Write coils", "0F ‹offset, 2 bytes› ‹count, 2 bytes› ‹byte count› ‹bits›"),
    blank("output", "Write registers", "10 ‹offset, 2 bytes› ‹count, 2 bytes› ‹byte count› ‹values›"),
  ];
}

export function presetsFor(protocol: Protocol, model: Model | undefined, address: number): Preset[] {
  return protocol === "dcon" ? dconPresets(model, address) : modbusPresets(model, address);
}

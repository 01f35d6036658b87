import { PROTOCOL_LABELS, type Protocol } from "../../../protocols/connection.ts";
import { coil, dconHex, type Field, field, labelled, listed, register, WHOLE } from "../../common/fields.ts";
import { explainingInit, follow } from "../../common/line-changes.ts";
import {
  ADDRESS,
  BAUD_RATE,
  CHARACTER_FORMAT,
  CHECKSUM,
  COMMUNICATION,
  NEEDS_INIT,
  waitsForRestart,
} from "../../common/line-settings.ts";
import { COIL, REGISTER } from "../registers.ts";
import type { TmSetting } from "../specs.ts";

const storedProtocol = field(dconHex("$AAP", "$AAP", 1), listed(["dcon", "rtu", undefined, "ascii"]));

const dconProtocol: Field = {
  read: storedProtocol.read,
  write: (session, value, values) => explainingInit(session, () => storedProtocol.write(session, value, values)),
  // Soft INIT does not unlock this one.
  blocked: ({ standing }) => (standing.locked ? NEEDS_INIT : undefined),
  needsRestart: () => true,
};

const modbusProtocol: Field = {
  async read(session) {
    if (await coil(COIL.modbusAscii).get(session)) return "ascii";
    return (await coil(COIL.modbusRtu).get(session)) ? "rtu" : "dcon";
  },
  write(session, value) {
    // The ASCII coil overrides the other, so in this order the protocol changes once, with the last write.
    const wanted = [
      [coil(COIL.modbusRtu), Number(value !== "dcon")],
      [coil(COIL.modbusAscii), Number(value === "ascii")],
    ] as const;
    const write = async (): Promise<void> => {
      for (const [cell, raw] of wanted) if ((await cell.get(session)) !== raw) await cell.set(session, raw);
    };
    return explainingInit(session, () => follow(session, { protocol: value as Protocol }, write));
  },
  ...waitsForRestart("protocol"),
};

export const PROTOCOL: TmSetting = {
  key: "protocol",
  label: "Protocol",
  help: "What the module speaks after a normal start. In INIT mode it always speaks DCON.",
  ...COMMUNICATION,
  domain: labelled(PROTOCOL_LABELS),
  factory: "rtu",
  effect: "init",
  dcon: dconProtocol,
  modbus: modbusProtocol,
};

/** Soft INIT would take these without the protocol, and leave the module at settings that nobody asked for. */
function withProtocol(setting: TmSetting): TmSetting {
  return { ...setting, dcon: setting.dcon && { ...setting.dcon, goesWith: PROTOCOL.key } };
}

export const LINE_SETTINGS: readonly TmSetting[] = [
  ADDRESS,
  ...[BAUD_RATE, CHARACTER_FORMAT, CHECKSUM].map(withProtocol),
  PROTOCOL,
];

export const RESPONSE_DELAY: TmSetting = {
  key: "responseDelayMs",
  label: "Response delay",
  help: "A pause before each reply, for an adapter that is slow to turn from sending to receiving.",
  ...COMMUNICATION,
  domain: { kind: "number", min: 0, max: 30, step: 1, unit: "ms" },
  factory: 0,
  effect: "now",
  dcon: field(dconHex("~AARD", "~AARD"), WHOLE),
  modbus: field(register(REGISTER.responseDelay), WHOLE),
};

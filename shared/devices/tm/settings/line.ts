import type { ModuleClient } from "../../../bus/client.ts";
import { createClient } from "../../../bus/module-client.ts";
import { hasCode, isLostReply, MultidropError } from "../../../errors.ts";
import {
  type Connection,
  PROTOCOL_LABELS,
  type Protocol,
  STANDARD_BAUDS,
  STANDARD_FORMATS,
} from "../../../protocols/connection.ts";
import { ifAnswered } from "../../replies.ts";
import { oneOf, type Values } from "../../setting.ts";
import {
  BAUD,
  CHECKSUM_BIT,
  configurationByte,
  FORMAT,
  queryConfiguration,
  readConfiguration,
  startSoftInit,
  writeConfiguration,
} from "../configuration.ts";
import {
  bitsOf,
  type Cell,
  type Codec,
  coil,
  dconHex,
  type Field,
  FLAG,
  field,
  labelled,
  listed,
  part,
  register,
  type TmSetting,
  usesModbus,
  WHOLE,
  withBits,
} from "../fields.ts";
import { COIL, REGISTER } from "../registers.ts";
import type { Session } from "../session.ts";

type LineKey = "address" | "baud" | "format" | "checksum" | "protocol";

const USE_INIT =
  "Slide the switch on the module to INIT, power it off and on, and search again: it answers at address 0.";
const SOFT_INIT_SECONDS = 10;

function probe(client: ModuleClient): Promise<unknown> {
  return client.connection.protocol === "dcon"
    ? queryConfiguration(client)
    : client.readHoldingRegisters(REGISTER.address, 1);
}

/**
 * Only a DCON address is documented to change at once. For anything else the module is first looked for where it was,
 * since an answer at the new settings proves little: a serial server or a second stop bit hides the difference.
 */
async function staysPut({ client, route }: Session, change: Partial<Connection>): Promise<boolean> {
  if (route === "dcon" && change.address !== undefined) return false;
  const quick = createClient(client.line, client.connection, { ...client.options, attempts: 1 });
  return (await ifAnswered(probe(quick))) !== undefined;
}

/** Runs a write that may move the module, and notes whether the change is in use or waits for a restart. */
async function follow(session: Session, change: Partial<Connection>, write: () => Promise<void>): Promise<void> {
  const { client } = session;
  // In INIT mode it stays where it is, and the new address may be another module's until the restart.
  if (session.standing.init) return write();
  const keys = Object.keys(change) as LineKey[];
  const inUse = (key: LineKey): boolean => change[key] === client.connection[key];
  const written = write();
  await written.catch((error: unknown) => {
    if (!isLostReply(error)) throw error;
  });
  if (!keys.every(inUse) && !(await staysPut(session, change))) {
    await client.follow(
      change,
      () => written,
      () => probe(client),
    );
  }
  for (const key of keys) session.tookEffect.set(key, inUse(key));
  // A lost reply is passed on only now that the module has been found, so that a read-back can settle it.
  return written;
}

/** For a write that a module accepts only in INIT mode. A model with soft INIT is unlocked for just that long. */
async function unlocked(session: Session, write: () => Promise<void>): Promise<void> {
  const soft = session.route === "dcon" && session.spec.softInit && session.standing.locked;
  try {
    if (soft) await startSoftInit(session, SOFT_INIT_SECONDS);
    await write();
  } catch (error) {
    if (!hasCode(error, "refused")) throw error;
    const hint = session.route === "dcon" ? USE_INIT : "Slide the switch on the module to INIT and write again.";
    throw new MultidropError("needs-init", "The module takes this change only with its INIT switch on.", hint);
  } finally {
    if (soft) await ifAnswered(startSoftInit(session, 0));
  }
}

function lineByte(present: number, values: Values): number {
  const withBaud = values.baud === undefined ? present : withBits(present, 0, 6, BAUD.encode(values.baud));
  return values.format === undefined ? withBaud : withBits(withBaud, 6, 2, FORMAT.encode(values.format));
}

function serialSettings(session: Session, values: Values): Pick<Connection, "baud" | "format"> {
  const { baud, format } = { ...session.client.connection, ...values };
  return { baud: Number(baud), format: String(format) };
}

async function writeDconLine(session: Session, values: Values): Promise<void> {
  const present = await readConfiguration(session);
  const line = lineByte(present.line, values);
  const checksum = Boolean(values.checksum ?? bitsOf(present.flags, CHECKSUM_BIT, 1));
  const flags = withBits(present.flags, CHECKSUM_BIT, 1, Number(checksum));
  const write = (): Promise<void> => writeConfiguration(session, { line, flags });
  await unlocked(session, () => follow(session, { ...serialSettings(session, values), checksum }, write));
}

async function writeModbusLine(session: Session, values: Values): Promise<void> {
  const cell = register(REGISTER.line);
  const line = lineByte(await cell.get(session), values);
  await unlocked(session, () => follow(session, serialSettings(session, values), () => cell.set(session, line)));
}

function waitsForRestart(key: LineKey): Pick<Field, "needsRestart"> {
  return { needsRestart: (session) => session.tookEffect.get(key) !== true };
}

function blockedOutsideInit({ standing, spec }: Session): string | undefined {
  return standing.locked && !spec.softInit ? `Over DCON this changes only in INIT mode. ${USE_INIT}` : undefined;
}

function dconLineField(key: LineKey, cell: Cell, codec: Codec): Field {
  return {
    read: field(cell, codec).read,
    write: (session, _value, values) => writeDconLine(session, values),
    batch: "line",
    blocked: blockedOutsideInit,
    ...waitsForRestart(key),
  };
}

function lineFields(key: LineKey, shift: number, width: number, codec: Codec): Pick<TmSetting, "dcon" | "modbus"> {
  return {
    dcon: dconLineField(key, part(configurationByte("line"), shift, width), codec),
    modbus: {
      read: field(part(register(REGISTER.line), shift, width), codec).read,
      write: (session, _value, values) => writeModbusLine(session, values),
      batch: "line",
      ...waitsForRestart(key),
    },
  };
}

function addressField(cell: Cell): Field {
  return {
    read: cell.get,
    write: (session, value) => follow(session, { address: Number(value) }, () => cell.set(session, Number(value))),
    needsRestart: (session) => session.standing.init || session.tookEffect.get("address") === false,
  };
}

const storedProtocol = field(dconHex("$AAP", "$AAP", 1), listed(["dcon", "rtu", undefined, "ascii"]));

const dconProtocol: Field = {
  read: storedProtocol.read,
  write: (session, value, values) => unlocked(session, () => storedProtocol.write(session, value, values)),
  blocked: blockedOutsideInit,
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
    return unlocked(session, () => follow(session, { protocol: value as Protocol }, write));
  },
  ...waitsForRestart("protocol"),
};

const place = { tab: "configuration", group: "Communication" } as const;

export const MODBUS_ADDRESSES = { min: 1, max: 247 } as const;

export const LINE_SETTINGS: readonly TmSetting[] = [
  {
    key: "address",
    label: "Address",
    help: "Each module on a line needs its own: 0 to 255 on DCON, 1 to 247 on Modbus.",
    ...place,
    domain: (context) => ({
      kind: "number",
      ...(usesModbus(context) ? MODBUS_ADDRESSES : { min: 0, max: 255 }),
      step: 1,
      hex: true,
    }),
    factory: 1,
    effect: "now",
    dcon: addressField(configurationByte("address")),
    modbus: addressField(register(REGISTER.address)),
  },
  {
    key: "baud",
    label: "Baud rate",
    help: "The speed of the line, in bits per second.",
    ...place,
    domain: oneOf(STANDARD_BAUDS),
    factory: 9600,
    effect: "init",
    ...lineFields("baud", 0, 6, BAUD),
  },
  {
    key: "format",
    label: "Format",
    help: "Parity (none, even or odd), data bits and stop bits.",
    ...place,
    domain: oneOf(STANDARD_FORMATS),
    factory: "N81",
    effect: "init",
    ...lineFields("format", 6, 2, FORMAT),
  },
  {
    key: "checksum",
    label: "Checksum",
    help: "Adds two check characters to every DCON frame. Modbus always has its own check.",
    ...place,
    domain: { kind: "boolean" },
    factory: false,
    effect: "init",
    dcon: dconLineField("checksum", part(configurationByte("flags"), CHECKSUM_BIT), FLAG),
    modbus: {
      read: async () => false,
      write: () => Promise.reject(new MultidropError("needs-init", "Modbus cannot set the DCON checksum.", USE_INIT)),
      blocked: () => `The checksum is part of DCON, and Modbus cannot set it. ${USE_INIT}`,
    },
  },
  {
    key: "protocol",
    label: "Protocol",
    help: "What the module speaks after a normal start. In INIT mode it always speaks DCON.",
    ...place,
    domain: labelled(PROTOCOL_LABELS),
    factory: "rtu",
    effect: "init",
    dcon: dconProtocol,
    modbus: modbusProtocol,
  },
];

export const RESPONSE_DELAY: TmSetting = {
  key: "responseDelayMs",
  label: "Response delay",
  help: "A pause before each reply, for an adapter that is slow to turn from sending to receiving.",
  ...place,
  domain: { kind: "number", min: 0, max: 30, step: 1, unit: "ms" },
  factory: 0,
  effect: "now",
  dcon: field(dconHex("~AARD", "~AARD"), WHOLE),
  modbus: field(register(REGISTER.responseDelay), WHOLE),
};

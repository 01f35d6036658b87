import { MultidropError } from "../../errors.ts";
import { MODBUS_ADDRESSES, STANDARD_BAUDS, STANDARD_FORMATS } from "../../protocols/connection.ts";
import { oneOf, type SettingContext, type Values } from "../setting.ts";
import { BAUD, CHECKSUM_BIT, configurationByte, FORMAT } from "./configuration.ts";
import {
  type Cell,
  type Codec,
  type Field,
  FLAG,
  field,
  type ModuleSetting,
  part,
  register,
  usesModbus,
} from "./fields.ts";
import { follow, type LineKey, USE_INIT, writeAddressAndLine, writeDconLine, writeModbusLine } from "./line-changes.ts";
import { ADDRESS_REGISTER, LINE_REGISTER } from "./registers.ts";

export const NEEDS_INIT = `Over DCON this changes only in INIT mode. ${USE_INIT}`;

export function waitsForRestart(key: LineKey): Pick<Field, "needsRestart"> {
  return { needsRestart: (session) => session.tookEffect.get(key) !== true };
}

function dconLineField(key: LineKey, cell: Cell, codec: Codec): Field {
  return {
    read: field(cell, codec).read,
    write: (session, _value, values) => writeDconLine(session, values),
    batch: "line",
    blocked: ({ standing, spec }) => (standing.locked && !spec.softInit ? NEEDS_INIT : undefined),
    ...waitsForRestart(key),
  };
}

function lineFields(key: LineKey, shift: number, width: number, codec: Codec): Pick<ModuleSetting, "dcon" | "modbus"> {
  return {
    dcon: dconLineField(key, part(configurationByte("line"), shift, width), codec),
    modbus: {
      read: field(part(register(LINE_REGISTER), shift, width), codec).read,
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

export const COMMUNICATION = { tab: "configuration", group: "Communication" } as const;

export const ADDRESS: ModuleSetting = {
  key: "address",
  label: "Address",
  help: "Each module on a line needs its own: 0 to 255 on DCON, 1 to 247 on Modbus.",
  ...COMMUNICATION,
  domain: (context) => ({
    kind: "number",
    ...(usesModbus(context) ? MODBUS_ADDRESSES : { min: 0, max: 255 }),
    step: 1,
    hex: true,
  }),
  factory: 1,
  effect: "now",
  dcon: addressField(configurationByte("address")),
  modbus: addressField(register(ADDRESS_REGISTER)),
};

export const BAUD_RATE: ModuleSetting = {
  key: "baud",
  label: "Baud rate",
  help: "The speed of the line, in bits per second.",
  ...COMMUNICATION,
  domain: oneOf(STANDARD_BAUDS),
  factory: 9600,
  effect: "init",
  ...lineFields("baud", 0, 6, BAUD),
};

export const CHARACTER_FORMAT: ModuleSetting = {
  key: "format",
  label: "Format",
  help: "Parity (none, even or odd), data bits and stop bits.",
  ...COMMUNICATION,
  domain: oneOf(STANDARD_FORMATS),
  factory: "N81",
  effect: "init",
  ...lineFields("format", 6, 2, FORMAT),
};

export const CHECKSUM: ModuleSetting = {
  key: "checksum",
  label: "Checksum",
  help: "Adds two check characters to every DCON frame. Modbus always has its own check.",
  ...COMMUNICATION,
  domain: { kind: "boolean" },
  factory: false,
  effect: "init",
  dcon: dconLineField("checksum", part(configurationByte("flags"), CHECKSUM_BIT), FLAG),
  modbus: {
    read: async () => false,
    write: () => Promise.reject(new MultidropError("needs-init", "Modbus cannot set the DCON checksum.", USE_INIT)),
    blocked: () => `The checksum is part of DCON, and Modbus cannot set it. ${USE_INIT}`,
  },
};

/** For a model that cannot say whether it is in INIT mode. One `%` carries them all, so a refusal changes nothing. */
export const PLAIN_LINE_SETTINGS: readonly ModuleSetting[] = [ADDRESS, BAUD_RATE, CHECKSUM].map(
  ({ modbus: _modbus, dcon, ...setting }) => ({
    ...setting,
    ...(setting.key === "address" && { help: "Each module on a line needs its own, from 0 to 255." }),
    ...(setting.key === "checksum" && { help: "Adds two check characters to every frame." }),
    dcon: dcon && { ...dcon, batch: "line", write: (session, _value, values) => writeAddressAndLine(session, values) },
  }),
);

export function warnOfPlainLine({ values }: SettingContext, changes: Values): string[] {
  const warnings: string[] = [];
  if ("baud" in changes || "checksum" in changes) {
    warnings.push(
      "The module takes a new baud rate or checksum only in INIT mode. Otherwise it refuses all the new line settings.",
    );
  }
  if (values.address === 0 && !("address" in changes)) {
    warnings.push(
      "The module reports address 0. If that is only because it is in INIT mode, this write may store 0: set its address as well.",
    );
  }
  return warnings;
}

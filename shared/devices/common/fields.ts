import { bitsToMask, hex, maskToBits } from "../../bytes.ts";
import { MultidropError } from "../../errors.ts";
import { readForDecoding } from "../overheard.ts";
import { hexField } from "../replies.ts";
import type { Domain, Setting, SettingContext, SettingValue, Values } from "../setting.ts";
import type { ModuleSession, Traits } from "./session.ts";

/** How one protocol reads and writes one setting. The flags are those of `Access`. */
export interface Field<Spec extends Traits = Traits> {
  read(session: ModuleSession<Spec>): Promise<SettingValue>;
  write(session: ModuleSession<Spec>, value: SettingValue, values: Values): Promise<void>;
  batch?: string;
  goesWith?: string;
  movesOutputs?: boolean;
  needsRestart?(session: ModuleSession<Spec>): boolean;
  blocked?(session: ModuleSession<Spec>): string | undefined;
  /** Why this protocol cannot carry a value that the setting allows. */
  objection?(value: SettingValue, values: Values): string | undefined;
}

export interface ModuleSetting<Spec extends Traits = Traits> extends Setting {
  dcon?: Field<Spec>;
  modbus?: Field<Spec>;
}

/** A number that a module stores. */
export interface Cell {
  get(session: ModuleSession): Promise<number>;
  set(session: ModuleSession, raw: number): Promise<void>;
}

/** Between a stored number and a setting's value. */
export interface Codec {
  decode(raw: number): SettingValue;
  encode(value: SettingValue): number;
}

export function field(cell: Cell, codec: Codec): Field {
  return {
    read: async (session) => codec.decode(await cell.get(session)),
    write: (session, value) => cell.set(session, codec.encode(value)),
  };
}

export async function readSetting<Spec extends Traits>(
  session: ModuleSession<Spec>,
  setting: ModuleSetting<Spec>,
): Promise<SettingValue> {
  const access = setting[session.route];
  if (!access) throw new MultidropError("unsupported", `${setting.label} cannot be read over this protocol.`);
  return readForDecoding(session.client, setting.key, () => access.read(session));
}

/** One of `count` holding registers that are read together. */
export function register(offset: number, index = 0, count = 1): Cell {
  return {
    get: async (session) => (await session.registers(offset, count))[index] ?? 0,
    set: (session, raw) => session.client.writeRegister(offset + index, raw & 0xffff),
  };
}

export function coil(offset: number): Cell {
  return {
    get: async (session) => bitsToMask(await session.coils(offset, 1)),
    set: (session, raw) => session.client.writeCoil(offset, raw !== 0),
  };
}

export function coilMask(offset: number, count: number): Cell {
  return {
    get: async (session) => bitsToMask(await session.coils(offset, count)),
    set: (session, raw) => session.client.writeCoils(offset, maskToBits(raw, count)),
  };
}

/** A hex number of `digits` digits that ends the reply to `read`, and is appended to `write`. */
export function dconHex(read: string, write: string, digits = 2): Cell {
  const pattern = new RegExp(`(.{1,${digits}})$`);
  return {
    get: async (session) => hexField(await session.ask(read), pattern, "a hex number"),
    set: (session, raw) => session.command(write + hex(raw % 16 ** digits, digits)),
  };
}

export function bitsOf(raw: number, shift: number, width: number): number {
  return (raw >> shift) & ((1 << width) - 1);
}

export function withBits(raw: number, shift: number, width: number, bits: number): number {
  return (raw & ~(((1 << width) - 1) << shift)) | (bits << shift);
}

/** Part of a cell. The other bits are written back as they were read. */
export function part(cell: Cell, shift: number, width = 1): Cell {
  return {
    get: async (session) => bitsOf(await cell.get(session), shift, width),
    set: async (session, bits) => cell.set(session, withBits(await cell.get(session), shift, width, bits)),
  };
}

export const WHOLE: Codec = { decode: (raw) => raw, encode: Number };
export const FLAG: Codec = { decode: (raw) => raw !== 0, encode: Number };
export const TENTHS: Codec = { decode: (raw) => raw / 10, encode: (value) => Math.round(Number(value) * 10) };

export function hexCode(digits: number): Codec {
  return { decode: (raw) => hex(raw, digits), encode: (value) => Number.parseInt(String(value), 16) };
}

/** Each value is stored as `first` plus its place in the list. A hole is a code with no meaning. */
export function listed(values: readonly (SettingValue | undefined)[], first = 0): Codec {
  return {
    decode(raw) {
      const value = values[raw - first];
      if (value !== undefined) return value;
      throw new MultidropError("unsupported", `The module holds the code ${hex(raw)}, which its manual does not list.`);
    },
    encode(value) {
      if (values.includes(value)) return values.indexOf(value) + first;
      throw new MultidropError("invalid-value", `The module has no code for ${value} on this protocol.`);
    },
  };
}

export function labelled(labels: Record<string, string>): Domain {
  return { kind: "choice", choices: Object.entries(labels).map(([value, label]) => ({ value, label })) };
}

/** Goes by the stored protocol, which is the one that the module will be used with. */
export function usesModbus({ values }: SettingContext): boolean {
  return values.protocol === "rtu" || values.protocol === "ascii";
}

export function mayUseModbus({ values }: SettingContext): boolean {
  return values.protocol !== "dcon";
}

/** Shown, but never written: too little is known of the command that would. */
export function readOnly(read: Field["read"]): Field {
  const reason = "Multidrop only reads this: no source confirms how this model is told to change it.";
  return { read, write: () => Promise.reject(new MultidropError("unsupported", reason)), blocked: () => reason };
}

/** For a cell that some firmware lacks. `kind` names its command. */
export function optional(kind: string, cell: Cell): Cell {
  return { get: (session) => session.unlessIgnored(kind, () => cell.get(session)), set: cell.set };
}

export function fullMask(count: number): number {
  return (1 << count) - 1;
}

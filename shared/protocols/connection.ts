import { z } from "zod";
import { hex } from "../bytes.ts";

export const PROTOCOLS = ["dcon", "rtu", "ascii"] as const;
export type Protocol = (typeof PROTOCOLS)[number];
export const PROTOCOL_LABELS: Record<Protocol, string> = { dcon: "DCON", rtu: "Modbus RTU", ascii: "Modbus ASCII" };

/** What every tM module offers. Converters add 300 and 600 baud, and 7-bit formats. */
export const STANDARD_BAUDS = [1200, 2400, 4800, 9600, 19200, 38400, 57600, 115200] as const;
export const STANDARD_FORMATS = ["N81", "N82", "E81", "O81"] as const;

/** What ends a DCON frame. Only converters use anything but `cr`. */
export const END_CHARS = { cr: "\r", crlf: "\r\n", lf: "\n", lfcr: "\n\r", none: "" } as const;
export type EndChar = keyof typeof END_CHARS;

export const formatSchema = z
  .string()
  .regex(/^[NEOMS][5-8][12]$/, "expected parity, data bits and stop bits, like N81");
export const baudSchema = z.int().min(50).max(4_000_000);
export const addressSchema = z.int().min(0).max(255);
export const endCharSchema = z.enum(["cr", "crlf", "lf", "lfcr", "none"]);

export const serialSettingsSchema = z.object({ baud: baudSchema, format: formatSchema });
export type SerialSettings = z.infer<typeof serialSettingsSchema>;

export function sameSettings(left: SerialSettings | undefined, right: SerialSettings): boolean {
  return left?.baud === right.baud && left.format === right.format;
}

/** Everything needed to be heard by one module on a line. */
export const connectionSchema = serialSettingsSchema.extend({
  address: addressSchema,
  protocol: z.enum(PROTOCOLS),
  /** DCON only; false on Modbus. */
  checksum: z.boolean(),
  /** DCON only; absent means `cr`. */
  endChar: endCharSchema.optional(),
});
export type Connection = z.infer<typeof connectionSchema>;

/** On a bus. Modbus keeps 0 for broadcasts, and reserves what is above 247. */
export const MODBUS_ADDRESSES = { min: 1, max: 247 } as const;

export function isModbusAddress(address: number): boolean {
  return address >= MODBUS_ADDRESSES.min && address <= MODBUS_ADDRESSES.max;
}

/** Where a module answers after starting with its INIT switch on. */
export const INIT_CONNECTION: Connection = { address: 0, baud: 9600, format: "N81", protocol: "dcon", checksum: false };

const PARITIES = { N: "none", E: "even", O: "odd", M: "mark", S: "space" } as const;

export interface CharacterFormat {
  parity: (typeof PARITIES)[keyof typeof PARITIES];
  dataBits: 5 | 6 | 7 | 8;
  stopBits: 1 | 2;
}

/** Takes a format that has passed `formatSchema`. */
export function parseFormat(format: string): CharacterFormat {
  return {
    parity: PARITIES[format[0] as keyof typeof PARITIES],
    dataBits: Number(format[1]) as CharacterFormat["dataBits"],
    stopBits: Number(format[2]) as CharacterFormat["stopBits"],
  };
}

export function bitsPerCharacter(format: string): number {
  const { parity, dataBits, stopBits } = parseFormat(format);
  return 1 + dataBits + (parity === "none" ? 0 : 1) + stopBits;
}

export function wireTimeMs(byteCount: number, settings: SerialSettings): number {
  return (byteCount * bitsPerCharacter(settings.format) * 1000) / settings.baud;
}

/** Decimal and hex together, because Modbus users think in one and DCON users in the other. */
export function describeAddress(address: number): string {
  return `${address} (0x${hex(address)})`;
}

export function describeLineSettings(connection: Omit<Connection, "address">): string {
  const parts = [PROTOCOL_LABELS[connection.protocol], `${connection.baud} ${connection.format}`];
  if (connection.checksum) parts.push("checksum");
  if (connection.endChar === "none") parts.push("no end character");
  else if (connection.endChar && connection.endChar !== "cr")
    parts.push(`ends with ${connection.endChar.toUpperCase()}`);
  return parts.join(", ");
}

import { END_CHARS, type EndChar } from "../../protocols/connection.ts";
import type { Hardware } from "./hardware.ts";

export type Mode = EndChar | "modbus-ascii" | "modbus-rtu";

/** What the RS-485 side and a device port both have. */
export interface Side {
  baud: number;
  format: string;
  endChar: Mode;
  /** Timeout 0 on the RS-485 side, and timeout 1 on a port. */
  timeoutMs: number;
}

export interface PortMemory extends Side {
  characterTimeoutMs: number;
  delimiter: string;
  alias: string;
  triggerLevel: number;
  prefix: boolean;
  bypass: boolean;
  latestOnly: boolean;
  keepLast: boolean;
  minLength: number;
  pad: number;
}

/** The EEPROM. */
export interface Memory {
  address: number;
  checksum: boolean;
  host: Side;
  ports: PortMemory[];
  /** As `$AAUS` gives it. */
  separator: string;
  watchdogEnabled: boolean;
  watchdogTenths: number;
  powerOn: number;
  safe: number;
}

export function terminatorOf(mode: Mode): string {
  return mode in END_CHARS ? END_CHARS[mode as EndChar] : "";
}

export function passesModbus({ endChar }: Side): boolean {
  return endChar.startsWith("modbus");
}

export function factoryMemory({ tiny, ports }: Hardware, version: number): Memory {
  const side = { baud: tiny ? 115200 : 9600, format: "N81", endChar: tiny || version >= 4 ? "none" : "cr" } as const;
  return {
    address: tiny ? 0 : 1,
    checksum: false,
    host: { ...side, timeoutMs: tiny ? 1000 : 0 },
    ports: ports.map((name) => ({
      ...side,
      timeoutMs: 1000,
      characterTimeoutMs: 0,
      delimiter: ":",
      alias: "",
      triggerLevel: name === "COM1" ? 1 : 8,
      prefix: false,
      bypass: false,
      latestOnly: false,
      keepLast: false,
      minLength: 0,
      pad: 0x20,
    })),
    separator: "0",
    watchdogEnabled: false,
    watchdogTenths: 0,
    powerOn: 0,
    safe: 0,
  };
}

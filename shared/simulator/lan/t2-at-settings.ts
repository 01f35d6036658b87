import { ipToBytes, isIp } from "../../protocols/lan-addresses.ts";
import { littleEndian, readBlockIp, readLittleEndian } from "../../protocols/t2-bytes.ts";
import { PARITY_LETTERS, settingsOf, store, type T2Memory, type T2Settings, WORK_MODES } from "./t2-memory.ts";
import type { SimulatedT2 } from "./t2-module.ts";

const PARITY_WORDS = ["NONE", "ODD", "EVEN", "MASK", "SPACE"];

interface LaterCommand {
  report(memory: T2Memory): string;
  accepts(argument: string): boolean;
  set(memory: T2Memory, argument: string): void;
}

function number(block: keyof T2Memory, offset: number, size: number, least: number, most: number): LaterCommand {
  return {
    report: (memory) => String(readLittleEndian(memory[block], offset, size)),
    accepts: (text) => /^\d+$/.test(text) && Number(text) >= least && Number(text) <= most,
    set: (memory, text) => memory[block].set(littleEndian(Number(text), size), offset),
  };
}

function bit(block: keyof T2Memory, offset: number, mask: number, on = "ON", off = "OFF"): LaterCommand {
  const byte = (memory: T2Memory): number => readLittleEndian(memory[block], offset, 1);
  return {
    report: (memory) => (byte(memory) & mask ? on : off),
    accepts: (word) => word === on || word === off,
    set: (memory, word) => memory[block].set([word === on ? byte(memory) | mask : byte(memory) & ~mask], offset),
  };
}

const LATER: Record<string, LaterCommand> = {
  DNS: {
    report: ({ basic }) => readBlockIp(basic, 59),
    accepts: isIp,
    set: ({ basic }, ip) => basic.set(ipToBytes(ip).reverse(), 59),
  },
  MID: {
    report: (memory) => settingsOf(memory).name,
    accepts: (name) => /^[^,]{1,14}$/.test(name),
    set: (memory, name) => store(memory, { name }),
  },
  WEBU: {
    report: (memory) => `${settingsOf(memory).user},${settingsOf(memory).password}`,
    accepts: (login) => /^[^,]{1,5},[^,]{1,5}$/.test(login),
    set(memory, login) {
      const [user = "", password = ""] = login.split(",");
      store(memory, { user, password });
    },
  },
  WEBPORT: number("basic", 6, 2, 1, 65535),
  MAXSK: number("port", 53, 1, 1, 16),
  RSTIM: number("later", 1, 2, 0, 65535),
  TCPSE: bit("later", 0, 0x01, "KICK", "KEEP"),
  UARTCLBUF: bit("later", 0, 0x02),
  CLIENTRST: bit("basic", 52, 0x10),
  SCSLINK: bit("basic", 52, 0x20),
  RFCEN: bit("basic", 52, 0x80),
  UARTSET: bit("packets", 0, 0x20),
};

export function reportAtSetting({ stored, mac, options }: SimulatedT2, name: string): string | undefined {
  const now = settingsOf(stored);
  if (options.atCommands === "later" && name in LATER) return LATER[name]?.report(stored);
  const parity = PARITY_WORDS[PARITY_LETTERS.indexOf(now.format.charAt(0))];
  const reports: Record<string, unknown[]> = {
    VER: ["V4017"],
    MAC: [mac.replaceAll(":", "").toUpperCase()],
    UART: [now.baud, now.format[1], now.format[2], parity, "NFC"],
    SOCK: [now.mode, now.remoteHost, now.remotePort],
    SOCKPORT: [now.localPort],
    WANN: [now.dhcp && options.atCommands !== "manual" ? "DHCP" : "STATIC", now.ip, now.mask, now.gateway],
    ...(options.atCommands !== "later" && { DHCPEN: [now.dhcp ? "on" : "off"] }),
  };
  return reports[name]?.join();
}

function parseAtSetting(name: string, fields: string[], hasDhcpSwitch: boolean): Partial<T2Settings> | undefined {
  const [first = "", second = "", third = "", fourth = ""] = fields;
  const word = first.toUpperCase();
  const parity = PARITY_LETTERS[PARITY_WORDS.indexOf(fourth.toUpperCase())];
  const mode = WORK_MODES.find((known) => known === word);
  if (name === "UART" && parity && Number(first)) return { baud: Number(first), format: parity + second + third };
  if (name === "SOCK" && mode && Number(third)) return { mode, remoteHost: second, remotePort: Number(third) };
  if (name === "SOCKPORT" && /^\d+$/.test(first)) return { localPort: Number(first) };
  if (name === "DHCPEN" && hasDhcpSwitch && ["ON", "OFF"].includes(word)) return { dhcp: word === "ON" };
  if (name === "WANN" && word === "DHCP" && !hasDhcpSwitch) return { dhcp: true };
  if (name === "WANN" && word === "STATIC" && [second, third, fourth].every(isIp)) {
    return { ...(!hasDhcpSwitch && { dhcp: false }), ip: second, mask: third, gateway: fourth };
  }
  return undefined;
}

/** False for a command that this firmware lacks, and for a value that it refuses. */
export function setAtSetting({ stored, options }: SimulatedT2, name: string, fields: string[]): boolean {
  const later = options.atCommands === "later" ? LATER[name] : undefined;
  if (later?.accepts(fields.join())) {
    later.set(stored, fields.join());
    return true;
  }
  const changes = parseAtSetting(name, fields, options.atCommands === "manual");
  if (changes) store(stored, changes);
  return changes !== undefined;
}

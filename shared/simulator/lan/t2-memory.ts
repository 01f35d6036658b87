import { bytesToText, concatBytes, hexToBytes, textToBytes } from "../../bytes.ts";
import { ipToBytes, macToBytes } from "../../protocols/lan-addresses.ts";
import { readBlockIp, readLittleEndian, readPaddedText } from "../../protocols/t2-bytes.ts";

/** What a T2 keeps in flash, laid out as in its manual. */
export interface T2Memory {
  basic: Uint8Array;
  port: Uint8Array;
  cloud: Uint8Array;
  packets: Uint8Array;
  /** Settings of later firmware, whose place in the blocks is not known: two switches and the idle time. */
  later: Uint8Array;
}

export const WORK_MODES = ["UDPC", "TCPC", "UDPS", "TCPS", "HTPC"] as const;
export const PARITY_LETTERS = "NOEMS";

/** The settings that decide how the module behaves, in plain terms. */
export interface T2Settings {
  name: string;
  user: string;
  password: string;
  dhcp: boolean;
  ip: string;
  mask: string;
  gateway: string;
  baud: number;
  format: string;
  mode: (typeof WORK_MODES)[number];
  localPort: number;
  remoteHost: string;
  remotePort: number;
  maxClients: number;
  deviceId: number;
  options: number;
}

export function copyMemory(memory: T2Memory): T2Memory {
  const { basic, port, cloud, packets, later } = memory;
  return {
    basic: basic.slice(),
    port: port.slice(),
    cloud: cloud.slice(),
    packets: packets.slice(),
    later: later.slice(),
  };
}

export function settingsOf({ basic, port }: T2Memory): T2Settings {
  return {
    name: readPaddedText(basic, 21, 14),
    user: readPaddedText(basic, 37, 6),
    password: readPaddedText(basic, 43, 6),
    dhcp: readLittleEndian(basic, 3, 1) < 0x80,
    ip: readBlockIp(basic, 9),
    gateway: readBlockIp(basic, 13),
    mask: readBlockIp(basic, 17),
    deviceId: readLittleEndian(basic, 50, 2),
    options: readLittleEndian(basic, 52, 1),
    baud: readLittleEndian(port, 0, 4),
    format: `${PARITY_LETTERS[readLittleEndian(port, 5, 1) - 1] ?? "N"}${port[4]}${port[6]}`,
    localPort: readLittleEndian(port, 12, 2),
    remotePort: readLittleEndian(port, 14, 2),
    remoteHost: bytesToText(port.subarray(16, 46)).replace(/\0.*/s, ""),
    mode: WORK_MODES[readLittleEndian(port, 51, 1)] ?? "HTPC",
    maxClients: readLittleEndian(port, 53, 1),
  };
}

export function store(memory: T2Memory, changes: Partial<T2Settings>): void {
  const all = { ...settingsOf(memory), ...changes };
  const { basic, port } = memory;
  const [basicView, portView] = [new DataView(basic.buffer), new DataView(port.buffer)];
  const text = (value: string, size: number): Uint8Array => textToBytes(value.padEnd(size, "\0").slice(0, size));
  basicView.setUint8(3, (basicView.getUint8(3) & 0x7f) | (all.dhcp ? 0 : 0x80));
  basic.set(concatBytes(...[all.ip, all.gateway, all.mask].map((ip) => ipToBytes(ip).reverse())), 9);
  basic.set(text(all.name, 14), 21);
  basic.set(concatBytes(text(all.user, 6), text(all.password, 6)), 37);
  basicView.setUint16(50, all.deviceId, true);
  basicView.setUint8(52, all.options);
  portView.setUint32(0, all.baud, true);
  port.set([Number(all.format[1]), PARITY_LETTERS.indexOf(all.format.charAt(0)) + 1, Number(all.format[2])], 4);
  portView.setUint16(12, all.localPort, true);
  portView.setUint16(14, all.remotePort, true);
  port.set(text(all.remoteHost, 30), 16);
  portView.setUint8(51, WORK_MODES.indexOf(all.mode));
  portView.setUint8(53, all.maxClients);
}

/** Reserved bytes are not zero, as on real modules, so that a tool that clears them is caught. */
export function factoryMemory(mac: string): T2Memory {
  const memory: T2Memory = {
    basic: new Uint8Array(67),
    port: new Uint8Array(63),
    cloud: new Uint8Array(28),
    packets: new Uint8Array(84),
    later: hexToBytes("01 10 0E"),
  };
  memory.basic.set(hexToBytes("95 63 03 80 20 19 50 00 02"));
  memory.basic.set(concatBytes(macToBytes(mac), hexToBytes("01 00 A8 C0 03 00 5A 00")), 53);
  memory.port.set(hexToBytes("01 00 00 07 00"), 7);
  memory.port.set(hexToBytes("C9 00 A8 C0 20"), 46);
  memory.port.set(hexToBytes("10 0E 00 91 00 00 05 00 00"), 54);
  memory.packets[1] = 60;
  store(memory, {
    name: "USR-TCP232-T2",
    user: "admin",
    password: "admin",
    dhcp: false,
    ip: "192.168.0.7",
    mask: "255.255.255.0",
    gateway: "192.168.0.1",
    baud: 115200,
    format: "N81",
    mode: "TCPC",
    localPort: 20108,
    remoteHost: "192.168.0.201",
    remotePort: 8234,
    maxClients: 4,
    deviceId: 1,
    options: 0x84,
  });
  return memory;
}

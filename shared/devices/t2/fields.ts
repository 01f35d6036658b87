import { printable, textToBytes } from "../../bytes.ts";
import { ipToBytes } from "../../protocols/lan-addresses.ts";
import { CLOUD_PASSWORD_OFFSET, LOGIN_FIELD_SIZE, PASSWORD_OFFSET, type T2Block } from "../../protocols/t2.ts";
import {
  decodeLineByte,
  encodeLineByte,
  littleEndian,
  paddedText,
  readBlockIp,
  readLittleEndian,
  readPaddedText,
} from "../../protocols/t2-bytes.ts";
import type { SettingValue, Values } from "../setting.ts";
import { isHexPacket, PACKET_SIZE, packetToBytes, packetToText } from "./packet-text.ts";

/** Where one setting lives in a parameter block. `write` touches no other bit. */
export interface Field {
  read(block: Uint8Array): SettingValue;
  write(block: Uint8Array, value: SettingValue): void;
  /** Why the module takes no other value here. */
  readOnly?: string;
}

/** Setting keys to their fields. */
export type Layout = Readonly<Record<string, Field>>;

function number(offset: number, size: number): Field {
  return {
    read: (block) => readLittleEndian(block, offset, size),
    write: (block, value) => block.set(littleEndian(Number(value), size), offset),
  };
}

function setBits(block: Uint8Array, offset: number, mask: number, bits: number): void {
  block[offset] = (readLittleEndian(block, offset, 1) & ~mask) | (bits & mask);
}

function bit(offset: number, mask: number, setMeans = true): Field {
  return {
    read: (block) => ((readLittleEndian(block, offset, 1) & mask) !== 0) === setMeans,
    write: (block, value) => setBits(block, offset, mask, value === setMeans ? mask : 0),
  };
}

function ip(offset: number): Field {
  return {
    read: (block) => readBlockIp(block, offset),
    write: (block, value) => block.set(ipToBytes(String(value)).reverse(), offset),
  };
}

function text(offset: number, size: number): Field {
  return {
    read: (block) => printable(textToBytes(readPaddedText(block, offset, size))),
    write: (block, value) => block.set(paddedText(String(value), size), offset),
  };
}

function code(offset: number, names: readonly string[]): Field {
  return {
    read: (block) => names[readLittleEndian(block, offset, 1)] ?? `unknown (${block[offset]})`,
    write: (block, value) => block.set([names.indexOf(String(value))], offset),
  };
}

/** Codes 1 to 5. */
const PARITIES = "?NOEMS";

const formatBytes: Field = {
  read: (block) => `${PARITIES[block[5] ?? 0] ?? "?"}${block[4]}${block[6]}`,
  write(block, value) {
    const [parity = "", dataBits, stopBits] = String(value);
    block.set([Number(dataBits), PARITIES.indexOf(parity), Number(stopBits)], 4);
  },
};

const formatBits: Field = {
  read: (block) => decodeLineByte(block[20] ?? 0),
  write: (block, value) => setBits(block, 20, 0x3f, encodeLineByte(String(value))),
};

function packet(lengthOffset: number, offset: number, hexMask: number): Field {
  const typedAsHex = bit(0, hexMask);
  return {
    read(block) {
      const length = Math.min(readLittleEndian(block, lengthOffset, 1), PACKET_SIZE);
      return packetToText(block.subarray(offset, offset + length), typedAsHex.read(block) === true);
    },
    write(block, value) {
      const bytes = packetToBytes(String(value));
      block.fill(0, offset, offset + PACKET_SIZE).set(bytes, offset);
      block[lengthOffset] = bytes.length;
      typedAsHex.write(block, isHexPacket(String(value)));
    },
  };
}

function optionBits(offset: number): Layout {
  return {
    "options.idOnConnect": bit(offset, 0x01),
    "options.idWithData": bit(offset, 0x02),
    "options.rs485": bit(offset, 0x04),
    "options.restartOnFailure": bit(offset, 0x10),
    "options.linkPin": bit(offset, 0x20),
    "options.index": bit(offset, 0x40),
    "options.rfc2217": bit(offset, 0x80),
  };
}

const MODES = ["udp-client", "tcp-client", "udp-server", "tcp-server", "http-client"];

export const T2_LAYOUTS: Record<T2Block, Layout> = {
  basic: {
    "network.dhcp": bit(3, 0x80, false),
    "options.reloadPin": bit(3, 0x40),
    "network.httpPort": number(6, 2),
    "network.ip": ip(9),
    "network.gateway": ip(13),
    "network.mask": ip(17),
    name: text(21, 14),
    user: text(PASSWORD_OFFSET - LOGIN_FIELD_SIZE, LOGIN_FIELD_SIZE),
    password: text(PASSWORD_OFFSET, LOGIN_FIELD_SIZE),
    deviceId: number(50, 2),
    ...optionBits(52),
    "network.dns": {
      ...ip(59),
      readOnly:
        "This route can only show it. Change it by AT commands on the serial port, or on the module's web page.",
    },
  },
  port: {
    "serial.baud": number(0, 4),
    "serial.format": formatBytes,
    "socket.localPort": number(12, 2),
    "socket.remotePort": number(14, 2),
    // The module goes by this text. The manual calls the binary address after it unused, so that stays as it was.
    "socket.remoteHost": text(16, 30),
    "cloud.enabled": bit(50, 0x10),
    "socket.mode": code(51, MODES),
    "socket.httpMethod": code(52, ["get", "post"]),
    "socket.maxClients": number(53, 1),
    "serial.packTime": number(56, 1),
  },
  cloud: {
    "cloud.id": text(0, 20),
    "cloud.password": text(CLOUD_PASSWORD_OFFSET, 8),
  },
  packets: {
    "heartbeat.toNetwork": bit(0, 0x01),
    "heartbeat.toSerial": bit(0, 0x02),
    "registration.onConnect": bit(0, 0x04),
    "registration.withData": bit(0, 0x08),
    "socket.stripHttpHeader": bit(0, 0x10),
    "options.serialSetup": bit(0, 0x20),
    "heartbeat.intervalS": number(1, 1),
    "heartbeat.packet": packet(2, 4, 0x40),
    "registration.packet": packet(3, 44, 0x80),
  },
};

export const T24_LAYOUT: Layout = {
  "socket.remoteHost": ip(0),
  "socket.remotePort": number(4, 2),
  "network.ip": ip(6),
  "socket.localPort": number(10, 2),
  "network.gateway": ip(12),
  "socket.mode": code(16, MODES),
  "serial.baud": number(17, 3),
  "serial.format": formatBits,
  // The one number that comes high byte first.
  deviceId: {
    read: (block) => readLittleEndian(block, 21, 1) * 256 + readLittleEndian(block, 22, 1),
    write: (block, value) => block.set(littleEndian(Number(value), 2).reverse(), 21),
  },
  ...optionBits(23),
  "network.mask": ip(24),
};

/** A copy in which only the fields whose value differs are rewritten. */
export function patchBlock(layout: Layout, block: Uint8Array, values: Values): Uint8Array {
  const patched = Uint8Array.from(block);
  for (const [key, field] of Object.entries(layout)) {
    const value = values[key];
    if (value !== undefined && !field.readOnly && value !== field.read(block)) field.write(patched, value);
  }
  return patched;
}

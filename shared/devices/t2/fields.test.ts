import fc from "fast-check";
import { expect, test } from "vitest";
import { hexToBytes } from "../../bytes.ts";
import { BLOCK_SIZES, type T2Block } from "../../protocols/t2.ts";
import { type Layout, patchBlock, T2_LAYOUTS, T24_LAYOUT } from "./fields.ts";
import { T2_MODEL } from "./models.ts";
import { checkPacket, normalizePacket, packetToBytes, packetToText } from "./packet-text.ts";
import { AT_ONLY_KEYS } from "./settings.ts";

const readAll = (layout: Layout, block: Uint8Array) =>
  Object.fromEntries(Object.entries(layout).map(([key, field]) => [key, field.read(block)]));

test("the manual's example blocks read as its tables say", () => {
  const basic = hexToBytes(`00 00 00 80 00 00 50 00 00 07 00 A8 C0 C9 00 A8 C0 00 FF FF FF 55 53 52 2D 4B 32
    ${"00".repeat(10)} 61 64 6D 69 6E 00 61 64 6D 69 6E 00 00 01 00 A4 ${"00".repeat(6)} 01 00 A8 C0 00 00 00 00`);
  expect(readAll(T2_LAYOUTS.basic, basic)).toMatchObject({
    "network.dhcp": false,
    "network.httpPort": 80,
    "network.ip": "192.168.0.7",
    "network.gateway": "192.168.0.201",
    "network.mask": "255.255.255.0",
    "network.dns": "192.168.0.1",
    name: "USR-K2",
    user: "admin",
    deviceId: 1,
    "options.rs485": true,
    "options.linkPin": true,
    "options.rfc2217": true,
    "options.index": false,
  });
  const port = hexToBytes(`00 C2 01 00 08 01 01 00 00 00 00 00 8C 4E 2A 20 31 39 32 2E 31 36 38 2E 30 2E 31
    ${"00".repeat(19)} 00 00 00 00 00 01 00 04 00 00 0A 91 00 00 00 00 00`);
  expect(readAll(T2_LAYOUTS.port, port)).toEqual({
    "serial.baud": 115200,
    "serial.format": "N81",
    "socket.localPort": 20108,
    "socket.remotePort": 8234,
    "socket.remoteHost": "192.168.0.1",
    "cloud.enabled": false,
    "socket.mode": "tcp-client",
    "socket.httpMethod": "get",
    "socket.maxClients": 4,
    "serial.packTime": 10,
  });
  const t24 = hexToBytes("C9 00 A8 C0 2A 20 07 00 A8 C0 8C 4E C9 00 A8 C0 01 00 C2 01 03 01 02 84 00 FF FF FF");
  expect(readAll(T24_LAYOUT, t24)).toMatchObject({
    "socket.remoteHost": "192.168.0.201",
    "socket.remotePort": 8234,
    "network.ip": "192.168.0.7",
    "socket.localPort": 20108,
    "socket.mode": "tcp-client",
    "serial.baud": 115200,
    "serial.format": "N81",
    deviceId: 0x0102,
    "network.mask": "255.255.255.0",
  });
});

test("every setting has exactly one field to write, unless only AT commands write it", () => {
  const fields = Object.values(T2_LAYOUTS).flatMap(Object.entries);
  const keys = [...fields.flatMap(([key, field]) => (field.readOnly ? [] : [key])), ...AT_ONLY_KEYS];
  expect(keys.sort()).toEqual(T2_MODEL.settings.map(({ key }) => key).sort());
});

test.each(Object.keys(BLOCK_SIZES) as T2Block[])("any %s block is written back as it was read", (name) => {
  const size = BLOCK_SIZES[name];
  fc.assert(
    fc.property(fc.uint8Array({ minLength: size, maxLength: size }), (block) => {
      expect(patchBlock(T2_LAYOUTS[name], block, readAll(T2_LAYOUTS[name], block))).toEqual(block);
    }),
  );
});

test("any packet survives being shown and typed again", () => {
  fc.assert(
    fc.property(fc.uint8Array({ maxLength: 40 }), fc.boolean(), (bytes, asHex) => {
      const text = packetToText(bytes, asHex);
      expect([checkPacket(text), normalizePacket(text), packetToBytes(text)]).toEqual([undefined, text, bytes]);
    }),
  );
});

test("packets that cannot be stored say why", () => {
  expect(normalizePacket("HEX:0a0B, 0x0c")).toBe("hex:0A 0B 0C");
  expect(checkPacket("hex:1")).toMatch(/two digits/);
  expect(checkPacket("x".repeat(41))).toMatch(/41 bytes/);
});

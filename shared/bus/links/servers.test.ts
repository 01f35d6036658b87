import { describe, expect, test } from "vitest";
import { bytesToHex, concatBytes, hexToBytes, textToBytes } from "../../bytes.ts";
import { MultidropError } from "../../errors.ts";
import { parseNetworkPort } from "../../lan/network-port.ts";
import { decodeTcp, encodeTcp } from "../../protocols/modbus-tcp.ts";
import { VirtualClock } from "../../testing/virtual-clock.ts";
import { queryIdentity } from "../identity.ts";
import { createClient } from "../module-client.ts";
import { createLine } from "../queued-line.ts";
import { socketLink } from "./socket-link.ts";

const N81 = { baud: 9600, format: "N81" };

/** `serve` gets each connection, and returns what handles its data. */
function rig(port: string, serve) {
  const clock = new VirtualClock();
  const seen = { connections: 0, written: [], traffic: [] };
  const connect = async (peer, events) => {
    const client = {
      number: ++seen.connections,
      send: (bytes, delayMs = 2) => clock.after(delayMs, () => events.onData(bytes, peer)),
      hangUp: () =>
        clock.after(3, () => events.onClosed(new MultidropError("network-failed", "It closed the connection."))),
    };
    const onData = serve(client);
    const write = async (bytes) => {
      seen.written.push(bytesToHex(bytes));
      onData?.(bytes);
    };
    return { peer, write, close: async () => {} };
  };
  const open = socketLink(parseNetworkPort(port), { connect }, clock);
  const line = createLine({ port, clock, open, onTraffic: (entry) => seen.traffic.push(entry) });
  const client = (protocol, address = 1) => createClient(line, { ...N81, address, protocol, checksum: false });
  return { clock, line, seen, client, identify: (protocol) => clock.run(queryIdentity(client(protocol))) };
}

describe.each(["tcp://server:4001", "rfc2217://server:4001", "modbus-tcp://server:4001"])("on %s", (port) => {
  test.each(["Port already in use\r\n", "Too many clients! Try later."])(
    "a server that says %j is quoted, and called once",
    async (words) => {
      const { identify, seen } = rig(port, ({ send, hangUp }) => void [send(textToBytes(words)), hangUp()]);
      await expect(identify("rtu")).rejects.toMatchObject({
        code: "port-busy",
        message: expect.stringContaining(words.trim()),
      });
      expect(seen.connections).toBe(1);
    },
  );
});

test("a busy RFC 2217 port is quoted without its Telnet greeting", async () => {
  const { identify } = rig("rfc2217://server:4001", ({ send, hangUp }) => {
    send(textToBytes("\xff\xfb\x03\xff\xfe\x01\xff\xfd\x00\xff\xfd,Port already in use\r\n"));
    hangUp();
  });
  await expect(identify("rtu")).rejects.toMatchObject({
    code: "port-busy",
    message: expect.stringContaining('said "Port already in use" and'),
  });
});

test("a server that hangs up each time after a few bytes is not called for ever", async () => {
  const { clock, client, seen } = rig(
    "tcp://server:4001",
    ({ send, hangUp }) => void [send(Uint8Array.of(0, 1)), hangUp()],
  );
  const insist = async () => {
    for (;;)
      await queryIdentity(client("rtu")).catch((error) => (error.code === "port-lost" ? Promise.reject(error) : 0));
  };
  await expect(clock.run(insist())).rejects.toMatchObject({ code: "port-lost" });
  expect(seen.connections).toBe(5);
});

test("a banner is passed over", async () => {
  const { identify } = rig("tcp://server:4001", ({ send }) => {
    send(textToBytes("\r\nser2net port 4001 device /dev/ttyS0 [9600 N81] Welcome!\r\n"));
    return (bytes) => bytes.length > 1 && send(textToBytes("!01tC8\r"));
  });
  expect(await identify("dcon")).toMatchObject({ name: "tC8" });
});

test("a Telnet greeting on tcp:// is named, and nothing is sent", async () => {
  const { identify, seen } = rig(
    "tcp://server:23",
    ({ send }) => void [send(hexToBytes("FF")), send(hexToBytes("FB 03"), 5)],
  );
  await expect(identify("rtu")).rejects.toMatchObject({
    code: "port-failed",
    hint: expect.stringContaining("rfc2217://server:23"),
  });
  expect(seen.written).toEqual([]);
});

test("a socket that goes dead is connected again", async () => {
  let dead = 0;
  const { clock, identify, seen } = rig("tcp://server:4001", ({ send, number }) => (bytes) => {
    if (number !== dead && bytes.length > 1) send(textToBytes("!01tC8\r"));
  });
  for (dead = 0; seen.connections < 4; ) {
    await identify("dcon");
    dead = seen.connections;
    const start = clock.now();
    while (!(await identify("dcon").catch(() => false))) expect(clock.now() - start).toBeLessThan(8000);
  }
});

test.each(["tcp://server:4001?rfc2217=on", "rfc2217://server:4001"])(
  "listening on a raw port as %s sends nothing",
  async (port) => {
    const { clock, line, seen } = rig(port, () => undefined);
    await clock.run(
      line
        .listenOnly(N81, () => {})
        .then(
          (tap) => tap.configure({ ...N81, baud: 19200 }),
          () => {},
        ),
    );
    expect([seen.connections, seen.written]).toEqual([1, []]);
  },
);

test("a tcp:// port that is silent to Modbus suggests Modbus TCP", async () => {
  const { identify } = rig("tcp://server:502", () => undefined);
  await expect(identify("rtu")).rejects.toMatchObject({ hint: expect.stringContaining("modbus-tcp://server:502") });
  await expect(identify("dcon")).rejects.toMatchObject({ hint: expect.not.stringContaining("modbus-tcp") });
});

describe("Modbus TCP", () => {
  const replyTo = (request, value, change = {}) =>
    encodeTcp({ ...decodeTcp(request), pdu: Uint8Array.of(3, 2, 0, value), ...change });

  test("a reply is matched by its number, not by its place or its unit, and is logged as it came", async () => {
    const { clock, client, seen } = rig("modbus-tcp://server", ({ send }) => (request) => {
      const both = concatBytes(replyTo(request, 66, { transaction: 900 }), replyTo(request, 7, { address: 0 }));
      send(both.subarray(0, 14));
      send(both.subarray(14), 9);
    });
    expect(await clock.run(client("rtu", 255).readHoldingRegisters(4, 1))).toEqual([7]);
    expect(seen.traffic.filter(({ bytes }) => bytes)).toMatchObject([
      { direction: "sent", protocol: "modbus-tcp", bytes: "000100000006FF0300040001" },
      { direction: "received", note: expect.stringContaining("transaction number") },
      { direction: "received", bytes: "0001000000050003020007" },
    ]);
  });

  test("a write is one request, and its copy is its reply", async () => {
    const { clock, client, seen } = rig("modbus-tcp://server", ({ send }) => send);
    await clock.run(client("rtu").writeCoil(1, true));
    expect(seen.written).toEqual(["00 01 00 00 00 06 01 05 00 01 FF 00"]);
  });

  test("other protocols are refused, and so is a server that speaks another", async () => {
    const { identify } = rig(
      "modbus-tcp://server",
      ({ send }) =>
        () =>
          send(hexToBytes("01 03 04 00 00 07 08 F9 C5")),
    );
    await expect(identify("dcon")).rejects.toMatchObject({ code: "unsupported" });
    await expect(identify("rtu")).rejects.toMatchObject({
      code: "port-failed",
      hint: expect.stringContaining("tcp://server:502"),
    });
  });
});

import { expect, test } from "vitest";
import { bytesToHex, bytesToText, textToBytes } from "../../bytes.ts";
import { parseNetworkPort } from "../../lan/network-port.ts";
import type { SerialSettings } from "../../protocols/connection.ts";
import { SimulatedLan } from "../../simulator/lan/simulated-lan.ts";
import { SimulatedT2, type T2Options } from "../../simulator/lan/t2-module.ts";
import { T2Node } from "../../simulator/lan/t2-node.ts";
import { VirtualClock } from "../../testing/virtual-clock.ts";
import type { OpenLink } from "../link.ts";
import { socketLink } from "./socket-link.ts";

const SLOW = { baud: 9600, format: "N81" };

async function rig(port: string, options: Partial<T2Options> = {}, delayMs = 1) {
  const clock = new VirtualClock();
  const lan = new SimulatedLan(clock);
  lan.delayMs = delayMs;
  const seen = { wire: [] as string[], back: "", lost: [] as string[] };
  const echoingSerial: OpenLink = async (initial, events) => {
    let settings: SerialSettings = initial;
    return {
      latencyMs: 0,
      async configure(next) {
        settings = next;
      },
      async write(bytes) {
        seen.wire.push(`${settings.baud} ${settings.format}: ${bytesToHex(bytes)}`);
        events.onData(bytes);
      },
      close: async () => undefined,
    };
  };
  const module = new SimulatedT2(clock, { mac: "d8:b0:4c:00:00:01", mode: "TCPS", ...options });
  const node = new T2Node(lan, module, echoingSerial);
  lan.nodes.push(node);
  const link = await clock.run(
    socketLink(
      parseNetworkPort(port),
      lan,
      clock,
    )(SLOW, {
      onData(bytes) {
        seen.back += bytesToText(bytes);
      },
      onLost: (error) => void seen.lost.push(error.code),
    }),
  );
  const send = async (text: string) => {
    await clock.run(link.write(textToBytes(text)));
    await clock.advance(link.latencyMs);
  };
  return { clock, lan, node, module, link, seen, send };
}

test("unasked, it sends nothing but the data, and the server's line settings stay", async () => {
  const { clock, link, seen, send } = await rig("tcp://192.168.0.7:20108", { options: 0 });
  await clock.run(link.configure({ baud: 19200, format: "E81" }));
  await send("A");
  expect(seen).toMatchObject({ wire: ["115200 N81: 41"], back: "A" });
});

test("with rfc2217=on the far port follows, also after the server restarts", async () => {
  const { clock, module, link, seen, send } = await rig("tcp://192.168.0.7:20108?rfc2217=on");
  await send("A");
  await clock.run(link.configure({ baud: 19200, format: "E81" }));
  await send("B");
  module.restart();
  await clock.advance(10);
  await send("C");
  expect(seen).toEqual({ wire: ["9600 N81: 41", "19200 E81: 42", "19200 E81: 43"], back: "ABC", lost: [] });
});

test("the allowance covers a slow path, and the user can set it", async () => {
  const slow = await rig("tcp://192.168.0.7:20108", {}, 200);
  await slow.send("A");
  expect(slow.seen.back).toBe("A");
  expect((await rig("tcp://192.168.0.7:20108?latency=15")).link.latencyMs).toBe(15);
});

test("a server that stays away is reported lost, once", async () => {
  const { clock, lan, node, seen } = await rig("tcp://192.168.0.7:20108");
  lan.nodes.length = 0;
  node.dropConnections();
  await clock.advance(20_000);
  expect(seen.lost).toEqual(["port-lost"]);
  expect(clock.pendingTimers).toBe(0);
});

test("drops on a silent bus, far apart, never use up the tries", async () => {
  const { clock, node, seen, send } = await rig("tcp://192.168.0.7:20108");
  for (let drop = 0; drop < 6; drop++) {
    node.dropConnections();
    await clock.advance(10_000);
  }
  await send("A");
  expect(seen).toMatchObject({ back: "A", lost: [] });
});

test("closing during a reconnect ends it quietly", async () => {
  const { clock, node, link, seen } = await rig("tcp://192.168.0.7:20108");
  node.dropConnections();
  await clock.advance(10);
  await clock.run(link.close());
  expect(seen.lost).toEqual([]);
  expect(clock.pendingTimers).toBe(0);
});

test.each([
  ["udp://192.168.0.7:20108", "UDPS"],
  ["udp://192.168.0.7:20108?local=8234", "UDPC"],
] as const)("%s reaches a server in mode %s", async (port, mode) => {
  const { seen, send } = await rig(port, { mode });
  await send("A");
  expect(seen.back).toBe("A");
});

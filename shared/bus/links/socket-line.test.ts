import { expect, test } from "vitest";
import { textToBytes } from "../../bytes.ts";
import { MultidropError } from "../../errors.ts";
import type { Lan } from "../../lan/lan.ts";
import { parseNetworkPort } from "../../lan/network-port.ts";
import { wireTimeMs } from "../../protocols/connection.ts";
import { SimulatedLan } from "../../simulator/lan/simulated-lan.ts";
import { VirtualClock } from "../../testing/virtual-clock.ts";
import { NAME_COMMAND } from "../identity.ts";
import { createLine } from "../queued-line.ts";
import { dconRequest } from "../requests.ts";
import { socketLink } from "./socket-link.ts";

const PORT = "tcp://192.168.0.7:20108";

/** A server that connects at once, passes each reply on whole and late, and goes down on the first `drops` requests. */
function rig({ baud = 9600, reply = "!01tAD4P2C2\r", delayMs = 0, drops = 0 }) {
  const clock = new VirtualClock();
  const connection = { baud, format: "N81", protocol: "dcon", checksum: false, address: 1 } as const;
  const lan: Lan = new SimulatedLan(clock);
  let requests = 0;
  lan.connect = async (peer, events) => ({
    peer,
    close: async () => undefined,
    async write(bytes) {
      if (bytes.length === 1) return;
      if (++requests <= drops) {
        const reset = new MultidropError("network-failed", "The connection was reset.");
        clock.after(1, () => events.onClosed(reset));
        throw reset;
      }
      const wholeMs = wireTimeMs(bytes.length + reply.length + 4, connection);
      clock.after(wholeMs + delayMs, () => events.onData(textToBytes(reply), peer));
    },
  });
  const line = createLine({ port: PORT, clock, open: socketLink(parseNetworkPort(PORT), lan, clock) });
  const ask = (probe: boolean) =>
    clock.run(line.exchange({ ...dconRequest(connection, NAME_COMMAND, 1), probe, priority: "user" }));
  return { ask, requests: () => requests };
}

test("a reply is waited for through a delay that connecting did not show", async () => {
  expect((await rig({ baud: 115200, delayMs: 250 }).ask(false)).reply).toBe("!01tAD4P2C2");
});

test("at a low baud rate, the wait covers the whole reply", async () => {
  expect((await rig({ baud: 1200, delayMs: 60 }).ask(true)).reply).toBe("!01tAD4P2C2");
  const long = `!01${"+00.000".repeat(8)}`;
  expect((await rig({ baud: 1200, reply: `${long}\r`, delayMs: 60 }).ask(false)).reply).toBe(long);
});

test("a probe that meets a drop is sent again, and any other request is not", async () => {
  expect((await rig({ drops: 1 }).ask(true)).reply).toBe("!01tAD4P2C2");
  const { ask, requests } = rig({ drops: 1 });
  await expect(ask(false)).rejects.toMatchObject({ code: "no-reply" });
  expect(requests()).toBe(1);
});

import { describe, expect, it } from "vitest";
import { bytesToText, textToBytes } from "../bytes.ts";
import { MultidropError } from "../errors.ts";
import { INIT_CONNECTION } from "../protocols/connection.ts";
import { createRig } from "../testing/rig.ts";
import { VirtualClock } from "../testing/virtual-clock.ts";
import { queryIdentity } from "./identity.ts";
import { createClient } from "./module-client.ts";
import { createLine, IDLE_CLOSE_MS } from "./queued-line.ts";

const DCON = { model: "tM-C8", protocol: "dcon", address: 1 };

function record(rig) {
  const sent = [];
  rig.bus.fault = (frame) => void (frame.from === "host" && sent.push(bytesToText(frame.bytes)));
  return sent;
}

describe("the queue", () => {
  it("serves the heartbeat, the user, polling and search in that order", async () => {
    const rig = createRig({ modules: [DCON] });
    const sent = record(rig);
    const as = (priority) => rig.client(undefined, { priority });
    await rig.run(
      Promise.all([
        as("search").ask("$AAM"),
        as("poll").dcon("@AA"),
        as("user").ask("$AA2"),
        as("heartbeat").broadcast("~**"),
      ]),
    );
    expect(sent).toEqual(["~**\r", "$012\r", "@01\r", "$01M\r"]);
  });

  it("lets a search through polling that fills the line", async () => {
    const rig = createRig({ modules: [DCON] });
    const sent = record(rig);
    const polls = Array.from({ length: 10 }, () => rig.client(undefined, { priority: "poll" }).dcon("@AA"));
    await rig.run(Promise.all([...polls, rig.client(undefined, { priority: "search" }).ask("$AAM")]));
    expect(sent.indexOf("$01M\r")).toBe(4);
  });

  it("mixes protocols and baud rates with no request lost", async () => {
    const modules = [
      DCON,
      { model: "tM-P8", protocol: "rtu", address: 2 },
      { model: "tM-P8", protocol: "ascii", address: 3 },
      { ...DCON, address: 4, checksum: true, baud: 115200, format: "E81" },
    ];
    const rig = createRig({ modules, latencyMs: 0 });
    const order = [0, 1, 0, 2, 1, 2, 0, 3, 1, 3, 0];
    const ask = (index) => queryIdentity(rig.client(rig.modules[index].connection, { priority: "user", attempts: 1 }));
    const identities = await rig.run(Promise.all(order.map(ask)));
    expect(identities.map(({ name, code }) => name ?? code)).toEqual(
      order.map((index) => (index % 3 ? "07800000" : "tC8")),
    );
  });

  it("never sends a request that was stopped while it waited", async () => {
    const rig = createRig({ modules: [DCON] });
    const sent = record(rig);
    const stop = new AbortController();
    const first = rig.client().ask("$AAM");
    const second = rig.client(undefined, { priority: "user", signal: stop.signal }).dcon("@AAFF");
    stop.abort();
    await expect(second).rejects.toMatchObject({ code: "stopped" });
    await rig.run(first);
    await rig.clock.advance(1000);
    expect(sent).toEqual(["$01M\r"]);
  });

  it("gives the reply to a stopped request to nobody", async () => {
    const rig = createRig({ modules: [{ ...DCON, responseDelayMs: 30 }] });
    const stop = new AbortController();
    const stopped = rig
      .client(undefined, { priority: "user", signal: stop.signal })
      .ask("$AA2")
      .catch((error) => error);
    await rig.clock.advance(10);
    stop.abort();
    expect((await stopped).code).toBe("stopped");
    expect(await rig.run(rig.client().ask("$AAM"))).toBe("tC8");
  });

  it("keeps a second of silence after a broadcast that has no end character", async () => {
    const rig = createRig({ modules: [DCON] });
    const client = rig.client({ ...INIT_CONNECTION, endChar: "none" });
    await rig.run(client.broadcast("#**").then(() => client.broadcast("#**")));
    expect(rig.clock.now()).toBeGreaterThan(1000);
  });

  it("lets the heartbeat cut a second of silence short", async () => {
    const rig = createRig({ modules: [DCON] });
    const slow = rig.client({ ...INIT_CONNECTION, endChar: "none" }, { priority: "search", attempts: 1 });
    const outcome = slow.ask("$AAM").catch((error) => error);
    await rig.clock.advance(100);
    await rig.run(rig.client(undefined, { priority: "heartbeat" }).broadcast("~**"));
    expect(rig.clock.now()).toBeLessThan(200);
    expect((await outcome).message).toMatch(/heartbeat/);
  });
});

describe("the port", () => {
  it("opens on demand, is freed when idle, and opens again", async () => {
    const rig = createRig({ modules: [DCON] });
    expect(rig.bus.isOpen).toBe(false);
    await rig.run(rig.client().ask("$AAM"));
    expect(rig.bus.isOpen).toBe(true);
    await rig.clock.advance(IDLE_CLOSE_MS + 1);
    expect(rig.bus.isOpen).toBe(false);
    expect(await rig.run(rig.client().ask("$AAM"))).toBe("tC8");
  });

  it("is freed by a close that comes while it opens", async () => {
    const rig = createRig({ modules: [DCON] });
    const outcome = rig
      .client()
      .ask("$AAM")
      .catch((error) => error);
    await undefined;
    await rig.run(Promise.all([rig.line.close(), rig.line.close()]));
    expect((await outcome).code).toBe("stopped");
    expect(rig.bus.isOpen).toBe(false);
  });

  it("stays open for a listener, returns to its settings, and tells it of an unplug", async () => {
    const rig = createRig({ modules: [DCON] });
    const scale = { baud: 2400, format: "N81" };
    let heard = "";
    let ended: MultidropError;
    const onBytes = (bytes) => (heard += bytesToText(bytes));
    await rig.run(rig.line.listen(scale, onBytes, (error) => (ended = error)));
    await rig.run(rig.client().ask("$AAM"));
    await rig.clock.advance(2 * IDLE_CLOSE_MS);
    rig.bus.inject(textToBytes("12.5 kg\r"), scale);
    await rig.clock.advance(200);
    expect(heard).toBe("12.5 kg\r");
    rig.bus.unplug();
    expect(ended.code).toBe("port-lost");
  });

  it("knows which settings the adapter can speak", async () => {
    const clock = new VirtualClock();
    const check = async ({ format }) => {
      if (format === "M81") throw new MultidropError("unsupported", "No mark parity.");
    };
    const link = { latencyMs: 0, configure: check, write: async () => {}, close: async () => {} };
    const line = createLine({ port: "test", clock, open: (settings) => check(settings).then(() => link) });
    const supports = (format) => clock.run(line.supports({ baud: 9600, format }));
    expect([await supports("M81"), await supports("E71"), await supports("M81")]).toEqual([false, true, false]);
  });

  it("looks at what the system has received before it declares a timeout", async () => {
    const clock = new VirtualClock();
    const open = async (_settings, events) => {
      let waiting = "";
      const collect = () => {
        if (waiting) events.onData(textToBytes(waiting));
        waiting = "";
      };
      const write = async () => void clock.after(20, () => (waiting = "!00tC8\r"));
      return { latencyMs: 16, configure: async () => {}, close: async () => {}, write, collect };
    };
    const client = createClient(createLine({ port: "test", clock, open }), INIT_CONNECTION, {
      priority: "user",
      attempts: 1,
    });
    expect(await clock.run(client.ask("$AAM"))).toBe("tC8");
  });
});

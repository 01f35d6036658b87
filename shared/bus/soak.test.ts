import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { describe, expect, it } from "vitest";
import { bytesToText, hex, textToBytes } from "../bytes.ts";
import { isLostReply } from "../errors.ts";
import { parseNetworkPort } from "../lan/network-port.ts";
import { encodeDcon } from "../protocols/dcon.ts";
import { wordAt } from "../protocols/modbus.ts";
import { decodeAscii, encodeAscii } from "../protocols/modbus-ascii.ts";
import { decodeRtu, encodeRtu } from "../protocols/modbus-rtu.ts";
import { decodeTcp, encodeTcp } from "../protocols/modbus-tcp.ts";
import { applyFault } from "../simulator/faults.ts";
import { VirtualClock } from "../testing/virtual-clock.ts";
import { NAME_REGISTER, queryIdentity } from "./identity.ts";
import { socketLink } from "./links/socket-link.ts";
import { createClient } from "./module-client.ts";
import { createLine } from "./queued-line.ts";

/** For each kind of link. `MULTIDROP_SOAK=1000000` makes it the long run. */
const READS = Number(process.env.MULTIDROP_SOAK ?? 20_000);
const FAULT_SHARE = 0.05;
const ADDRESSES = [1, 2, 3];
const REGISTERS = 16;
const PORTS = ["serial", "tcp://192.168.0.7:20108", "modbus-tcp://192.168.0.7"];

let state = Number(process.env.MULTIDROP_SEED ?? 485);
function random(below: number): number {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
  return Math.floor((state / 2 ** 32) * below);
}
const pick = (items) => items[random(items.length)];
const noise = (count: number) => Uint8Array.from({ length: count }, () => random(256));

/** Every register of every module has its own value, and all replies have one shape: a mix-up always shows. */
const trueValue = (address: number, register: number): number => address * 1000 + register;

function modbusReply(address: number, pdu: Uint8Array): Uint8Array {
  if (wordAt(pdu, 1) === NAME_REGISTER) return Uint8Array.of(pdu[0], 4, 0, 0, 7, 8);
  const value = trueValue(address, wordAt(pdu, 1));
  return Uint8Array.of(pdu[0], 2, value >> 8, value & 0xff);
}

/** With `stranger`, the reply to the same kind of request from somebody else, to that address and for another register. */
function replyTo(request: Uint8Array, overTcp: boolean, stranger?: number): Uint8Array {
  const text = bytesToText(request);
  if (!overTcp && "#$".includes(text[0])) {
    const address = stranger ?? Number.parseInt(text.slice(1, 3), 16);
    const value = hex(trueValue(address, stranger ? 99 : Number.parseInt(text.slice(4, 6), 16)), 4);
    const data = stranger ? value : ({ M: "tC8", F: "A2.0" }[text[3]] ?? value);
    return encodeDcon(text[0] === "#" ? `>${data}` : `!${hex(address)}${data}`, { checksum: true });
  }
  const frame = overTcp ? decodeTcp(request) : text[0] === ":" ? decodeAscii(request)[0] : decodeRtu(request);
  const address = stranger ?? frame.address;
  const pdu = modbusReply(address, stranger ? Uint8Array.of(3, 0, 99) : frame.pdu);
  if (overTcp) return encodeTcp({ address, pdu, transaction: frame.transaction ^ (stranger ? 0x8000 : 0) });
  return (text[0] === ":" ? encodeAscii : encodeRtu)(address, pdu);
}

/** Each is given a maker of foreign replies. TCP itself rules out the damage, so Modbus TCP gets only the others. */
const DAMAGE = {
  corrupt: () => ({ corrupt: random(30) }),
  strayBytes: () => ({ leading: noise(1 + random(4)) }),
  garbage: () => ({ replace: noise(1 + random(20)) }),
  serverHeartbeat: () => ({ leading: textToBytes("www.usr.cn") }),
};
const DISORDER = {
  lost: () => ({ drop: true }),
  split: () => ({ split: { at: 1 + random(5), gapMs: random(300) } }),
  overtaken: () => ({ delayMs: random(600) }),
  stall: () => ({ stallMs: pick([random(2000), random(10_000)]) }),
  duplicate: () => ({ repeatAfterMs: pick([0, random(5), random(100)]) }),
  otherAddress: (foreign) => ({ leading: foreign(9) }),
  otherClient: (foreign, address) => ({ leading: foreign(address) }),
};

/** Three modules in each protocol, behind a path that does to each reply what `fault` says. */
function createBench(port: string) {
  const clock = new VirtualClock();
  const overTcp = port.startsWith("modbus-tcp");
  const faults = Object.values(overTcp ? DISORDER : { ...DAMAGE, ...DISORDER });
  const bench = { clock, faults, echo: false, requests: 0, fault: () => undefined };
  let onData = (_bytes) => {};
  let asked = 0;
  /** Only a delayed reply leaves the order. */
  let pathFreeAt = 0;

  const write = async (request: Uint8Array): Promise<void> => {
    if (bench.echo && port === "serial") onData(request);
    if (request.length === 1) return;
    bench.requests++;
    const { stallMs = 0, ...fault } = bench.fault()?.((address) => replyTo(request, overTcp, address), asked) ?? {};
    let time = fault.delayMs ? clock.now() + 2 : Math.max(pathFreeAt, clock.now() + 2 + stallMs);
    for (const { bytes, pauseMs } of applyFault(replyTo(request, overTcp), fault)) {
      time += pauseMs + 0.01;
      clock.after(time - clock.now(), () => onData(bytes));
    }
    if (!fault.delayMs) pathFreeAt = time;
  };
  const serial = async (_settings, events) => {
    onData = events.onData;
    return { latencyMs: 16, configure: async () => {}, close: async () => {}, write };
  };
  // What the server still holds goes to the next connection.
  const connect = async (peer, events) => {
    onData = (bytes) => events.onData(bytes, peer);
    return { peer, write, close: async () => {} };
  };
  const open = port === "serial" ? serial : socketLink(parseNetworkPort(port), { connect }, clock);
  const line = createLine({ port, clock, open });
  const protocols = overTcp ? ["rtu"] : ["dcon", "rtu", "ascii"];
  const clientOf = (protocol, address, priority) =>
    createClient(line, { address, baud: 115200, format: "N81", protocol, checksum: protocol === "dcon" }, { priority });

  async function read(protocol, address: number, register: number, priority): Promise<"right" | "wrong" | "gap"> {
    const client = clientOf(protocol, address, priority);
    asked = address;
    try {
      let value: number;
      if (protocol !== "dcon") [value] = await client.readHoldingRegisters(register, 1);
      else if (register % 2) value = Number.parseInt(await client.ask(`$AAR${hex(register)}`), 16);
      else value = Number.parseInt((await client.dcon(`#AAR${hex(register)}`)).slice(1), 16);
      return value === trueValue(address, register) ? "right" : "wrong";
    } catch (error) {
      if (!isLostReply(error)) throw error;
      return "gap";
    }
  }
  async function identify(): Promise<void> {
    for (const protocol of protocols)
      for (const address of ADDRESSES) await queryIdentity(clientOf(protocol, address, "user"));
  }
  return Object.assign(bench, { line, protocols, read, identify });
}

function heapInUse(): number {
  setFlagsFromString("--expose-gc");
  runInNewContext("gc")();
  return process.memoryUsage().heapUsed;
}

describe.each(PORTS)("on %s", (port) => {
  it("accepts no wrong value, never hangs and keeps its memory flat with 5% faults", async () => {
    const bench = createBench(port);
    const { clock, line, protocols } = bench;
    const counts = { right: 0, wrong: 0, gap: 0 };
    await clock.run(bench.identify());
    bench.fault = () => (random(1000) < FAULT_SHARE * 1000 ? pick(bench.faults) : undefined);
    const soak = async (from: number, to: number): Promise<void> => {
      for (let index = from; index < to; index++) {
        bench.echo = index % 5000 >= 4000;
        const protocol = protocols[(index >> 5) % protocols.length];
        counts[await bench.read(protocol, pick(ADDRESSES), random(REGISTERS), index & 256 ? "poll" : "user")]++;
      }
    };
    await clock.run(soak(0, READS / 10));
    const heapAtFirst = heapInUse();
    await clock.run(soak(READS / 10, READS));

    expect(counts.wrong).toBe(0);
    expect(counts.right).toBeGreaterThan(READS * 0.93);
    expect(heapInUse() - heapAtFirst).toBeLessThan(2_000_000);
    await clock.run(line.close());
    await clock.advance(30_000);
    expect(clock.pendingTimers).toBe(0);
  }, 3_600_000);

  // Many faults keep the line on its guard. The first one finds it trusting.
  it("accepts no wrong value from the first fault on a clean line, and recovers", async () => {
    for (let run = 0; run < READS / 40; run++) {
      const bench = createBench(port);
      const [protocol, priority] = [pick(bench.protocols), pick(["poll", "user"])];
      const kind = bench.faults[run % bench.faults.length];
      const faulty = bench.protocols.length * ADDRESSES.length + 1 + random(14);
      bench.fault = () => (bench.requests === faulty ? kind : undefined);
      const cycle = Array.from({ length: 1 + random(5) }, () => [pick(ADDRESSES), random(REGISTERS)]);
      const outcomes = [];
      const poll = async (): Promise<void> => {
        await bench.identify();
        for (let index = 0; index < 20 || outcomes.at(-1) === "gap"; index++) {
          outcomes.push(await bench.read(protocol, ...cycle[index % cycle.length], priority));
        }
      };
      await bench.clock.run(poll());
      expect(outcomes, `${kind.name} over ${protocol}, run ${run}`).not.toContain("wrong");
      expect(bench.clock.now()).toBeLessThan(15_000);
    }
  }, 3_600_000);
});

import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { expect, it } from "vitest";
import { bytesToText, hex } from "../bytes.ts";
import { isLostReply } from "../errors.ts";
import { encodeDcon } from "../protocols/dcon.ts";
import { wordAt } from "../protocols/modbus.ts";
import { encodeAscii } from "../protocols/modbus-ascii.ts";
import { encodeRtu } from "../protocols/modbus-rtu.ts";
import { applyFault } from "../simulator/faults.ts";
import { VirtualClock } from "../testing/virtual-clock.ts";
import { createClient } from "./module-client.ts";
import { createLine } from "./queued-line.ts";

const TRANSACTIONS = 1_000_000;
const FAULT_SHARE = 0.05;

let state = Number(process.env.MULTIDROP_SEED ?? 485);
function random(below: number): number {
  state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
  return Math.floor((state / 2 ** 32) * below);
}

const FAULTS = [
  () => ({ drop: true }),
  () => ({ corrupt: random(30) }),
  () => ({ leading: Array.from({ length: 1 + random(4) }, () => random(256)) }),
  () => ({ split: { at: 1 + random(5), gapMs: random(300) } }),
  () => ({ delayMs: random(600) }),
  () => ({ replace: Uint8Array.from({ length: 1 + random(20) }, () => random(256)) }),
];

/** Each request has its own answer, and all answers have one shape: a reply given to the wrong request shows. */
const answerTo = (question: number): number => (question * 40503 + 7) & 0xffff;

function reply(request: Uint8Array): Uint8Array {
  if (request[0] === 1) {
    const value = answerTo(wordAt(request, 2));
    return encodeRtu(1, Uint8Array.of(3, 2, value >> 8, value & 0xff));
  }
  const text = bytesToText(request);
  if (text[0] === "#")
    return encodeDcon(`>${hex(answerTo(Number.parseInt(text.slice(3, 7), 16)), 4)}`, { checksum: true });
  const value = answerTo(Number.parseInt(text.slice(5, 9), 16));
  return encodeAscii(1, Uint8Array.of(3, 2, value >> 8, value & 0xff));
}

function heapInUse(): number {
  setFlagsFromString("--expose-gc");
  runInNewContext("gc")();
  return process.memoryUsage().heapUsed;
}

it("accepts no wrong value, never hangs and keeps its memory flat over a million transactions with 5% faults", async () => {
  const clock = new VirtualClock();
  const counts = { requests: 0, faults: 0, right: 0, wrong: 0, failed: 0 };
  let echo = false;
  const open = async (_settings, { onData }) => ({
    latencyMs: 16,
    configure: async () => {},
    close: async () => {},
    async write(request) {
      if (echo) onData(request);
      if (request.length === 1) return;
      counts.requests++;
      const faulty = random(1000) < FAULT_SHARE * 1000;
      if (faulty) counts.faults++;
      let delayMs = 2;
      for (const { bytes, pauseMs } of applyFault(reply(request), faulty ? FAULTS[random(FAULTS.length)]() : {})) {
        delayMs += pauseMs;
        clock.after(delayMs, () => onData(bytes));
      }
    },
  });
  const line = createLine({ port: "soak", clock, open });
  const [dcon, rtu, ascii] = ["dcon", "rtu", "ascii"].map((protocol) =>
    createClient(
      line,
      { address: 1, baud: 115200, format: "N81", protocol, checksum: protocol === "dcon" },
      { priority: "poll" },
    ),
  );
  const reads = [
    async (question) => Number.parseInt((await dcon.dcon(`#AA${hex(question, 4)}`)).slice(1), 16),
    async (question) => (await rtu.readHoldingRegisters(question, 1))[0],
    async (question) => (await ascii.readHoldingRegisters(question, 1))[0],
  ];

  const soak = async (from: number, to: number): Promise<void> => {
    for (let index = from; index < to; index++) {
      echo = index % 50_000 >= 40_000;
      const question = index & 0xffff;
      try {
        counts[(await reads[(index >> 4) % 3](question)) === answerTo(question) ? "right" : "wrong"]++;
      } catch (error) {
        if (!isLostReply(error)) throw error;
        counts.failed++;
      }
    }
  };
  await clock.run(soak(0, TRANSACTIONS / 10));
  const heapAtFirst = heapInUse();
  await clock.run(soak(TRANSACTIONS / 10, TRANSACTIONS));

  expect(counts.wrong).toBe(0);
  expect(counts.faults / counts.requests).toBeCloseTo(FAULT_SHARE, 2);
  expect(counts.right).toBeGreaterThan(TRANSACTIONS * 0.99);
  expect(heapInUse() - heapAtFirst).toBeLessThan(2_000_000);
  await clock.run(line.close());
  await clock.advance(1000);
  expect(clock.pendingTimers).toBe(0);
}, 600_000);

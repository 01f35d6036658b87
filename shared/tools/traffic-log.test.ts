import fc from "fast-check";
import { expect, test } from "vitest";
import type { TrafficEntry } from "../bus/traffic.ts";
import { bytesToHex, textToBytes } from "../bytes.ts";
import type { FoundModule } from "../devices/found-module.ts";
import { MOST_TRAFFIC_ROWS, TrafficLog, trafficAsCsv, trafficAsText } from "./traffic-log.ts";

function dcon(direction: TrafficEntry["direction"], text: string, port = "COM1"): TrafficEntry {
  return { time: 0, port, direction, protocol: "dcon", bytes: bytesToHex(textToBytes(`${text}\r`), "") };
}

function listed(model: string, address: number, more = {}): FoundModule {
  const line = { port: "COM1", baud: 9600, format: "N81", protocol: "dcon", checksum: false } as const;
  const target = { kind: "bus", ...line, address, ...more } as const;
  return { target, model, candidates: [], identity: null, firmware: null, init: false };
}

function meanings(entries: TrafficEntry[], ...modules: FoundModule[]) {
  const log = new TrafficLog();
  log.add(entries, modules);
  return log.rows.map(({ meaning }) => meaning);
}

test("a reply is read by the request on its own port", () => {
  const entries = [dcon("sent", "$012B7"), dcon("sent", "$01M", "COM2"), dcon("received", "!01400640B0")];
  expect(meanings(entries, listed("tM-C8", 1, { checksum: true }))).toEqual([
    "Address 1: Read the configuration",
    "Address 1: Read the name",
    "9600 N81, checksum on",
  ]);
});

test("a converter is known at each of its addresses, and two modules at one address are not guessed between", () => {
  expect(meanings([dcon("sent", "$12C")], listed("I-7523", 16))).toEqual(["Address 18: Read the delimiter"]);
  const both = [listed("tM-P8", 1), listed("I-7521", 1, { baud: 1200 })];
  expect(meanings([dcon("sent", "$01C")], ...both)[0]).toContain("model not known");
});

test("the oldest rows go, from the filtered list too", () => {
  const log = new TrafficLog();
  log.setFilter({ text: "?01", show: "problems" });
  log.add([dcon("sent", "$01M"), dcon("received", "?01")], []);
  expect(log.matches).toHaveLength(1);
  log.add(Array(MOST_TRAFFIC_ROWS).fill({ ...dcon("note", ""), bytes: "", note: "Closed" }), []);
  expect([log.rows.length, log.rows[0]?.id, log.matches.length]).toEqual([MOST_TRAFFIC_ROWS, 2, 0]);
});

test("long rows fill the log sooner", () => {
  const log = new TrafficLog();
  log.add(Array(3000).fill({ ...dcon("note", ""), bytes: "", note: "x".repeat(10_000) }), []);
  expect(log.rows).toHaveLength(2000);
});

test("an export holds no formula", () => {
  const log = new TrafficLog();
  log.add([dcon("sent", "@01")], []);
  expect(trafficAsCsv(log.rows)).toContain("1970-01-01T00:00:00.000Z,COM1,sent,'@01<CR>,");
});

test("any bytes make one printable line each", () => {
  const entry = fc.record({
    time: fc.nat(),
    port: fc.constant("COM1"),
    direction: fc.constantFrom("sent", "received"),
    protocol: fc.constantFrom("dcon", "rtu", "ascii", "t2", "raw"),
    bytes: fc.uint8Array({ maxLength: 20 }).map((bytes) => bytesToHex(bytes, "")),
  });
  fc.assert(
    fc.property(fc.array(entry, { minLength: 1 }), (entries) => {
      const log = new TrafficLog();
      log.add(entries, [listed("tM-C8", 1)]);
      expect(trafficAsText(log.rows).split(/\p{Cc}/u)).toHaveLength(entries.length);
    }),
  );
});

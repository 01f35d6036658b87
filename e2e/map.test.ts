import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { multidrop, temporaryFolder } from "./support/command.ts";
import { missingTools, startPtyPair } from "./support/pty.ts";
import { hasPymodbus, type PackedValue, startPymodbusValues } from "./support/pymodbus.ts";

const folder = temporaryFolder();

function mapFile(name: string, rows: string[]): string {
  writeFileSync(join(folder, name), rows.join("\r\n"));
  return join(folder, name);
}

test("a file that can mean two things is not guessed at, and its bad rows are named", async () => {
  const file = mapFile("meter.csv", [
    "name;address;type;unit",
    "Volts;30001;float32;V",
    "Odd;30003;int12",
    "Limit;40001",
  ]);
  const asked = await multidrop(["map", "check", file]);
  expect(asked.status).toBe(2);
  expect(asked.stderr).toMatch(/40001 +reads "Volts" from input register 0/);
  expect(asked.stderr).toMatch(/base0 +reads "Volts" from holding register 30001/);

  const out = join(folder, "exported.csv");
  const answered = await multidrop(["map", "check", file, "--numbering", "40001", "--out", out, "--json"]);
  expect(answered.status).toBe(0);
  expect(answered.stderr).toContain("meter.csv, line 3, type");
  expect(answered.json.values).toMatchObject([
    { name: "Volts", table: "inputRegisters", offset: 0, type: "float32", unit: "V" },
    { name: "Limit", table: "holding", offset: 0, type: "uint16", unit: "" },
  ]);
  expect((await multidrop(["map", "check", out, "--json"])).json.values).toEqual(answered.json.values);
});

const SAMPLES = {
  int16: "-12345",
  uint16: "54321",
  int32: "-123456789",
  uint32: "4023456789",
  int64: "-9123456789012345678",
  uint64: "18123456789012345679",
  float32: "-230.57",
  float64: "1.2345678901234567e-7",
};
let end = 0;
const packed: PackedValue[] = Object.entries(SAMPLES).flatMap(([type, value]) =>
  ["ABCD", "CDAB", "BADC", "DCBA"].map((order) => {
    const offset = end;
    end += Number(type.slice(-2)) / 16;
    return { offset, type, order, value };
  }),
);
packed.push({ offset: end + 2, type: "string", order: "ABCD", value: "Pump 7" });
const nameOf = ({ type, order }: PackedValue) => `${type} ${order}`;
const rowsAt = (shift: number) => [
  "name,address,type,order,length",
  ...packed.map((value) =>
    [nameOf(value), value.offset + shift, value.type, value.order, value.type === "string" ? 3 : ""].join(),
  ),
];

describe.skipIf(!hasPymodbus || missingTools("socat"))("against pymodbus (needs it, and socat)", () => {
  test.each(["RTU", "TCP"])("every type and order is read and written over %s", async (route) => {
    const pair = route === "RTU" ? await startPtyPair() : undefined;
    const server = await startPymodbusValues(pair?.paths[0] ?? "tcp", packed);
    onTestFinished(async () => {
      await server.stop();
      await pair?.close();
    });
    const port = pair ? [pair.paths[1], "--baud", "115200"] : [`modbus-tcp://127.0.0.1:${server.tcpPort}`];
    const target = ["--port", ...port, "--address", "7", "--timeout", "5000", "--json"];
    const map = (verb: string, file: string, ...words: string[]) =>
      multidrop(["map", verb, file, ...words, "--numbering", "base0", ...target]);

    const read = await map("read", mapFile("read.csv", [...rowsAt(0), `Hole,${end}`]), "--table", "inputRegisters");
    expect(read.json.values.map(({ value }: { value: unknown }) => value)).toEqual([
      ...packed.map(({ type, value }) => (/int64|string/.test(type) ? value : Number(value))),
      null,
    ]);
    expect(read.json.values.at(-1).status).toBe("refused");

    const blank = mapFile("write.csv", rowsAt(1000));
    const assignments = packed.map((value) => `${nameOf(value)}=${value.value}`);
    const planned = await map("write", blank, ...assignments, "--dry-run");
    expect(planned.json.changes[0]).toEqual({ key: "int16 ABCD", from: 0, to: -12345, status: "planned" });
    const written = await map("write", blank, ...assignments);
    expect(written.json.changes.map(({ status }: { status: string }) => status)).toEqual(packed.map(() => "verified"));

    const places = [...Array(end).keys(), end + 2, end + 3, end + 4];
    const raw = [...places, ...places.map((place) => place + 1000)].map((place) => `r${place},${place}`);
    const words = (await map("read", mapFile("raw.csv", ["name,address", ...raw]))).json.values.map(
      ({ value }: { value: number }) => value,
    );
    expect(words.slice(places.length)).toEqual(words.slice(0, places.length));

    const probed = await multidrop(["map", "probe", "--table", "holding", "--range", "0-119", ...target]);
    expect(probed.stderr).toContain("clears a flag");
    expect(probed.json).toEqual({
      ranges: [
        { table: "holding", from: 0, to: end - 1 },
        { table: "holding", from: end + 2, to: end + 4 },
      ],
    });
  });
});

test.each([
  ["map", ["read", "demo"]],
  ["log", ["--map", "demo", "--count", "1", "--out", join(folder, "dcon.csv")]],
])("%s refuses a register map over DCON, and sends no Modbus in its place", async (command, words) => {
  const target = ["--port", "demo", "--address", "1", "--protocol", "dcon"];
  const { json } = await multidrop([command, ...words, ...target, "--json"]);
  expect(json.error).toEqual({
    code: "usage",
    message: "A register map needs Modbus, not DCON. Choose the protocol rtu or ascii.",
  });
});

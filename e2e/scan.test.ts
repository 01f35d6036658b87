import { once } from "node:events";
import { createServer } from "node:net";
import { expect, it, onTestFinished } from "vitest";
import { multidrop, startCommand } from "./support/command.ts";

it("`ports` offers the demo port", async () => {
  expect((await multidrop("ports --json")).json.ports).toContainEqual(expect.objectContaining({ path: "demo" }));
});

it("`scan` prints a table, and finding nothing is no failure", async () => {
  const [found, empty] = await Promise.all([
    multidrop("scan --port demo --baud 9600 --address 16-18 --first 1"),
    multidrop("scan --port demo --baud 9600 --address 99 --json"),
  ]);
  expect(found.stdout).toMatch(/16 \(0x10\) +I-7523 .*addresses 16 to 18/);
  expect([empty.status, empty.json]).toMatchObject([0, { modules: [], warnings: [] }]);
});

it("`scan` reports what it has on Ctrl+C", { skip: process.platform === "win32" }, async () => {
  const scan = startCommand("scan --port demo --json");
  await scan.waitFor(/Found tM-P4C4/);
  const { json } = await scan.stop();
  expect(json.error.code).toBe("stopped");
  expect(json.modules).toContainEqual(expect.objectContaining({ model: "tM-P4C4", address: 1 }));
});

it("`scan` gives way to another master, and reports what it hears", async () => {
  const { status, json } = await multidrop("scan --port demo-plc --baud 19200 --json");
  expect([status, json]).toMatchObject([0, { modules: [], warningDetails: [{ code: "other-master" }] }]);
  expect(json.heard).toContainEqual(expect.objectContaining({ address: 2, protocol: "rtu", baud: 19200 }));
});

it("`scan` ends with a server's words when it turns us away", async () => {
  const server = createServer((socket) => socket.on("error", () => {}).end("Port already in use\r\n"));
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  const { status, json } = await multidrop(`scan --port tcp://127.0.0.1:${server.address().port} --json`);
  expect([status, json.error.message, json.warnings]).toEqual([3, expect.stringContaining("Port already in use"), []]);
});

it.each([
  ["scan --port demo --address 300", 2, /above 255/],
  ["scan --port demo --baud 9600,9601", 2, /--baud/],
  ["scan --port demo --probe 5", 2, /is not a probe/],
  ["scan --port ftp://demo", 2, /is not a port/],
  ["scan --port no-such-port", 3, /no port no-such-port/],
  ["quality --port demo --address 99 --count 1", 3, /did not answer/],
])("`%s` exits with %i", async (words, status, message) => {
  const result = await multidrop(`${words} --json`);
  expect([result.status, result.json.error.message]).toEqual([status, expect.stringMatching(message)]);
});

it("`quality` reports on a module", async () => {
  const { status, json } = await multidrop("quality --port demo --address 2 --count 5 --json");
  expect([status, json]).toMatchObject([0, { sent: 5, answered: 5, lost: 0, damaged: 0 }]);
  expect(json.latencyMs.min).toBeGreaterThan(10);
});

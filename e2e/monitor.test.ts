import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { type AddressInfo, createServer } from "node:net";
import { join } from "node:path";
import { SerialPort } from "serialport";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { concatBytes } from "../shared/bytes.ts";
import { readRequest } from "../shared/protocols/modbus.ts";
import { encodeRtu } from "../shared/protocols/modbus-rtu.ts";
import { registersReply } from "../shared/testing/heard-traffic.ts";
import { multidrop, startCommand, temporaryFolder, watchProcess } from "./support/command.ts";
import { missingTools, startPtyPair } from "./support/pty.ts";
import { hasPymodbus, startPymodbus } from "./support/pymodbus.ts";

const SOON = { timeout: 20_000 };

/** A pty for a program, and our own end of it. */
async function terminal() {
  const pair = await startPtyPair();
  const end = new SerialPort({ path: pair.paths[1], baudRate: 9600 });
  await once(end, "open");
  onTestFinished(async () => {
    await new Promise((resolve) => end.close(resolve));
    await pair.close();
  });
  return { path: pair.paths[0], end };
}

describe("multidrop monitor", () => {
  const missing = missingTools("socat", "mbpoll", "tshark") ?? (hasPymodbus ? undefined : "needs python3-pymodbus");

  it("follows mbpoll polling pymodbus, sends nothing, and saves what Wireshark decodes", async ({ skip }) => {
    skip(missing !== undefined, missing);
    const [master, device, tap] = [await terminal(), await terminal(), await terminal()];
    const sent: Buffer[] = [];
    tap.end.on("data", (bytes) => sent.push(bytes));
    for (const [from, to] of [[master, device] as const, [device, master] as const]) {
      from.end.on("data", (bytes) => {
        tap.end.write(bytes);
        to.end.write(bytes);
      });
    }
    onTestFinished(await startPymodbus({ port: device.path, protocol: "rtu", address: 5 }));
    const capture = join(temporaryFolder(), "bus.pcapng");
    const monitor = startCommand(`monitor --port ${tap.path} --baud 9600 --format N81 --out ${capture} --json`);
    await vi.waitUntil(() => existsSync(capture), SOON);

    const poll = (words: string, ...values: string[]) =>
      watchProcess(spawn("mbpoll", [...`-m rtu -b 9600 -P none -0 -1 ${words}`.split(" "), master.path, ...values]))
        .finished;
    await poll("-a 5 -o 5 -r 10 -c 3");
    await poll("-a 5 -o 5 -t 3 -r 0 -c 100");
    await poll("-a 5 -o 5 -r 20", "7", "8");
    await poll("-a 5 -o 5 -r 500");
    await poll("-a 6,6,6 -o 0.05 -r 0");
    await poll("-a 5 -o 5 -t 0 -r 0 -c 24");
    const decoded = () =>
      spawnSync(
        "tshark",
        [
          "-r",
          capture,
          "-Y",
          "mbrtu",
          "-T",
          "fields",
          "-e",
          "mbrtu.unit_id",
          "-e",
          "modbus.func_code",
          "-e",
          "modbus.regval_uint16",
        ],
        { encoding: "utf8" },
      ).stdout;
    await vi.waitUntil(() => readFileSync(capture).includes(Buffer.from([5, 1, 3, 0x55, 0x55, 0x55])), SOON);
    const { json, status } = await monitor.stop();

    expect({ status, sent }).toEqual({ status: 0, sent: [] });
    const expected = {
      baud: 9600,
      format: "N81",
      frames: 13,
      damaged: 0,
      modules: [
        { address: 5, protocol: "rtu", requests: 5, replies: 4, refusals: 1, unanswered: 0 },
        { address: 6, protocol: "rtu", requests: 3, replies: 0, refusals: 0, unanswered: 3, latencyMs: null },
      ],
      findings: [{ kind: "never-answers", address: 6 }],
    };
    expect(json).toMatchObject(expected);
    const values = Object.fromEntries(json.values.map(({ name, text }: Record<string, string>) => [name, text]));
    expect(values).toMatchObject({ 40011: "1010 (0x03F2)", 30100: "2099 (0x0833)", 40022: "8 (0x0008)", "00003": "1" });
    expect((await multidrop(["monitor", "--file", capture, "--json"])).json).toMatchObject(expected);
    const rows = decoded().trim().split("\n");
    expect(rows).toHaveLength(13);
    expect(rows[1]).toBe("5\t3\t1010,1011,1012");
  }, 60_000);

  it("listens on tcp://, and logs a project's values in its units", async () => {
    const exchange = concatBytes(encodeRtu(2, readRequest(4, 0, 2)), encodeRtu(2, registersReply(4, [1500, 0xf63c])));
    const sent: Buffer[] = [];
    const server = createServer((socket) => {
      const polling = setInterval(() => socket.write(exchange), 20);
      socket.on("data", (bytes) => sent.push(Buffer.from(bytes))).on("error", () => {});
      socket.on("close", () => clearInterval(polling));
    }).listen(0, "127.0.0.1");
    await once(server, "listening");
    onTestFinished(() => void server.close());
    const cwd = temporaryFolder();
    const settings = { address: 2, protocol: "rtu", "ai.type": "08", analogFormat: "engineering", "ai.enabled": 31 };
    const modules = [{ label: "Tank", model: "tM-AD5", port: "Bus", settings }];
    const project = { format: "multidrop-project", version: 1, ports: [{ name: "Bus", path: "COM3" }], modules };
    writeFileSync(join(cwd, "plant.json"), JSON.stringify(project));

    const port = `tcp://127.0.0.1:${(server.address() as AddressInfo).port}?rfc2217=on`;
    const monitor = startCommand(`monitor --port ${port} --project plant.json --log v.csv --interval 100 --json`, {
      cwd,
    });
    const log = () => (existsSync(join(cwd, "v.csv")) ? readFileSync(join(cwd, "v.csv"), "utf8") : "");
    await vi.waitUntil(() => log().includes(",1.5,-2.5,") || monitor.child.exitCode !== null, SOON);
    const { json } = await monitor.stop();
    expect(json).toMatchObject({ baud: null, damaged: 0, modules: [{ model: "tM-AD5", label: "Tank" }] });
    expect(log()).toContain("time,Address 2 AI0 [V],Address 2 AI1 [V],");
    expect(sent).toEqual([]);
  }, 30_000);

  it.each([
    ["", 2, "Give either --port"],
    ["--port demo-plc --seconds 0", 2, "--seconds cannot be"],
    ["--port demo-plc --model tM-AD5", 2, "does not say which address"],
    ["--file package.json", 2, "package.json is not a capture."],
    ["--port demo-plc --baud 19200 --format N81 --out no/such/folder/a.pcapng", 1, "does not exist"],
  ])("refuses %j with the cause", async (words, status, message) => {
    const result = await multidrop(`monitor ${words} --json`);
    expect(result.json.error.message).toContain(message);
    expect(result.status).toBe(status);
  });
});

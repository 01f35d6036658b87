import { spawn, spawnSync } from "node:child_process";
import { describe, expect, onTestFinished, test } from "vitest";
import { multidrop, startCommand, watchProcess } from "./support/command.ts";
import { missingTools, startPty, startPtyPair } from "./support/pty.ts";

const missing = missingTools("socat", "mbpoll");

/** mbpoll numbers registers from 1, as the manual does. */
function mbpoll(path, options, ...values) {
  const words = ["-m", "rtu", "-P", "none", "-b", "9600", "-1", "-o", "5", ...options.split(" "), path, ...values];
  return watchProcess(spawn("mbpoll", words)).finished;
}

const values = ({ stdout }) => Array.from(stdout.matchAll(/^\[\d+\]:\s+(\S+)/gm), (match) => match[1]);

async function simulate(words) {
  const running = startCommand(`simulate --json ${words}`);
  onTestFinished(async () => {
    await running.stop();
  });
  const [, path] = await running.waitFor(/answer on (\S+)\. /);
  return { ...running, path };
}

describe.skipIf(missing)(`simulated modules on a pty${missing ? ` (${missing})` : ""}`, () => {
  test("mbpoll reads inputs and drives outputs", async () => {
    const { path, modules, close } = await startPty({ modules: [{ model: "tM-AD4P2C2", address: 7 }] });
    onTestFinished(close);
    modules[0].setInput("ai.0", 2.5);
    modules[0].setInput("di.1", true);

    expect(values(await mbpoll(path, "-a 7 -t 3 -r 1 -c 2"))).toEqual(["2500", "0"]);
    expect(values(await mbpoll(path, "-a 7 -t 1 -r 33 -c 2"))).toEqual(["0", "1"]);
    expect((await mbpoll(path, "-a 7 -t 0 -r 1", "0", "1")).status).toBe(0);
    expect(modules[0].movements).toMatchObject([{ output: "do.1", value: true }]);
    expect((await mbpoll(path, "-a 7 -t 4 -r 488", "12")).status).toBe(0);
    expect(modules[0].board.responseDelayMs).toBe(12);
    expect((await mbpoll(path, "-a 7 -t 4 -r 486 -c 3")).stderr).toMatch(/Illegal data address/);
  });

  test("pymodbus writes and reads over Modbus ASCII", async ({ skip }) => {
    skip(spawnSync("/usr/bin/python3", ["-c", "import pymodbus, serial"]).status !== 0, "needs pymodbus");
    const { path, close } = await startPty({ modules: [{ model: "tM-DA1P1R1", address: 9, protocol: "ascii" }] });
    onTestFinished(close);
    const script = [
      "import sys",
      "from pymodbus.client import ModbusSerialClient",
      "from pymodbus.framer.ascii_framer import ModbusAsciiFramer",
      "client = ModbusSerialClient(sys.argv[1], framer=ModbusAsciiFramer, baudrate=9600, timeout=5)",
      "client.write_register(32, 4500, slave=9)",
      "print(client.read_input_registers(64, 1, slave=9).registers)",
    ];
    const { stdout, stderr } = await watchProcess(spawn("/usr/bin/python3", ["-c", script.join("\n"), path])).finished;
    expect(stdout.trim(), stderr).toBe("[4500]");
  });

  test("a module answers only at the baud rate that the program set on the pty", async () => {
    const { path } = await simulate("tM-AD5,baud=19200");
    expect((await mbpoll(path, "-a 1 -t 4:hex -r 483 -c 2 -o 0.2")).stderr).toMatch(/timed out/);
    expect(values(await mbpoll(path, "-a 1 -t 4:hex -r 483 -c 2 -b 19200"))).toEqual(["0x5001", "0x0700"]);
  });

  test("the default is the demo bus, and Ctrl+C ends it cleanly", async () => {
    const { path, stop } = await simulate("");
    const read = await multidrop(`read --port ${path} --address 3 --checksum on --timeout 3000 --json`);
    expect(read.json.model).toBe("tM-TH8");
    const { status, json } = await stop();
    expect(status).toBe(0);
    expect(json.port).toBe(path);
    expect(json.modules).toContainEqual(expect.objectContaining({ model: "tM-R5", address: 0, init: true }));
  });

  test("--port answers on an existing port, and ends with status 3 when that goes away", async () => {
    const pair = await startPtyPair();
    onTestFinished(pair.close);
    const { finished } = await simulate(`tM-C8,address=0x11 --port ${pair.paths[0]}`);
    expect((await mbpoll(pair.paths[1], "-a 17 -t 0 -r 2", "1")).status).toBe(0);
    expect(values(await mbpoll(pair.paths[1], "-a 17 -t 0 -r 1 -c 3"))).toEqual(["0", "1", "0"]);
    await pair.close();
    expect((await finished).status).toBe(3);
  });
});

test.each([
  ["tM-X9", /no simulated "tM-X9".*tM-AD2/],
  ["tM-C8,colour=red", /no "colour"/],
  ["tM-C8,address=250", /address 250.*1 to 247/],
  ["--protocol dcon", /demo bus/],
])("simulate %s is refused", async (words, message) => {
  const { status, json } = await multidrop(`simulate --json ${words}`);
  expect(status).toBe(2);
  expect(json.error.message).toMatch(message);
});

test.skipIf(process.platform === "win32")("without socat, simulate says what to install", async () => {
  const { status, json } = await multidrop("simulate --json", { env: { PATH: "" } });
  expect(status).toBe(3);
  expect(json.error.message).toMatch(/Install socat.*--port/);
});

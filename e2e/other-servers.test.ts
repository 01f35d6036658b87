import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { type AddressInfo, connect, createServer } from "node:net";
import { describe, expect, onTestFinished, test } from "vitest";
import { multidrop, watchProcess } from "./support/command.ts";
import { missingTools, startPty } from "./support/pty.ts";
import { hasPymodbus } from "./support/pymodbus.ts";

const LOOPBACK = "127.0.0.1";
const PATIENT = { timeout: 60_000 };

async function freePort(): Promise<number> {
  const server = createServer();
  await once(server.listen(0, LOOPBACK), "listening");
  const { port } = server.address() as AddressInfo;
  await once(server.close(), "close");
  return port;
}

function startServer(program: string, words: string[]) {
  const server = watchProcess(spawn(program, words));
  onTestFinished(async () => {
    server.child.kill("SIGKILL");
    await server.finished;
  });
  return server;
}

describe.skipIf(missingTools("socat", "ser2net", "ss"))("ser2net", () => {
  /** A tM-C8 at Modbus address 3, behind a port of this kind. */
  async function startSer2net(accepter: string, baud = 9600) {
    const bus = await startPty({ modules: [{ model: "tM-C8", address: 3, protocol: "rtu", baud: 115200 }] });
    onTestFinished(() => bus.close());
    const port = await freePort();
    const lines = [
      "connection: &bus",
      `  accepter: ${accepter},${LOOPBACK},${port}`,
      `  connector: serialdev,${bus.path},${baud}n81,local`,
    ];
    startServer("ser2net", ["-n", "-u", "-Y", lines.join("#")]);
    // Connecting to find out would take its one client's place.
    await expect
      .poll(() => execFileSync("ss", ["-Hltn", `sport = :${port}`], { encoding: "utf8" }), PATIENT)
      .not.toBe("");
    return { bus, address: `${LOOPBACK}:${port}`, port };
  }
  const TARGET = "--protocol rtu --baud 115200 --timeout 2000 --json";
  const SWITCH_ON = "03 05 00 01 FF 00";

  test("rfc2217:// sets the baud rate and carries FF, and tcp:// names the greeting", async () => {
    const { bus, address } = await startSer2net("telnet(rfc2217),tcp");
    const sent = await multidrop(`send --port rfc2217://${address} ${TARGET} ${SWITCH_ON}`);
    expect(sent.json).toMatchObject({ reply: SWITCH_ON });
    expect(bus.modules[0].describe().outputs[1].value).toBe(true);

    const other = await startSer2net("telnet(rfc2217),tcp");
    const refused = await multidrop(`send --port tcp://${other.address} ${TARGET} ${SWITCH_ON}`);
    expect([refused.status, refused.json.error.message]).toEqual([
      3,
      expect.stringContaining(`rfc2217://${other.address}`),
    ]);
  });

  test("a raw port works by its bare address, and when it is in use a scan ends with its words", async () => {
    const free = await startSer2net("tcp", 115200);
    const read = await multidrop(`read --port ${free.address} --address 3 ${TARGET}`);
    expect(read.json).toMatchObject({ model: "tM-C8", settings: { address: 3 } });

    const { address, port } = await startSer2net("tcp");
    const holder = connect(port, LOOPBACK);
    onTestFinished(() => void holder.destroy());
    await once(holder, "connect");
    const scan = await multidrop(`scan --port tcp://${address} --address 1-20 --json`);
    expect([scan.status, scan.json.error.message]).toEqual([3, expect.stringContaining("Port already in use")]);
  });
});

const PYMODBUS_TCP = `
import asyncio, sys
from pymodbus.datastore import ModbusSequentialDataBlock as Block, ModbusServerContext, ModbusSlaveContext
from pymodbus.server.async_io import ModbusTcpServer

async def serve():
    units = {unit: ModbusSlaveContext(hr=Block(0, [unit * 100 + n for n in range(50)]), zero_mode=True) for unit in (2, 255)}
    server = ModbusTcpServer(ModbusServerContext(slaves=units, single=False), address=("${LOOPBACK}", int(sys.argv[1])))
    serving = asyncio.create_task(server.serve_forever())
    await server.serving
    print("ready", flush=True)
    await serving

asyncio.run(serve())
`;

test.skipIf(!hasPymodbus)("pymodbus is searched, read and written over Modbus TCP", async () => {
  const number = await freePort();
  await startServer("/usr/bin/python3", ["-c", PYMODBUS_TCP, String(number)]).waitFor(/ready/);
  const port = `--port modbus-tcp://${LOOPBACK}:${number} --timeout 5000 --json`;

  expect((await multidrop(`send ${port} FF 06 00 01 FF 00`)).json.reply).toBe("FF 06 00 01 FF 00");
  expect((await multidrop(`send ${port} FF 03 00 00 00 02`)).json.reply).toBe("FF 03 04 63 9C FF 00");
  const absent = await multidrop(`read ${port} --address 5`);
  expect([absent.status, absent.json.error]).toMatchObject([
    3,
    { code: "no-reply", message: expect.stringContaining("gateway") },
  ]);
  expect((await multidrop(`scan ${port} --address 1-6`)).json.modules).toMatchObject([{ address: 2 }]);
  const transparent = await multidrop(
    `read --port tcp://${LOOPBACK}:${number} --protocol rtu --address 2 --timeout 100 --json`,
  );
  expect(transparent.json.error.message).toContain("modbus-tcp://");
});

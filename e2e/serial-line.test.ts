import { execFileSync } from "node:child_process";
import { rmSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { createHost } from "../electron/host/host.ts";
import { serialLink } from "../electron/host/links/serial-link.ts";
import { createClient } from "../shared/bus/module-client.ts";
import { searchOptions } from "../shared/testing/search.ts";
import { multidrop, startCommand, temporaryFolder } from "./support/command.ts";
import { missingTools, startPty, startPtyPair } from "./support/pty.ts";
import { hasPymodbus, startPymodbus } from "./support/pymodbus.ts";

const RTU = { address: 1, baud: 9600, format: "N81", protocol: "rtu", checksum: false };
/** A busy computer must not turn a reply into a timeout. */
const PATIENT = { priority: "user", timeoutMs: 20_000 };

function newHost() {
  const host = createHost();
  onTestFinished(() => host.close());
  return host;
}

async function newPty(options) {
  const pty = await startPty(options);
  onTestFinished(() => pty.close());
  return pty;
}

const nextEvent = (host, name) => new Promise((resolve) => host.api.on(name, resolve));

describe.skipIf(missingTools("socat") || !hasPymodbus)("against pymodbus (needs socat and pymodbus)", () => {
  it.each(["rtu", "ascii"])("our client reads, writes and is refused over %s", async (protocol) => {
    const pair = await startPtyPair();
    onTestFinished(pair.close);
    onTestFinished(await startPymodbus({ port: pair.paths[1], protocol, address: 7 }));
    const host = newHost();
    const client = createClient(host.context.lines.get(pair.paths[0]), { ...RTU, protocol, address: 7 }, PATIENT);

    await client.writeRegister(1, 0xbeef);
    await client.writeRegisters(2, [1, -1]);
    expect(await client.readHoldingRegisters(0, 5)).toEqual([1000, 0xbeef, 1, 0xffff, 1004]);
    expect(await client.readInputRegisters(0, 100)).toEqual(Array.from({ length: 100 }, (_, offset) => 2000 + offset));
    await client.writeCoil(0, false);
    await client.writeCoils(7, [true, true, true]);
    expect((await client.readCoils(0, 10)).map(Number).join("")).toBe("0010101111");
    expect(await client.readDiscreteInputs(2, 3)).toEqual([false, true, false]);
    await expect(client.readHoldingRegisters(500, 1)).rejects.toThrow(/no such register/);

    const options = {
      ports: [pair.paths[0]],
      bauds: [9600, 19200],
      protocols: [protocol],
      addresses: [7],
      timeoutMs: 600,
    };
    const { modules } = await host.api.call("search.run", searchOptions(options));
    expect(modules).toMatchObject([{ model: null, target: { address: 7, baud: 9600 } }]);
  });
});

describe.skipIf(missingTools("socat"))("on a pty (needs socat)", () => {
  it("a stalled program does not lose a reply that the system already holds", async () => {
    const simulator = startCommand("simulate tM-C8 --json");
    onTestFinished(() => simulator.stop());
    const [, port] = await simulator.waitFor(/"port": "([^"]+)"/);
    const line = newHost().context.lines.get(port);
    await createClient(line, RTU, PATIENT).readCoils(0, 1);

    const reading = createClient(line, RTU, { priority: "user", attempts: 1 }).readHoldingRegisters(484, 1);
    setTimeout(() => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1500), 10);
    expect(await reading).toEqual([1]);
  });

  it("unplugging ends a search and a write, and the port works again when it returns", async () => {
    const port = join(temporaryFolder(), "adapter");
    const first = await newPty({});
    symlinkSync(first.path, port);
    const host = newHost();
    const client = createClient(host.context.lines.get(port), RTU, PATIENT);
    const search = host.api.call("search.run", searchOptions({ ports: [port], timeoutMs: 60_000 }));
    await nextEvent(host, "traffic");
    const write = client.writeCoils(0, [true]).catch((error) => error);
    await first.close();
    expect((await search).failures).toMatchObject([
      { error: { code: "port-lost", message: expect.stringMatching(/unplugged/) } },
    ]);
    expect((await write).code).toBe("port-lost");

    rmSync(port);
    await expect(client.readCoils(0, 1)).rejects.toMatchObject({ code: "port-missing" });
    symlinkSync((await newPty({ modules: [{ model: "tM-C8" }] })).path, port);
    expect(await client.readCoils(0, 1)).toEqual([false]);
  });

  it("a port is busy for others during a search, and free once the window is gone", async () => {
    const { path } = await newPty({ modules: [{ model: "tM-C8", address: 200 }] });
    const host = newHost();
    const other = createClient(newHost().context.lines.get(path), { ...RTU, address: 200 }, PATIENT);
    const search = host.api.call("search.run", searchOptions({ ports: [path], timeoutMs: 60_000 }));
    await nextEvent(host, "traffic");
    await expect(other.readCoils(0, 1)).rejects.toMatchObject({ code: "port-busy" });
    await host.endSession();
    expect((await search).stopped).toBe(true);
    expect(await other.readCoils(0, 1)).toEqual([false]);
  });

  it("an opening that is refused as busy leaves the owner's settings alone", async () => {
    const { path } = await newPty({});
    const alias = join(temporaryFolder(), "by-id");
    symlinkSync(path, alias);
    await newHost()
      .context.lines.get(path)
      .listen({ baud: 19200, format: "N82" }, () => undefined);
    const termios = () => execFileSync("stty", ["-a", "-F", path], { encoding: "utf8" });
    const before = termios();
    expect(before).toContain(" cstopb");
    const other = newHost().context.lines.get(alias);
    await expect(other.supports({ baud: 9600, format: "O81" })).rejects.toMatchObject({ code: "port-busy" });
    expect(termios()).toBe(before);
  });

  it("a port that takes no data fails in a limited time", async () => {
    const pair = await startPtyPair();
    onTestFinished(pair.close);
    const link = await serialLink(pair.paths[0])({ baud: 4_000_000, format: "N81" }, { onData() {}, onLost() {} });
    await expect(link.write(new Uint8Array(100_000))).rejects.toThrow("takes no data");
  });

  it("two names of one device share a line", async () => {
    const { path } = await newPty({});
    const alias = join(temporaryFolder(), "by-id");
    symlinkSync(path, alias);
    const { lines } = newHost().context;
    expect(lines.get(alias)).toBe(lines.get(path));
  });

  it("`scan` finds modules at two baud rates through an adapter that echoes", async () => {
    const modules = [
      { model: "tM-C8", address: 5 },
      { model: "tM-P8", address: 6, protocol: "dcon", baud: 38400 },
    ];
    const { path } = await newPty({ modules, echo: true });
    const result = await multidrop(
      `scan --port ${path} --baud 9600,38400 --protocol dcon,rtu --checksum off --address 5-6 --timeout 400 --json`,
    );
    expect([result.status, result.json.modules]).toMatchObject([
      0,
      [
        { port: path, address: 5, baud: 9600, format: "N81", protocol: "rtu", checksum: false, model: "tM-C8" },
        { port: path, address: 6, baud: 38400, protocol: "dcon", model: "tM-P8", firmware: expect.any(String) },
      ],
    ]);
  });
});

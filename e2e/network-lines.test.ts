import { createSocket } from "node:dgram";
import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { describe, expect, onTestFinished, test } from "vitest";
import { createHost } from "../electron/host/host.ts";
import type { DataChunk } from "../shared/api/network.ts";
import { systemClock } from "../shared/bus/clock.ts";
import { SimulatedBus } from "../shared/simulator/simulated-bus.ts";
import { SimulatedTm } from "../shared/simulator/tm/module.ts";
import { multidrop } from "./support/command.ts";

const LOOPBACK = "127.0.0.1";
const LINE = { baud: 115200, format: "N81" };
const PATIENT = { timeout: 30_000 };

async function tcpServer(onSocket: (socket: Socket) => void) {
  const sockets: Socket[] = [];
  const server = createServer((socket) => {
    sockets.push(socket.setNoDelay(true).on("error", () => undefined));
    onSocket(socket);
  });
  await once(server.listen(0, LOOPBACK), "listening");
  const close = () => {
    for (const socket of sockets) socket.destroy();
    server.close();
  };
  onTestFinished(close);
  return { port: (server.address() as AddressInfo).port, sockets, close };
}

async function udpServer() {
  const socket = createSocket("udp4");
  await once(socket.bind(0, LOOPBACK), "listening");
  onTestFinished(() => void socket.close());
  return { socket, port: socket.address().port };
}

/** A bus with one module. `toNetwork` gets what the module sends. */
async function busWith(protocol: "dcon" | "rtu", toNetwork: (bytes: Uint8Array) => void) {
  const bus = new SimulatedBus(systemClock, { latencyMs: 0 });
  const module = new SimulatedTm({ model: "tM-C8", address: 3, protocol, ...LINE });
  bus.add(module);
  return bus.open(LINE, { onData: toNetwork, onLost: () => undefined });
}

async function serialServer(protocol: "dcon" | "rtu") {
  const received: number[] = [];
  const link = await busWith(protocol, (bytes) => server.sockets.at(-1)?.write(bytes));
  const server = await tcpServer((socket) =>
    socket.on("data", (bytes: Buffer) => {
      received.push(...bytes);
      void link.write(bytes);
    }),
  );
  return { ...server, received };
}

function openHost() {
  const host = createHost();
  onTestFinished(() => host.close());
  return host;
}

describe("a bus behind a socket", () => {
  test("scan lists a module once, and sends no line settings unasked", async () => {
    const { port, received } = await serialServer("dcon");
    const { json } = await multidrop(
      `scan --port tcp://${LOOPBACK}:${port} --address 3 --timeout 500 --protocol dcon --checksum off --json`,
    );
    expect(json.modules).toMatchObject([{ address: 3, model: "tM-C8" }]);
    expect(Buffer.from(received).toString("hex")).not.toContain("55aa55");
  });

  test("rfc2217=on sends the line settings first", async () => {
    const { port, received } = await serialServer("dcon");
    await multidrop(`read --port tcp://${LOOPBACK}:${port}?rfc2217=on --address 9 --protocol rtu --timeout 50`);
    expect(Buffer.from(received.slice(0, 8)).toString("hex")).toBe("55aa5500258003a8");
  });

  test("a write goes through on Modbus RTU, and a dropped connection is made again", async () => {
    const { port, sockets } = await serialServer("rtu");
    const { api } = openHost();
    const line = { port: `tcp://${LOOPBACK}:${port}?latency=2000`, ...LINE };
    const target = { kind: "bus", ...line, address: 3, protocol: "rtu", checksum: false } as const;
    await api.call("settings.read", { target });
    sockets[0]?.resetAndDestroy();
    await expect.poll(() => sockets.length, PATIENT).toBe(2);
    const { changes, after } = await api.call("settings.apply", { target, changes: { responseDelayMs: 4 } });
    expect([changes[0]?.status, after?.settings.responseDelayMs]).toEqual(["verified", 4]);
  });

  test("udp:// reads a module", async () => {
    const { socket, port } = await udpServer();
    let peerPort = 0;
    const link = await busWith("dcon", (bytes) => socket.send(bytes, peerPort, LOOPBACK));
    socket.on("message", (bytes, from) => {
      peerPort = from.port;
      void link.write(bytes);
    });
    const { json } = await multidrop(
      `read --port udp://${LOOPBACK}:${port}?latency=2000 --address 3 --baud 115200 --json`,
    );
    expect(json).toMatchObject({ model: "tM-C8", settings: { address: 3 } });
  });

  test("a closed port is exit 3 and a malformed name exit 2, each with its cause", async () => {
    const { port, close } = await tcpServer(() => undefined);
    close();
    const closed = await multidrop(`read --port tcp://${LOOPBACK}:${port} --address 1`);
    expect([closed.status, closed.stderr]).toEqual([3, expect.stringContaining("the connection was refused")]);
    const malformed = await multidrop(`read --port tcp://${LOOPBACK} --address 1`);
    expect([malformed.status, malformed.stderr]).toEqual([2, expect.stringContaining("needs a host and a port")]);
  });
});

describe("the data test", () => {
  function watch() {
    const host = openHost();
    const seen = { sent: 0, received: 0, open: false, peers: 0, error: "", chunks: [] as DataChunk[] };
    host.api.on("dataTest.update", (update) => {
      seen.sent += update.sentBytes;
      seen.received += update.receivedBytes;
      seen.chunks.push(...update.chunks);
      Object.assign(seen, { open: update.open, peers: update.peers.length, error: update.error?.message ?? "" });
    });
    const until = (state: Partial<typeof seen>) => expect.poll(() => seen, PATIENT).toMatchObject(state);
    const shown = () => seen.chunks.flatMap(({ direction, data }) => (direction === "received" ? data : [])).join("");
    return { host, api: host.api, until, shown };
  }

  test("as a TCP client it counts both ways, and reports a hang-up", async () => {
    const { port, sockets } = await tcpServer((socket) => socket.pipe(socket));
    const { api, until, shown } = watch();
    await api.call("dataTest.open", { mode: "tcp-client", host: LOOPBACK, port });
    await api.call("dataTest.send", { hex: "00FF0D" });
    await until({ sent: 3, received: 3 });
    expect(shown()).toBe("00FF0D");
    sockets[0]?.end();
    await until({ open: false, error: `${LOOPBACK}:${port} closed the connection.` });
    await expect(api.call("dataTest.send", { hex: "00" })).rejects.toThrow("nobody to send to");
  });

  test("as a TCP server it sends to every client, and ends with the window", async () => {
    const { port, close } = await tcpServer(() => undefined);
    const { host, api, until } = watch();
    const listen = () => api.call("dataTest.open", { mode: "tcp-server", host: LOOPBACK, port });
    await expect(listen()).rejects.toThrow("the port is in use");
    close();
    await listen();
    const clients = [connect(port, LOOPBACK), connect(port, LOOPBACK)];
    await until({ peers: 2 });
    const heard = Promise.all(clients.map((client) => once(client, "data")));
    await api.call("dataTest.send", { hex: "6869" });
    expect((await heard).map(String)).toEqual(["hi", "hi"]);
    const closed = Promise.all(clients.map((client) => once(client, "close")));
    await host.endSession();
    await closed;
    await until({ open: false, sent: 4 });
  });

  test("over UDP it hears the reply", async () => {
    const { socket, port } = await udpServer();
    socket.on("message", (bytes, from) => socket.send(bytes.reverse(), from.port, LOOPBACK));
    const { api, until, shown } = watch();
    await api.call("dataTest.open", { mode: "udp", host: LOOPBACK, port });
    await api.call("dataTest.send", { hex: "0102" });
    await until({ sent: 2, received: 2 });
    expect(shown()).toBe("0201");
  });

  test("a flood is counted in full, and shown in part", async () => {
    const size = 4_000_000;
    const { port } = await tcpServer((socket) => socket.end(Buffer.alloc(size)));
    const { api, until, shown } = watch();
    await api.call("dataTest.open", { mode: "tcp-client", host: LOOPBACK, port });
    await until({ received: size, open: false });
    expect(shown().length / 2).toBeLessThan(size / 2);
  });

  test("on the simulated LAN, factory-new T2s call a server here", async () => {
    const { api, until } = watch();
    await api.call("dataTest.open", { mode: "tcp-server", host: "0.0.0.0.demo.invalid", port: 8234 });
    await until({ peers: 2 });
    await api.call("dataTest.send", { hex: "41" });
    await until({ sent: 2, received: 2 });
  });
});

import { lookup } from "node:dns/promises";
import { once } from "node:events";
import { type AddressInfo, connect, createServer, type Socket } from "node:net";
import { networkInterfaces } from "node:os";
import { MultidropError } from "../../../shared/errors.ts";
import {
  type Card,
  type Destination,
  describeEndpoint,
  type Endpoint,
  type Lan,
  type Pipe,
  type PipeEvents,
} from "../../../shared/lan/lan.ts";
import { isIp } from "../../../shared/protocols/lan-addresses.ts";
import { socketError } from "./socket-errors.ts";
import { bindUdp, closeUdp, openBroadcaster, sendUdp } from "./udp.ts";

const CONNECT_TIMEOUT_MS = 4000;
const KEEP_ALIVE_MS = 5000;

function switchedOff(what: string): MultidropError {
  return new MultidropError(
    "network-failed",
    `MULTIDROP_NETWORK=off forbids ${what}.`,
    "Use loopback or the simulated LAN, or unset the variable.",
  );
}

function cards(): Card[] {
  return Object.entries(networkInterfaces()).flatMap(([name, addresses = []]) =>
    addresses
      .filter(({ family, internal }) => family === "IPv4" && !internal)
      .map(({ address, netmask }) => ({ name, address, mask: netmask })),
  );
}

function tcpPipe(socket: Socket, eventsFor: (pipe: Pipe) => PipeEvents): Pipe {
  const peer = { host: socket.remoteAddress ?? "", port: socket.remotePort ?? 0 };
  const name = describeEndpoint(peer);
  let reason = new MultidropError("network-failed", `${name} closed the connection.`);
  let isOurClose = false;
  const pipe: Pipe = {
    peer,
    write: (bytes) =>
      new Promise((resolve, reject) => {
        socket.write(bytes, (error) => (error ? reject(socketError(`send to ${name}`, error)) : resolve()));
      }),
    async close() {
      isOurClose = true;
      socket.destroy();
    },
  };
  const events = eventsFor(pipe);
  // A request must not wait for more to send, and a pulled cable must not look like a quiet bus for ever.
  socket.setNoDelay(true).setKeepAlive(true, KEEP_ALIVE_MS);
  socket.on("data", (bytes: Buffer) => events.onData(new Uint8Array(bytes), peer));
  socket.on("error", (error) => {
    reason = socketError(`stay connected to ${name}`, error);
  });
  socket.on("close", () => {
    if (!isOurClose) events.onClosed(reason);
  });
  return pipe;
}

async function connectTcp({ host, port }: Endpoint, events: PipeEvents): Promise<Pipe> {
  const socket = connect({ host, port });
  const timeout = Object.assign(new Error(), { code: "ETIMEDOUT" });
  const timer = setTimeout(() => socket.destroy(timeout), CONNECT_TIMEOUT_MS);
  await once(socket, "connect").finally(() => clearTimeout(timer));
  return tcpPipe(socket, () => events);
}

async function connectUdp(destination: Destination, events: PipeEvents, loopbackOnly: boolean): Promise<Pipe> {
  const { host, port, localPort = 0 } = destination;
  const isV6 = host.includes(":");
  const peer = { host: isV6 || isIp(host) ? host : (await lookup(host, 4)).address, port };
  const [loopback, any] = isV6 ? ["::1", "::"] : ["127.0.0.1", "0.0.0.0"];
  const socket = await bindUdp(loopbackOnly ? loopback : any, localPort, events.onData);
  // A T2 in UDP client mode may be set to work by broadcast.
  if (!isV6 && !loopbackOnly) socket.setBroadcast(true);
  return {
    peer,
    write: (bytes) =>
      sendUdp(socket, bytes, port, peer.host).catch((error: unknown) => {
        throw socketError(`send to ${describeEndpoint(peer)}`, error);
      }),
    close: () => closeUdp(socket),
  };
}

/** This computer's network. With `loopbackOnly`, anything else is refused before a socket is made or a name looked up. */
export function realLan(loopbackOnly: boolean): Lan {
  function allowed(host: string, what: string): string {
    if (!loopbackOnly) return host;
    if (host.toLowerCase() === "localhost") return "127.0.0.1";
    if (host === "::1" || (isIp(host) && host.startsWith("127."))) return host;
    throw switchedOff(`${what} ${host}`);
  }

  function allowedCards(): Card[] {
    if (loopbackOnly) throw switchedOff("broadcasts on this computer's network cards");
    return cards();
  }

  return {
    name: "LAN",
    cards: allowedCards,
    broadcaster: async (localPort, onDatagram) => openBroadcaster(allowedCards(), localPort, onDatagram),
    async connect(destination, events) {
      const checked = { ...destination, host: allowed(destination.host, "connecting to") };
      try {
        return await (checked.protocol === "tcp"
          ? connectTcp(checked, events)
          : connectUdp(checked, events, loopbackOnly));
      } catch (error) {
        throw socketError(`connect to ${describeEndpoint(destination)}`, error);
      }
    },
    async listen(local, accept) {
      const host = allowed(local.host, "listening on");
      const server = createServer((socket) => tcpPipe(socket, accept));
      await once(server.listen(local.port, host), "listening").catch((error: unknown) => {
        throw socketError(`listen on ${describeEndpoint(local)}`, error);
      });
      // A failed accept, as when file handles run out, leaves the server working.
      server.on("error", () => undefined);
      return { port: (server.address() as AddressInfo).port, close: async () => void server.close() };
    },
  };
}

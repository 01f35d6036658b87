import { createSocket, type Socket } from "node:dgram";
import { once } from "node:events";
import type { Broadcaster, Card, DataListener } from "../../../shared/lan/lan.ts";
import { socketError } from "./socket-errors.ts";

export async function bindUdp(address: string, port: number, onData: DataListener, shared = false): Promise<Socket> {
  const socket = createSocket({ type: address.includes(":") ? "udp6" : "udp4", reuseAddr: shared });
  socket.on("message", (bytes, from) => onData(new Uint8Array(bytes), { host: from.address, port: from.port }));
  try {
    await once(socket.bind(port, address), "listening");
  } catch (error) {
    socket.close();
    throw error;
  }
  // Windows reports an earlier datagram's "port unreachable" as an error of the socket, which still works.
  return socket.on("error", () => undefined);
}

export function sendUdp(socket: Socket, bytes: Uint8Array, port: number, address: string): Promise<void> {
  return new Promise((resolve, reject) => {
    socket.send(bytes, port, address, (error) => (error ? reject(error) : resolve()));
  });
}

export function closeUdp(socket: Socket): Promise<void> {
  return new Promise((resolve) => socket.close(() => resolve()));
}

/**
 * A socket on 0.0.0.0 broadcasts by the default route only, and fails without one. A socket on a card's address
 * sends by that card, but on Linux hears no broadcast. So each card gets a sender, beside one listener on the same port.
 */
export async function openBroadcaster(cards: Card[], wantedPort: number, onData: DataListener): Promise<Broadcaster> {
  const listener = await bindUdp("0.0.0.0", wantedPort, onData, true)
    .catch(() => bindUdp("0.0.0.0", 0, onData, true))
    .catch((error: unknown) => Promise.reject(socketError("open a UDP socket", error)));
  const localPort = listener.address().port;

  const senders = new Map<string, Socket>();
  let bindError: unknown = Object.assign(new Error(), { code: "EADDRNOTAVAIL" });
  for (const { name, address } of cards) {
    if (senders.has(name)) continue;
    try {
      const socket = await bindUdp(address, localPort, onData, true);
      socket.setBroadcast(true);
      senders.set(name, socket);
    } catch (error) {
      bindError = error;
    }
  }

  return {
    localPort,
    async send(bytes, port, cardName) {
      const chosen = [...senders].filter(([name]) => cardName === undefined || name === cardName);
      const outcomes = await Promise.allSettled(
        chosen.map(([, socket]) => sendUdp(socket, bytes, port, "255.255.255.255")),
      );
      if (outcomes.some(({ status }) => status === "fulfilled")) return;
      const reason: unknown = outcomes.find((outcome) => outcome.status === "rejected")?.reason ?? bindError;
      throw socketError(`broadcast on ${cardName ?? "any network card"}`, reason);
    },
    async close() {
      await Promise.all([listener, ...senders.values()].map(closeUdp));
    },
  };
}

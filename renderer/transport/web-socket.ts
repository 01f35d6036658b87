import type { Outcome, Transport } from "../../shared/api.ts";

type HostMessage = { id: number; outcome: Outcome } | { event: string; payload: unknown };

const LOST: Outcome = {
  ok: false,
  error: {
    code: "network-failed",
    message: "This page has lost its connection to Multidrop.",
    hint: "It was stopped, or opened in another tab. Reload the page, or start it again and use the new address.",
  },
};

/** The browser's way to the host, under `multidrop serve`. A lost connection is announced as `transport.lost`. */
export function webSocketTransport(): Transport {
  const socket = new WebSocket(`ws://${location.host}${location.pathname.replace(/[^/]*$/, "socket")}`);
  const opened = new Promise((resolve) => {
    socket.addEventListener("open", resolve);
    socket.addEventListener("close", resolve);
  });
  const waiting = new Map<number, (outcome: Outcome) => void>();
  const listeners = new Set<(name: string, payload: unknown) => void>();
  const announce = (name: string, payload: unknown): void => {
    for (const listener of listeners) listener(name, payload);
  };
  let lastId = 0;

  socket.addEventListener("message", ({ data }) => {
    const message: HostMessage = JSON.parse(data);
    if ("event" in message) return announce(message.event, message.payload);
    waiting.get(message.id)?.(message.outcome);
    waiting.delete(message.id);
  });
  socket.addEventListener("close", () => {
    for (const resolve of waiting.values()) resolve(LOST);
    waiting.clear();
    announce("transport.lost", {});
  });

  return {
    async call(name, argument) {
      await opened;
      if (socket.readyState !== WebSocket.OPEN) return LOST;
      const id = ++lastId;
      socket.send(JSON.stringify({ id, name, argument }));
      return new Promise((resolve) => waiting.set(id, resolve));
    },
    subscribe(listener) {
      listeners.add(listener);
      return () => void listeners.delete(listener);
    },
  };
}

import { MultidropError } from "../../errors.ts";
import { lineSettingsPacket } from "../../protocols/t2-bytes.ts";
import { isNegotiation } from "../../protocols/telnet.ts";
import { sleep } from "../clock.ts";
import type { Envelope, Socket } from "./envelope.ts";

/** Lets the line-settings packet arrive alone, and the far port change, before data follows. */
const SETTLE_MS = 50;
const NEGOTIATION_BYTES = 3;

function telnetError(name: string): MultidropError {
  return new MultidropError(
    "port-failed",
    `${name} greets like a Telnet or RFC 2217 port, which would swallow every FF byte of a frame.`,
    `Use the port rfc2217://${name}, or set the serial server's port to raw TCP.`,
  );
}

/** The socket carries the bus's bytes as they are. */
export function transparentEnvelope(socket: Socket): Envelope {
  const greeting: number[] = [];
  return {
    async configure(settings) {
      // Where a T2 has that function off, the packet goes out on the bus.
      if (!socket.port.rfc2217 || socket.listenOnly) return;
      await socket.send(lineSettingsPacket(settings));
      await sleep(socket.clock, SETTLE_MS);
    },
    write: (bytes) => socket.send(bytes),
    receive(bytes) {
      if (socket.port.protocol === "tcp" && greeting.length < NEGOTIATION_BYTES) {
        greeting.push(...bytes.subarray(0, NEGOTIATION_BYTES));
        if (isNegotiation(greeting)) return socket.fail(telnetError(socket.name));
      }
      socket.events.onData(bytes);
    },
  };
}

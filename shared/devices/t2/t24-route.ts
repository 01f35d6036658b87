import { sameBytes } from "../../bytes.ts";
import { MultidropError } from "../../errors.ts";
import { decodeT24Reply, encodeT24Write, redactT24Write, T24_SEARCH } from "../../protocols/t24.ts";
import { T24_LAYOUT } from "./fields.ts";
import { awaitReturn, REPLY_WAIT_MS, silence } from "./locate.ts";
import { T24_MODEL } from "./models.ts";
import { blockSection, type Route } from "./route.ts";
import type { LanRouteOptions } from "./udp-route.ts";

const ATTEMPTS = 3;

/** The T24 protocol on a LAN. The search is also the read, and a write restarts the module by itself. */
export function t24Route(options: LanRouteOptions, password: string): Route {
  const { channel, mac, signal } = options;

  const exchange = (request: Uint8Array, isWrite: boolean): Promise<Uint8Array | undefined> =>
    channel.converse("t2", signal, ({ ask }) =>
      ask({
        datagrams: [request],
        waitMs: REPLY_WAIT_MS,
        ...(isWrite ? { card: options.card, redact: redactT24Write } : {}),
        take(bytes) {
          const reply = decodeT24Reply(bytes);
          return reply?.mac === mac ? reply.block : undefined;
        },
      }),
    );

  async function readBlock(): Promise<Uint8Array> {
    for (let attempt = 1; attempt <= ATTEMPTS; attempt++) {
      const block = await exchange(T24_SEARCH, false);
      if (block) return block;
    }
    throw silence(mac);
  }

  /** The protocol has no refusal: a wrong password shows only as settings that stay as they were. */
  async function writeBlock(before: Uint8Array, block: Uint8Array): Promise<void> {
    for (let attempt = 1; attempt <= 2; attempt++) {
      await exchange(encodeT24Write(mac, password, block), true);
      options.onReturn(await awaitReturn(options, "t24"));
      if (!sameBytes(await readBlock(), before)) return;
    }
    throw new MultidropError(
      "wrong-password",
      `${mac} ignored the write, which is how the T24 protocol treats a wrong password.`,
      "Give the module's six-character password, or write through its serial port, which needs none.",
    );
  }

  return {
    model: T24_MODEL,
    firmware: options.sighting.firmware,
    target: () => options.target,
    async read() {
      const block = await readBlock();
      return [blockSection("t24", T24_LAYOUT, block, (patched) => writeBlock(block, patched))];
    },
  };
}

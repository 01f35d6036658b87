import type { Cancel } from "../../bus/clock.ts";
import type { Line } from "../../bus/line.ts";
import { bytesToHex, bytesToText, textToBytes } from "../../bytes.ts";
import type { MultidropError } from "../../errors.ts";
import { type Connection, wireTimeMs } from "../../protocols/connection.ts";
import { replyAddress } from "../../protocols/dcon.ts";
import { unwrap } from "./port-data.ts";
import type { Spec } from "./specs.ts";

export interface HeardMessage {
  /** Milliseconds since 1970. */
  time: number;
  /** Known only from a port that adds the address prefix. */
  address: number | null;
  port: string | null;
  /** In hex. */
  bytes: string;
}

const END_OF_MESSAGE_MS = 20;
const LONGEST_MESSAGE = 1024;

/** The messages that are certainly complete, with their end characters, and the rest. No byte is dropped. */
export function splitMessages(text: string): { messages: string[]; rest: string } {
  const messages = text.match(new RegExp(`[^\\r\\n]{0,${LONGEST_MESSAGE}}[\\r\\n]{0,2}`, "g"))?.filter(Boolean) ?? [];
  const rest = messages.pop() ?? "";
  return { messages, rest };
}

/** Reports what converters pass to the host unasked. It sends nothing, as the bus may never fall silent for a question. */
export async function listenToConverter(
  line: Line,
  connection: Connection,
  spec: Spec | undefined,
  onMessages: (messages: HeardMessage[]) => void,
  onEnd: (error: MultidropError) => void,
): Promise<Cancel> {
  const { clock } = line;
  let pending = "";
  let cancelFlush: Cancel | undefined;

  function describe(frame: string): HeardMessage {
    const address = frame.startsWith("!") ? replyAddress(frame) : undefined;
    const port = spec?.ports.find(({ offset }) => connection.address + offset === address);
    // Firmware 4 ends its messages as the last host did, which need not be as we do.
    const body = connection.endChar === "none" ? frame : frame.replace(/[\r\n]+$/, "");
    const bytes = bytesToHex(textToBytes(unwrap(body, connection, address).data), "");
    return { time: clock.wallTime(), address: address ?? null, port: port?.name ?? null, bytes };
  }

  function flush(): void {
    cancelFlush?.();
    if (pending) onMessages([describe(pending)]);
    pending = "";
  }

  function onBytes(bytes: Uint8Array): void {
    const { messages, rest } = splitMessages(pending + bytesToText(bytes));
    pending = rest;
    if (messages.length > 0) onMessages(messages.map(describe));
    cancelFlush?.();
    cancelFlush = clock.after(END_OF_MESSAGE_MS + line.latencyMs + wireTimeMs(4, connection), flush);
  }

  const stop = await line.listen(connection, onBytes, (error) => {
    flush();
    onEnd(error);
  });
  return () => {
    stop();
    cancelFlush?.();
  };
}

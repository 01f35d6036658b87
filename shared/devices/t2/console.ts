import { sleep } from "../../bus/clock.ts";
import type { Exchange, Line } from "../../bus/line.ts";
import { isLostReply, MultidropError } from "../../errors.ts";
import type { SerialSettings } from "../../protocols/connection.ts";
import type { Framer } from "../../protocols/framer.ts";
import type { ConsoleTarget } from "../target.ts";

/** A serial server's own serial port. */
export interface Console {
  line: Line;
  target: ConsoleTarget;
  signal?: AbortSignal | undefined;
}

const WIRING = "Connect a 3.3 V serial adapter: its TX to the module's RXD, its RX to TXD, and ground to ground.";
const CFG_PIN = [
  WIRING,
  "Hold the CFG (Reload) pin at ground. The port then runs at 9600 N81, whatever is stored.",
  "Connect within 5 seconds. If the pin is set to restore factory settings, 5 seconds of silence do so.",
  "Release the pin when you have finished, and the module goes back to work.",
];

/** What the user does with the hardware, for each route. */
export const CONSOLE_STEPS: Record<ConsoleTarget["route"], readonly string[]> = {
  cfg: CFG_PIN,
  t24: CFG_PIN,
  at: [
    WIRING,
    "Leave the CFG (Reload) pin open.",
    "Choose the baud rate and format that the module uses now: 115200 N81 from the factory.",
    "The module passes no data while it is being read or written. Multidrop enters and leaves AT mode by itself.",
  ],
};

const RESPONSE_MS = 700;
const QUIET_MS = 200;
const RESTART_SETTLE_MS = 1000;
const RESTART_LIMIT_MS = 10_000;

export async function talk<Reply>(
  { line, target, signal }: Console,
  settings: SerialSettings,
  request: Uint8Array,
  framer: Framer<Reply>,
  extras: Pick<Exchange<Reply>, "redact" | "keepEcho"> = {},
): Promise<Reply> {
  try {
    const answer = await line.exchange({
      settings,
      request,
      framer,
      protocol: "t2",
      priority: "user",
      responseMs: RESPONSE_MS,
      quietMs: QUIET_MS,
      ...(signal ? { signal } : {}),
      ...extras,
    });
    return answer.reply;
  } catch (error) {
    if (!isLostReply(error)) throw error;
    const message = error.code === "no-reply" ? `No serial server answered on ${line.port}.` : error.message;
    throw new MultidropError(error.code, message, CONSOLE_STEPS[target.route].slice(0, 3).join(" "));
  }
}

/** For reads, which are safe to repeat. */
export function onceMoreIfLost<Result>(read: () => Promise<Result>): Promise<Result> {
  return read().catch((error: unknown) => {
    if (isLostReply(error)) return read();
    throw error;
  });
}

/** For a command after which the module restarts, perhaps before its reply is out. `probe` shows that it is back. */
export async function restartAndWait(
  { line, signal }: Console,
  command: () => Promise<unknown>,
  probe: () => Promise<unknown>,
): Promise<void> {
  await command().catch((error: unknown) => {
    if (!isLostReply(error)) throw error;
  });
  const deadline = line.clock.now() + RESTART_LIMIT_MS;
  await sleep(line.clock, RESTART_SETTLE_MS, signal);
  for (;;) {
    try {
      await probe();
      return;
    } catch (error) {
      if (!isLostReply(error) || line.clock.now() > deadline) throw error;
    }
  }
}

import { sleep } from "../bus/clock.ts";
import type { HeardAddress, Line } from "../bus/line.ts";
import { hasCode } from "../errors.ts";
import { canSetBaudSilently } from "../lan/network-port.ts";
import { type SerialSettings, STANDARD_BAUDS } from "../protocols/connection.ts";

/** Most masters go round all their devices in this time. */
const LISTEN_MS = 2500;

/** At each setting, a master gets this long to send, or this many bytes to make sense. */
const DWELL_MS = 1200;
const DWELL_BYTES = 80;
const LOOK_EVERY_MS = 20;
/** Most PLCs use one of these, and a receiver with the other parity usually reads them too. */
const USUAL_FORMATS = ["N81", "E81"];

/** Returns how many bytes came. */
async function dwell(line: Line, settings: SerialSettings, signal: AbortSignal): Promise<number> {
  let count = 0;
  const stop = await line.listen(settings, (bytes) => {
    count += bytes.length;
  });
  try {
    const until = line.clock.now() + DWELL_MS;
    while (!line.otherMaster && count < DWELL_BYTES && line.clock.now() < until)
      await sleep(line.clock, LOOK_EVERY_MS, signal);
    return count;
  } finally {
    stop();
  }
}

/**
 * A master at other line settings sounds like noise. If bytes still come while we are silent, this listens at each
 * usual setting until the line recognises one.
 */
export async function seekMaster(line: Line, present: SerialSettings, signal: AbortSignal): Promise<void> {
  if ((await dwell(line, present, signal)) === 0 || !canSetBaudSilently(line.port)) return;
  for (const format of USUAL_FORMATS) {
    for (const baud of STANDARD_BAUDS.toReversed()) {
      if (line.otherMaster) return;
      if (await line.supports({ baud, format })) await dwell(line, { baud, format }, signal);
    }
  }
}

/** Listens to the master that the line has heard, and sends nothing. Stopping ends it early. */
export async function overhear(line: Line, signal: AbortSignal): Promise<void> {
  const [first] = line.otherMaster?.heard ?? [];
  if (!first) return;
  const stop = await line.listen(first, () => {});
  try {
    await sleep(line.clock, LISTEN_MS, signal);
  } catch (error) {
    if (!hasCode(error, "stopped")) throw error;
  } finally {
    stop();
  }
}

export function describeOtherMaster(heard: readonly HeardAddress[], searchedOn: boolean): string {
  const answering = [...new Set(heard.filter(({ replies }) => replies > 0).map(({ address }) => address))];
  return [
    searchedOn
      ? "Another master is sending requests on this bus. The search went on as asked, so it may have missed modules and disturbed that master."
      : "Another master is sending requests on this bus, so the search stopped sending.",
    answering.length > 0 && `These addresses answer it: ${answering.join(", ")}.`,
    "Monitor shows the bus without sending.",
  ]
    .filter(Boolean)
    .join(" ");
}

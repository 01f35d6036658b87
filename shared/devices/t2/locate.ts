import { sleep } from "../../bus/clock.ts";
import { hasCode, MultidropError } from "../../errors.ts";
import { T2_PORT, T2_SEARCH } from "../../protocols/t2.ts";
import { T24_SEARCH } from "../../protocols/t24.ts";
import { requireCards, type Sighting, sightSerialServer } from "./discovery.ts";
import type { SetupChannel } from "./setup-channel.ts";

export type SetupProtocol = "t2" | "t24";

/** One serial server on a LAN. */
export interface Station {
  channel: SetupChannel;
  mac: string;
  signal?: AbortSignal | undefined;
}

export interface Location {
  sighting: Sighting;
  /** The card that it answered on. Logins go out in clear, so they are kept off the other networks. */
  card: string | undefined;
}

const SEARCHES: Record<SetupProtocol, Uint8Array> = { t2: T2_SEARCH, t24: T24_SEARCH };
export const REPLY_WAIT_MS = 500;
const CARD_WAIT_MS = 150;
const PRESENCE_WAITS_MS = [100, 100, 300];
const RESTART_SETTLE_MS = 1000;
const RESTART_LIMIT_MS = 30_000;

export function silence(mac: string, hint = "Check its power and cable, and that discovery lists it."): MultidropError {
  return new MultidropError("no-reply", `No serial server with MAC ${mac} answered.`, hint);
}

/** One search for each wait. Undefined when the module answers none. */
function lookFor(
  { channel, mac, signal }: Station,
  protocol: SetupProtocol,
  waitsMs: readonly number[],
  card?: string,
): Promise<Sighting | undefined> {
  const take = (bytes: Uint8Array): Sighting | undefined => {
    const sighting = sightSerialServer(bytes);
    return sighting?.mac === mac && sighting.family === protocol ? sighting : undefined;
  };
  return channel.converse("t2", signal, async ({ ask }) => {
    for (const waitMs of waitsMs) {
      const sighting = await ask({ datagrams: [SEARCHES[protocol]], waitMs, card, take });
      if (sighting) return sighting;
    }
    return undefined;
  });
}

/** Tells a T2 that ignored a request from one that is away. One lost datagram must not decide that. */
export async function answersSearch(station: Station): Promise<boolean> {
  try {
    return (await lookFor(station, "t2", PRESENCE_WAITS_MS)) !== undefined;
  } catch (error) {
    if (hasCode(error, "network-failed")) return false;
    throw error;
  }
}

/** Each protocol gets all its tries before the next, so that lost replies do not make a T2 pass for a T24. */
export async function locate(station: Station, protocols: readonly SetupProtocol[]): Promise<Location> {
  const cards = [...new Set(requireCards(station.channel).map(({ name }) => name))];
  for (const protocol of protocols) {
    for (const card of [...cards, undefined, undefined]) {
      const sighting = await lookFor(station, protocol, [card ? CARD_WAIT_MS : REPLY_WAIT_MS], card).catch(
        (error: unknown) => {
          // One card that cannot send, such as a VPN's, must not hide the module on another.
          if (card && hasCode(error, "network-failed")) return undefined;
          throw error;
        },
      );
      if (sighting) return { sighting, card };
    }
  }
  const port = await station.channel.converse("t2", station.signal, async ({ localPort }) => localPort);
  if (port === T2_PORT) throw silence(station.mac);
  throw silence(station.mac, `Older modules answer to UDP port ${T2_PORT}. Close the other program that holds it.`);
}

/** Finds the module again after a restart, at whatever address it then has. DHCP can make that slow. */
export async function awaitReturn(station: Station, protocol: SetupProtocol): Promise<Sighting> {
  const { clock } = station.channel;
  const deadline = clock.now() + RESTART_LIMIT_MS;
  await sleep(clock, RESTART_SETTLE_MS, station.signal);
  while (clock.now() < deadline) {
    // A card that is cabled straight to the module loses its link, and its address, during the restart.
    const sighting = await lookFor(station, protocol, [REPLY_WAIT_MS]).catch(async (error: unknown) => {
      if (!hasCode(error, "network-failed")) throw error;
      await sleep(clock, REPLY_WAIT_MS, station.signal);
    });
    if (sighting) return sighting;
  }
  throw new MultidropError(
    "no-reply",
    `${station.mac} did not answer within ${RESTART_LIMIT_MS / 1000} s of its restart.`,
    "If it was set to DHCP, check that this network has a DHCP server. Then run discovery again.",
  );
}

import { MultidropError } from "../../errors.ts";
import type { Card } from "../../lan/lan.ts";
import { decodeEsearchReply, ESEARCH_QUERY } from "../../protocols/esearch.ts";
import { sameSubnet } from "../../protocols/lan-addresses.ts";
import { decodeT2Identity, T2_SEARCH } from "../../protocols/t2.ts";
import { decodeT24Reply, T24_SEARCH } from "../../protocols/t24.ts";
import { CHANNEL_PORTS, type SetupChannel } from "./setup-channel.ts";

export interface Sighting {
  /** Null only for an ICP DAS module whose reply has none. */
  mac: string | null;
  ip: string;
  name: string | null;
  firmware: string | null;
  /** The protocol that it answered: `esearch` is any ICP DAS Ethernet module but a tM-752N. */
  family: "t2" | "t24" | "tm-752n" | "esearch";
  alias?: string;
}

export interface LanDevice extends Sighting {
  duplicateIp: boolean;
  /** Its address is in the subnet of one of this computer's cards. */
  reachable: boolean;
  /** The two flags above, in words. */
  notices: string[];
}

export interface Discovery {
  devices: LanDevice[];
  cards: Card[];
  warnings: string[];
}

export const FAMILY_LABELS: Record<Sighting["family"], string> = {
  t2: "USR T2",
  t24: "USR T24",
  "tm-752n": "tM-752N",
  esearch: "ICP DAS",
};

export const DISCOVERY_CHECKS = [
  "The module has power, and the link light at its socket is on.",
  "It is cabled to this computer or to the same switch: broadcasts do not cross a router or a VPN.",
  "That network card has an IPv4 address. With no DHCP server, give it one, such as 192.168.0.201.",
  "The firewall lets UDP ports 1500 and 54321 in. On Windows, allow Multidrop on public networks too.",
  "On Linux, rp_filter drops replies from another subnet: set net.ipv4.conf.all.rp_filter and the card's own to 0.",
] as const;

/** Three rounds against loss, and a longer wait after the last for slow modules. */
const ROUND_WAITS_MS = [250, 250, 500];

/** Either search's reply, or undefined for any other datagram. */
export function sightSerialServer(bytes: Uint8Array): Sighting | undefined {
  const t2 = decodeT2Identity(bytes);
  if (t2) return { ...t2, family: "t2" };
  const t24 = decodeT24Reply(bytes);
  return t24 && { mac: t24.mac, ip: t24.ip, name: null, firmware: t24.firmware, family: "t24" };
}

function sightIcpDas(bytes: Uint8Array): Sighting | undefined {
  const reply = decodeEsearchReply(bytes);
  if (!reply) return undefined;
  const { alias, ...rest } = reply;
  return { ...rest, family: /^tM-752/i.test(reply.name) ? "tm-752n" : "esearch", ...(alias ? { alias } : {}) };
}

export function assess(sightings: readonly Sighting[], cards: readonly Card[]): LanDevice[] {
  return sightings.map((sighting) => {
    const { ip } = sighting;
    const hasAddress = ip !== "0.0.0.0";
    const others = hasAddress ? sightings.filter((other) => other.ip === ip).length - 1 : 0;
    const clashesWithUs = cards.some((card) => card.address === ip);
    const reachable = hasAddress && cards.some((card) => sameSubnet(card.address, ip, card.mask));
    const notices = [
      others > 0 && `Duplicate address: ${others + 1} devices use ${ip}.`,
      clashesWithUs && `Duplicate address: this computer also uses ${ip}.`,
      !reachable && (hasAddress ? `${ip} is outside this computer's subnets.` : "It has no address yet."),
    ].filter((notice) => notice !== false);
    return { ...sighting, duplicateIp: others > 0 || clashesWithUs, reachable, notices };
  });
}

export function requireCards(channel: SetupChannel): Card[] {
  const cards = channel.lan.cards();
  if (cards.length > 0) return cards;
  throw new MultidropError(
    "network-failed",
    "No network card is connected and has an IPv4 address.",
    "Plug the cable in. With no DHCP server, give the card an address, such as 192.168.0.201.",
  );
}

/** Sends the T2, T24 and eSearch queries on every card, and merges the replies by MAC. Takes one second. */
export async function discover(channel: SetupChannel, signal?: AbortSignal): Promise<Discovery> {
  const cards = requireCards(channel);
  const sightings = new Map<string, Sighting>();
  const warnings: string[] = [];

  const sweep = (
    service: keyof typeof CHANNEL_PORTS,
    datagrams: Uint8Array[],
    sight: (bytes: Uint8Array) => Sighting | undefined,
    victims: string,
  ): Promise<void> =>
    channel.converse(service, signal, async ({ ask, localPort }) => {
      const wanted = CHANNEL_PORTS[service].local;
      if (localPort !== wanted) warnings.push(`Another program holds UDP port ${wanted}, so ${victims} may be missed.`);
      const take = (bytes: Uint8Array): undefined => {
        const sighting = sight(bytes);
        if (!sighting) return;
        const key = sighting.mac ?? [sighting.ip, sighting.name, sighting.alias].join();
        // A T2 answers the T24 search too.
        if (sighting.family !== "t24" || sightings.get(key)?.family !== "t2") sightings.set(key, sighting);
      };
      for (const waitMs of ROUND_WAITS_MS) await ask({ datagrams, waitMs, take });
    });

  await Promise.all([
    sweep("t2", [T2_SEARCH, T24_SEARCH], sightSerialServer, "older serial servers"),
    sweep("esearch", [ESEARCH_QUERY], sightIcpDas, "ICP DAS modules"),
  ]);
  const ordered = [...sightings.values()].sort(
    (left, right) =>
      left.ip.localeCompare(right.ip, "en", { numeric: true }) || (left.mac ?? "").localeCompare(right.mac ?? ""),
  );
  return { devices: assess(ordered, cards), cards, warnings };
}

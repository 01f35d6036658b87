import { identityProbe } from "../../../shared/bus/probe.ts";
import type { BusTarget } from "../../../shared/devices/target.ts";
import { isKnownByMapAlone, requireModelOf } from "../../../shared/project/entry-model.ts";
import { connectionKey, speaks } from "../../../shared/project/places.ts";
import type { Entry } from "../../../shared/project/project.ts";
import type { HostContext } from "../context.ts";
import { openPlaces } from "../project/other-places.ts";

/** Where else the module may answer, at its own address, because its entry does not list all its line settings. */
export function unlistedPlaces(entry: Entry, home: BusTarget): BusTarget[] {
  if (isKnownByMapAlone(entry)) return [];
  const model = requireModelOf(entry);
  const places = openPlaces({ entry, model, home }).filter(({ protocol }) => speaks(model, protocol));
  const distinct = new Map(places.map((place) => [connectionKey(place), { ...home, ...place }]));
  return distinct.size > 1 ? [...distinct.values()] : [];
}

/** The first of the places at which a module of the right model answers. */
export async function findAmong(
  { lines, devices }: Pick<HostContext, "lines" | "devices">,
  places: readonly BusTarget[],
  signal: AbortSignal,
): Promise<BusTarget | undefined> {
  for (const place of places) {
    const options = { priority: "poll", signal } as const;
    try {
      await lines.get(place.port).exchange({ ...identityProbe(place), ...options, timeoutMs: place.timeoutMs });
      await devices.open(place, options);
      return place;
    } catch {
      if (signal.aborted) break;
    }
  }
  return undefined;
}

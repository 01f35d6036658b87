import type { Model } from "../../../shared/devices/model.ts";
import { connectionOf, isLeftOpen, placesBetween, speaks } from "../../../shared/project/places.ts";
import type { Entry } from "../../../shared/project/project.ts";
import { type Connection, INIT_CONNECTION, PROTOCOLS, STANDARD_BAUDS } from "../../../shared/protocols/connection.ts";
import type { WriteRecord } from "./journal.ts";

/** Beside the factory's, the baud rate that modules are most often left at. */
const FASTEST_BAUD = 115200;

export interface Seat {
  entry: Entry;
  model: Model;
  /** Where the project says that it answers. */
  home: Connection;
}

/** An entry that does not give a line setting means its module, whatever that has there. */
export function openPlaces({ entry, model, home }: Seat): Connection[] {
  const isOpen = (key: string): boolean => isLeftOpen(model, entry.settings, key);
  const ends = [
    home,
    ...(isOpen("protocol") ? PROTOCOLS.map((protocol) => ({ ...home, protocol })) : []),
    ...(isOpen("checksum") ? [{ ...home, checksum: true }] : []),
  ];
  const bauds = isOpen("baud") ? [home.baud, ...STANDARD_BAUDS.toReversed()] : [home.baud];
  return bauds.flatMap((baud) => placesBetween([home.address], ends).map((place) => ({ ...place, baud })));
}

/** Where an entry's module may be when it is not at home, the likeliest first. `record` is of its last write. */
export function otherPlaces(seat: Seat, record: WriteRecord | undefined): Connection[] {
  const { model, home } = seat;
  const earlier = record ? [...record.places, connectionOf(model, record.before)] : [];
  const speaksOthers = isLeftOpen(model, {}, "protocol");
  const addresses = new Set([
    home.address,
    ...(record?.finished === false ? earlier.map(({ address }) => address) : []),
  ]);
  const inOtherProtocols = placesBetween(
    [home.address],
    PROTOCOLS.map((protocol) => ({ ...home, protocol })),
  );
  return [
    ...placesBetween([...addresses], [home, ...earlier, connectionOf(model), { ...home, baud: FASTEST_BAUD }]),
    ...(speaksOthers ? [...inOtherProtocols, { ...INIT_CONNECTION, address: home.address }] : []),
    ...openPlaces(seat),
  ].filter(({ protocol }) => speaks(model, protocol));
}

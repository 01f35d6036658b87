import { parseAddressList } from "../bus/address-list.ts";
import type { Line } from "../bus/line.ts";
import { findModel } from "../devices/catalogue.ts";
import { recognizeModule } from "../devices/identify.ts";
import { type SearchOptions, type SearchResult, searchOptionsSchema } from "../search/options.ts";
import { type SearchContext, searchBus } from "../search/search.ts";
import type { VirtualClock } from "./virtual-clock.ts";

/** Unless told otherwise: 9600 N81, all protocols, addresses 0 to 20. */
export function searchOptions(options: Partial<SearchOptions>): SearchOptions {
  return searchOptionsSchema.parse({
    ports: ["demo"],
    bauds: [9600],
    formats: ["N81"],
    protocols: ["dcon", "rtu", "ascii"],
    checksums: [false, true],
    addresses: parseAddressList("0-20"),
    ...options,
  });
}

export function searchRig(
  { clock, line }: { clock: VirtualClock; line: Line },
  options: Partial<SearchOptions> = {},
  context: Partial<SearchContext> = {},
): Promise<SearchResult> {
  const whole = { clock, findModel, recognize: recognizeModule, lineOf: () => line, ...context };
  return clock.run(searchBus(searchOptions(options), whole));
}

/** Like `5 tM-C8 dcon 9600 N81 checksum`. */
export function placesOf({ modules }: SearchResult): string[] {
  return modules.flatMap(({ model, target }) => {
    if (target.kind !== "bus") return [];
    const { address, protocol, baud, format, checksum, endChar } = target;
    return [
      [address, model, protocol, baud, format]
        .map(String)
        .concat(checksum ? "checksum" : [], endChar ?? [])
        .join(" "),
    ];
  });
}

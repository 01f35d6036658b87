import { createHost } from "../electron/host/host.ts";
import { parseAddressList } from "../shared/bus/address-list.ts";
import { findModel } from "../shared/devices/catalogue.ts";
import type { FoundModule } from "../shared/devices/found-module.ts";
import { recognizeModule } from "../shared/devices/identify.ts";
import { type BusTarget, portSchema } from "../shared/devices/target.ts";
import { fromReport, throwIfStopped } from "../shared/errors.ts";
import { hasFixedLineSettings } from "../shared/lan/network-port.ts";
import { INIT_CONNECTION, PROTOCOLS } from "../shared/protocols/connection.ts";
import { type SearchOptions, searchOptionsSchema } from "../shared/search/options.ts";
import { searchBus } from "../shared/search/search.ts";
import { checked } from "./checked.ts";
import { feed } from "./feed.ts";
import { moduleAt, placeOf } from "./module.ts";
import type * as Public from "./multidrop.d.ts";
import { simulatedWorld } from "./simulator.ts";

function searchOptionsOf(port: string, options: Public.SearchOptions): SearchOptions {
  const { addresses = "all", formats = ["N81"], protocols = PROTOCOLS } = options;
  return checked("The search options", searchOptionsSchema, {
    ports: [port],
    bauds: options.bauds ?? (hasFixedLineSettings(port) ? [9600] : [9600, 115200]),
    formats,
    protocols,
    checksums: [false, true],
    addresses: typeof addresses === "string" ? parseAddressList(addresses) : addresses,
  });
}

function describe({ target, model, candidates, firmware, init }: FoundModule): Public.FoundModule {
  const { protocol, baud, format, checksum } = target as BusTarget;
  return { ...placeOf(target as BusTarget), protocol, baud, format, checksum, model, candidates, firmware, init };
}

export const openLine: typeof Public.openLine = async (port, { signal, onWarning } = {}) => {
  checked("The port", portSchema, port);
  throwIfStopped(signal);
  const host = createHost({ world: simulatedWorld(port) });
  const { context } = host;
  host.api.on("line.warning", ({ code, message }) => onWarning?.({ code, message }));
  const untilClosed = (given?: AbortSignal): AbortSignal =>
    AbortSignal.any([context.lifetime, ...(given ? [given] : [])]);
  try {
    await context.lines.get(port).supports(INIT_CONNECTION);
    throwIfStopped(signal);
  } catch (error) {
    await host.close();
    throw error;
  }

  async function search(
    options: SearchOptions,
    push: (found: Public.FoundModule) => void,
    until: AbortSignal,
  ): Promise<void> {
    const { failures } = await searchBus(options, {
      clock: context.clock,
      findModel,
      recognize: recognizeModule,
      lineOf: (name) => context.lines.get(name),
      lastSeen: [],
      signal: until,
      onFound: (module) => push(describe(module)),
      onWarning: ({ code, message }) => onWarning?.({ code, message }),
      onProgress() {},
    });
    if (failures[0]) throw fromReport(failures[0].error);
  }

  return {
    port,
    search: (options = {}) =>
      feed(async (push, until) => search(searchOptionsOf(port, options), push, until), {
        signal: untilClosed(options.signal),
      }),
    module: (place) => moduleAt(host, port, typeof place === "number" ? { address: place } : place, untilClosed),
    close: () => host.close(),
  };
};

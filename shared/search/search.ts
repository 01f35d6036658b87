import type { Clock } from "../bus/clock.ts";
import type { Line } from "../bus/line.ts";
import type { FoundModule } from "../devices/found-module.ts";
import type { BusTarget } from "../devices/target.ts";
import { hasCode, MultidropError, toReport } from "../errors.ts";
import { hasFixedLineSettings, isModbusTcpPort } from "../lan/network-port.ts";
import { type Connection, describeAddress, describeLineSettings } from "../protocols/connection.ts";
import type { SearchOptions, SearchProgress, SearchResult, SearchWarning } from "./options.ts";
import { planSweeps, sweepMs, totalMs } from "./plan.ts";
import { PortSearch, type PortSearchContext } from "./port-search.ts";

export interface SearchContext extends Pick<PortSearchContext, "recognize" | "findModel"> {
  clock: Clock;
  lineOf(port: string): Line;
  /** Where modules answered before, on any port, most recent first. */
  lastSeen?: readonly BusTarget[];
  signal?: AbortSignal;
  onFound?(module: FoundModule): void;
  onWarning?(warning: SearchWarning): void;
  onProgress?(progress: SearchProgress): void;
}

const PROGRESS_EVERY_MS = 100;
/** The estimate counts as this much measured time, so that the first few probes do not swing the time left. */
const TRUST_IN_ESTIMATE_MS = 10_000;

function remainingMs({ sweeps, current }: PortSearch): number {
  return totalMs(sweeps) + (current ? sweepMs(current) : 0);
}

function byPlace({ target: left }: FoundModule, { target: right }: FoundModule): number {
  if (left.kind !== "bus" || right.kind !== "bus") return 0;
  return left.port.localeCompare(right.port, "en", { numeric: true }) || left.address - right.address;
}

/** Searches all the ports side by side. Sends only identity queries, and the reads that `recognize` needs. */
export async function searchBus(options: SearchOptions, context: SearchContext): Promise<SearchResult> {
  const { clock, lastSeen = [] } = context;
  const startedAt = clock.now();
  const result: SearchResult = { modules: [], warnings: [], heard: [], failures: [], stopped: false, elapsedMs: 0 };
  const enough = new AbortController();

  let reportedAt = Number.NEGATIVE_INFINITY;
  let fraction = 0;
  const report = (port: string, place: Connection): void => {
    if (!context.onProgress || clock.now() - reportedAt < PROGRESS_EVERY_MS) return;
    reportedAt = clock.now();
    const leftMs = Math.max(...searches.map(({ search }) => remainingMs(search)));
    const pace =
      (reportedAt - startedAt + TRUST_IN_ESTIMATE_MS) / (Math.max(0, plannedMs - leftMs) + TRUST_IN_ESTIMATE_MS);
    fraction = Math.max(fraction, 1 - leftMs / plannedMs);
    const current = `${port}: ${describeLineSettings(place)}, address ${describeAddress(place.address)}`;
    context.onProgress({ fraction, remainingMs: Math.round(leftMs * pace), current });
  };

  const searches = [...new Set(options.ports.map((port) => context.lineOf(port)))].map((line) => {
    const { port } = line;
    const warn = (code: string, message: string): void => {
      if (result.warnings.some((other) => other.port === port && other.message === message)) return;
      result.warnings.push({ code, port, message });
      context.onWarning?.({ code, port, message });
    };
    const onFound = (module: FoundModule): void => {
      if (enough.signal.aborted) return;
      result.modules.push(module);
      context.onFound?.(module);
      if (result.modules.length === options.first) enough.abort();
    };
    // An adapter may come back under another name, so other ports' places count too, but later.
    const seenHere = lastSeen.filter((target) => target.port === port);
    const sweeps = planSweeps(options, port, [...seenHere, ...lastSeen.filter((target) => target.port !== port)]);
    if (
      hasFixedLineSettings(port) &&
      !isModbusTcpPort(port) &&
      (options.bauds.length > 1 || options.formats.length > 1)
    ) {
      warn(
        "fixed-line-settings",
        "The serial server decides the baud rate and format, so only its present ones are searched.",
      );
    }
    const search = new PortSearch(line, sweeps, seenHere, {
      options,
      signal: AbortSignal.any(context.signal ? [context.signal, enough.signal] : [enough.signal]),
      recognize: context.recognize,
      findModel: context.findModel,
      onFound,
      onProbe: (place) => report(port, place),
      warn,
    });
    return { port, search };
  });

  const plannedMs = Math.max(...searches.map(({ search }) => remainingMs(search)));
  if (plannedMs === 0) {
    throw new MultidropError(
      "invalid-value",
      "These options leave nothing to search.",
      "Modbus uses addresses 1 to 247, and Modbus RTU needs 8 data bits. A modbus-tcp:// port is searched as Modbus RTU.",
    );
  }

  await Promise.all(
    searches.map(({ port, search }) =>
      search.run().catch((error: unknown) => {
        if (!hasCode(error, "stopped")) result.failures.push({ port, error: toReport(error) });
        else if (!enough.signal.aborted) result.stopped = true;
      }),
    ),
  );
  result.modules.sort(byPlace);
  result.heard = searches.flatMap(({ port, search }) => search.heard.map((place) => ({ port, ...place })));
  return { ...result, elapsedMs: Math.round(clock.now() - startedAt) };
}

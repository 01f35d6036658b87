import { ALL_ADDRESSES } from "../bus/address-list.ts";
import { BASE_LATENCY_MS } from "../bus/links/socket-link.ts";
import { type Dialect, identityProbe } from "../bus/probe.ts";
import { replyWindowMs, SURE_SILENCE_MS, USB_LATENCY_MS, unansweredGapMs } from "../bus/timing.ts";
import { hasFixedLineSettings, isNetworkPort } from "../lan/network-port.ts";
import {
  type Connection,
  INIT_CONNECTION,
  PROTOCOLS,
  parseFormat,
  STANDARD_BAUDS,
  STANDARD_FORMATS,
  wireTimeMs,
} from "../protocols/connection.ts";
import type { SearchOptions } from "./options.ts";

/** `likely` runs first. `first`, `low` and `rest` are bands of addresses; `slow` looks for a factory-new tM-752N. */
export type Stage = "likely" | "first" | "low" | "slow" | "rest";

/** Addresses to try with one set of line settings. */
export interface Sweep {
  stage: Stage;
  dialect: Dialect;
  addresses: number[];
  fast: boolean;
  /** The expected time for an empty address. */
  probeMs: number;
}

/** Every setting unknown, and one module wanted. */
export const FIND_MY_MODULE: Omit<SearchOptions, "ports" | "pace"> = {
  bauds: [...STANDARD_BAUDS],
  formats: [...STANDARD_FORMATS],
  protocols: [...PROTOCOLS],
  checksums: [false, true],
  endChars: ["cr"],
  addresses: [...ALL_ADDRESSES],
  first: 1,
};

/** A range of at most this many addresses gets the slow probe at each of them. */
export const SMALL_RANGE = 16;
const LAST_LOW_ADDRESS = 16;
/** Few enough that the factory settings are still reached within a second. */
const RECENT_BEFORE_FACTORY = 3;
const MANY_DIALECTS = 16;
const FACTORY_PLACES: Connection[] = [
  INIT_CONNECTION,
  { ...INIT_CONNECTION, address: 1, protocol: "rtu" },
  { ...INIT_CONNECTION, address: 1 },
];
const NEW_TM_752N: Dialect = { baud: 115200, format: "N81", protocol: "dcon", checksum: false, endChar: "none" };

export function dialectKey({ baud, format, protocol, checksum, endChar = "cr" }: Dialect): string {
  return `${baud} ${format} ${protocol} ${checksum} ${endChar}`;
}

/** The two usual baud rates first, then the quickest to sweep. */
function byLikelihood(left: number, right: number): number {
  return (
    Number(right === 9600) - Number(left === 9600) || Number(right === 115200) - Number(left === 115200) || right - left
  );
}

function dialectsOf(options: SearchOptions, port: string): Dialect[] {
  let bauds = [...new Set(options.bauds)].sort(byLikelihood);
  let formats = [...new Set(options.formats)].sort((left, right) => Number(right === "N81") - Number(left === "N81"));
  if (hasFixedLineSettings(port)) [bauds, formats] = [[Math.min(...bauds)], formats.slice(0, 1)];
  const endChars = [...new Set(options.endChars)].sort((left, right) => Number(right === "cr") - Number(left === "cr"));
  const dialects: Dialect[] = [];
  // The format is the outer loop, because changing it reopens the port.
  for (const format of formats) {
    for (const baud of bauds) {
      for (const protocol of PROTOCOLS.filter((candidate) => options.protocols.includes(candidate))) {
        if (protocol === "rtu" && parseFormat(format).dataBits < 8) continue;
        if (protocol !== "dcon") dialects.push({ baud, format, protocol, checksum: false });
        for (const endChar of protocol === "dcon" ? endChars : []) {
          for (const checksum of [false, true].filter((candidate) => options.checksums.includes(candidate))) {
            dialects.push({ baud, format, protocol, checksum, ...(endChar === "cr" ? {} : { endChar }) });
          }
        }
      }
    }
  }
  return dialects;
}

function sweepOf(
  stage: Stage,
  dialect: Dialect,
  addresses: number[],
  options: SearchOptions,
  latencyMs: number,
): Sweep {
  const fast = options.pace === "fast" && dialect.endChar !== "none" && addresses.length > 2;
  const probe = identityProbe({ ...dialect, address: 1 });
  const probeMs = fast
    ? wireTimeMs(probe.request.length, dialect) + unansweredGapMs(dialect, dialect.protocol)
    : replyWindowMs({ ...probe, timeoutMs: options.timeoutMs }, latencyMs);
  // Timers round up to the next millisecond.
  return { stage, dialect, addresses, fast, probeMs: probeMs + 1 };
}

function expectedLatencyMs(port: string): number {
  if (!isNetworkPort(port)) return USB_LATENCY_MS;
  // Not `parseNetworkPort`: a malformed name is for the port to report when it is opened.
  return Number(/[?&]latency=(\d+)/.exec(port)?.[1] ?? BASE_LATENCY_MS);
}

function bandOf(address: number): Stage {
  if (address <= 1) return "first";
  return address <= LAST_LOW_ADDRESS ? "low" : "rest";
}

/** Every place in the range exactly once, the likely ones first. `lastSeen` has the most recent first. */
export function planSweeps(options: SearchOptions, port: string, lastSeen: readonly Connection[] = []): Sweep[] {
  const addresses = ALL_ADDRESSES.filter((address) => options.addresses.includes(address));
  const open = new Map<string, { dialect: Dialect; left: Set<number> }>();
  for (const dialect of dialectsOf(options, port)) {
    // Modbus keeps 0 for broadcasts, and reserves what is above 247.
    const usable = addresses.filter((address) => dialect.protocol === "dcon" || (address >= 1 && address <= 247));
    open.set(dialectKey(dialect), { dialect, left: new Set(usable) });
  }

  const slowKey = dialectKey(NEW_TM_752N);
  const seeksNewConverter = options.bauds.includes(NEW_TM_752N.baud) && options.protocols.includes("dcon");
  if (seeksNewConverter && !open.has(slowKey)) {
    const seen = lastSeen.filter((place) => dialectKey(place) === slowKey).map((place) => place.address);
    const worthIt = (address: number): boolean =>
      addresses.length <= SMALL_RANGE || address <= 1 || seen.includes(address);
    open.set(slowKey, { dialect: NEW_TM_752N, left: new Set(addresses.filter(worthIt)) });
  }

  const sweeps: Sweep[] = [];
  const take = (stage: Stage, key: string, wanted: (address: number) => boolean): void => {
    const entry = open.get(key);
    const taken = [...(entry?.left ?? [])].filter(wanted);
    if (!entry || taken.length === 0) return;
    for (const address of taken) entry.left.delete(address);
    sweeps.push(sweepOf(stage, entry.dialect, taken, options, expectedLatencyMs(port)));
  };

  const recent = lastSeen.filter(
    (place) => place.endChar !== "none" && open.get(dialectKey(place))?.left.has(place.address),
  );
  const likely = [...recent.slice(0, RECENT_BEFORE_FACTORY), ...FACTORY_PLACES, ...recent.slice(RECENT_BEFORE_FACTORY)];
  for (const place of likely) take("likely", dialectKey(place), (address) => address === place.address);
  // Its three seconds come early only where the low addresses would keep it waiting much longer.
  take(open.size > MANY_DIALECTS ? "likely" : "slow", slowKey, (address) => address <= 1);
  for (const place of lastSeen) {
    if (place.endChar === "none") take("slow", dialectKey(place), (address) => address === place.address);
  }
  for (const band of ["first", "low", "rest"] as const) {
    for (const [key, { dialect }] of open) {
      if (dialect.endChar !== "none") take(band, key, (address) => bandOf(address) === band);
    }
  }
  for (const key of open.keys()) take("rest", key, () => true);
  const rank = (sweep: Sweep): number => ["likely", "first", "low", "slow", "rest"].indexOf(sweep.stage);
  return joinFastSweeps(sweeps.sort((left, right) => rank(left) - rank(right)));
}

/** A fast sweep ends by waiting for replies, which is wasted when the next one only carries on. */
function joinFastSweeps(sweeps: readonly Sweep[]): Sweep[] {
  const joined: Sweep[] = [];
  for (const sweep of sweeps) {
    const last = joined.at(-1);
    if (last?.fast && sweep.fast && last.dialect === sweep.dialect) last.addresses.push(...sweep.addresses);
    else joined.push(sweep);
  }
  return joined;
}

export function sweepMs({ addresses, probeMs, dialect, fast }: Sweep): number {
  if (addresses.length === 0) return 0;
  const leadInMs = dialect.endChar === "none" ? SURE_SILENCE_MS : 0;
  const leadOutMs = fast ? replyWindowMs(identityProbe({ ...dialect, address: 1 }), USB_LATENCY_MS) : 0;
  return leadInMs + addresses.length * probeMs + leadOutMs;
}

export function totalMs(sweeps: readonly Sweep[]): number {
  return sweeps.reduce((sum, sweep) => sum + sweepMs(sweep), 0);
}

/**
 * Takes the next sweep off the list. Modules on one bus tend to share their settings, so those of a module already
 * found go first, unless the low addresses of all the others take less time than they would.
 */
export function takeNextSweep(sweeps: Sweep[], proven: ReadonlySet<string>): Sweep | undefined {
  const isProven = (sweep: Sweep): boolean => sweep.dialect.endChar !== "none" && proven.has(dialectKey(sweep.dialect));
  const promising = sweeps.find(isProven);
  if (!promising || sweeps[0]?.stage === "likely") return sweeps.shift();
  const low = sweeps.filter((sweep) => sweep.stage === "first" || sweep.stage === "low");
  if (promising.stage === "rest" && low.length > 0 && totalMs(low) < sweepMs(promising)) return sweeps.shift();
  // A converter would forward a Modbus ASCII probe to its device, so DCON has to find the converters first.
  const converterSweep =
    promising.dialect.protocol === "ascii" &&
    sweeps.find(
      ({ stage, dialect }) =>
        stage === promising.stage &&
        dialect.protocol === "dcon" &&
        dialect.endChar !== "none" &&
        dialect.baud === promising.dialect.baud &&
        dialect.format === promising.dialect.format,
    );
  return sweeps.splice(sweeps.indexOf(converterSweep || promising), 1)[0];
}

/** How long the whole search takes on an empty bus. Ports are searched side by side. */
export function estimateSearchMs(options: SearchOptions): number {
  return Math.max(0, ...options.ports.map((port) => totalMs(planSweeps(options, port))));
}

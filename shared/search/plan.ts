import { ALL_ADDRESSES } from "../bus/address-list.ts";
import { BASE_LATENCY_MS } from "../bus/links/socket-link.ts";
import { type Dialect, identityProbe } from "../bus/probe.ts";
import { replyWindowMs, SURE_SILENCE_MS, USB_LATENCY_MS, unansweredGapMs } from "../bus/timing.ts";
import { hasFixedLineSettings, isModbusTcpPort, isNetworkPort } from "../lan/network-port.ts";
import {
  type Connection,
  INIT_CONNECTION,
  isModbusAddress,
  PROTOCOLS,
  parseFormat,
  STANDARD_BAUDS,
  STANDARD_FORMATS,
  wireTimeMs,
} from "../protocols/connection.ts";
import { readRequest } from "../protocols/modbus.ts";
import { TABLES } from "../protocols/register-tables.ts";
import type { SearchOptions } from "./options.ts";

/** `likely` runs first. `first`, `low` and `rest` are bands of addresses; `slow` looks for factory-new converters. */
export type Stage = "likely" | "first" | "low" | "slow" | "rest";

/** Addresses to try with one set of line settings. */
export interface Sweep {
  stage: Stage;
  dialect: Dialect;
  addresses: number[];
  fast: boolean;
  /** A Modbus read to send instead of the identity query. */
  read?: Uint8Array;
  /** The expected time for an empty address. */
  probeMs: number;
  /** How long after the usual wait a reply is still listened for. */
  slowReplyMs: number;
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
/** A gateway keeps us waiting for as long as it waits for the device. */
export const SLOW_REPLY_MS = { careful: 340, fast: 100, gateway: 1200 };
const LAST_LOW_ADDRESS = 16;
/** Few enough that the factory settings are still reached within a second. */
const RECENT_BEFORE_FACTORY = 3;
const MANY_DIALECTS = 16;
const FACTORY_PLACES: Connection[] = [
  INIT_CONNECTION,
  { ...INIT_CONNECTION, address: 1, protocol: "rtu" },
  { ...INIT_CONNECTION, address: 1 },
];
const NO_END_CHAR = { format: "N81", protocol: "dcon", checksum: false, endChar: "none" } as const;
/** Where converters leave the factory with no end character. Each probe there takes over a second. */
const NEW_CONVERTERS: readonly { dialect: Dialect; addresses: readonly number[]; anyOfFew: boolean }[] = [
  // A tM-752N, which is at 1 in its manual's examples.
  { dialect: { ...NO_END_CHAR, baud: 115200 }, addresses: [0, 1], anyOfFew: true },
  // An I-752N with firmware 3, by one edition of its manual.
  { dialect: { ...NO_END_CHAR, baud: 9600 }, addresses: [1], anyOfFew: false },
];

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
  if (isModbusTcpPort(port)) {
    const dialect = { baud: Math.min(...options.bauds), format: "N81", protocol: "rtu", checksum: false } as const;
    return options.protocols.includes("rtu") ? [dialect] : [];
  }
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

function sweepOf(stage: Stage, dialect: Dialect, addresses: number[], options: SearchOptions, port: string): Sweep {
  const fast = options.pace === "fast" && dialect.endChar !== "none" && addresses.length > 2 && !isModbusTcpPort(port);
  const probe = identityProbe({ ...dialect, address: 1 });
  const probeMs = fast
    ? wireTimeMs(probe.request.length, dialect) + unansweredGapMs(dialect, dialect.protocol)
    : replyWindowMs({ ...probe, timeoutMs: options.timeoutMs }, expectedLatencyMs(port));
  // Timers round up to the next millisecond.
  return { stage, dialect, addresses, fast, probeMs: probeMs + 1, slowReplyMs: slowReplyMs(options, port) };
}

function slowReplyMs({ pace, timeoutMs }: SearchOptions, port: string): number {
  if (timeoutMs !== undefined) return 0;
  return SLOW_REPLY_MS[isModbusTcpPort(port) ? "gateway" : pace];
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
    const takesAll = dialect.protocol === "dcon" || isModbusTcpPort(port);
    const usable = addresses.filter((address) => takesAll || isModbusAddress(address));
    open.set(dialectKey(dialect), { dialect, left: new Set(usable) });
  }

  const readSweeps = [...open.values()].flatMap(({ dialect, left }) =>
    (dialect.protocol === "dcon" || left.size === 0 ? [] : (options.reads ?? [])).map(({ table, offset }) => ({
      ...sweepOf("rest", dialect, [...left], { ...options, pace: "careful" }, port),
      read: readRequest(TABLES[table].readCode, offset, 1),
    })),
  );

  const seeksConverters = options.protocols.includes("dcon") && !isModbusTcpPort(port);
  for (const { dialect, addresses: usual, anyOfFew } of seeksConverters ? NEW_CONVERTERS : []) {
    const key = dialectKey(dialect);
    if (open.has(key) || !options.bauds.includes(dialect.baud)) continue;
    const seen = lastSeen.filter((place) => dialectKey(place) === key).map((place) => place.address);
    const worthIt = (address: number): boolean =>
      (anyOfFew && addresses.length <= SMALL_RANGE) || usual.includes(address) || seen.includes(address);
    open.set(key, { dialect, left: new Set(addresses.filter(worthIt)) });
  }

  const sweeps: Sweep[] = [];
  const take = (stage: Stage, key: string, wanted: (address: number) => boolean): void => {
    const entry = open.get(key);
    const taken = [...(entry?.left ?? [])].filter(wanted);
    if (!entry || taken.length === 0) return;
    for (const address of taken) entry.left.delete(address);
    sweeps.push(sweepOf(stage, entry.dialect, taken, options, port));
  };

  const recent = lastSeen.filter(
    (place) => place.endChar !== "none" && open.get(dialectKey(place))?.left.has(place.address),
  );
  const likely = [...recent.slice(0, RECENT_BEFORE_FACTORY), ...FACTORY_PLACES, ...recent.slice(RECENT_BEFORE_FACTORY)];
  // One fast sweep gets to every place soon enough.
  const isOneFastSweep = options.pace === "fast" && open.size === 1 && options.first === undefined;
  for (const place of isOneFastSweep ? [] : likely)
    take("likely", dialectKey(place), (address) => address === place.address);
  // Their seconds come early only where the low addresses would keep them waiting much longer.
  for (const { dialect, addresses: usual } of NEW_CONVERTERS) {
    take(open.size > MANY_DIALECTS ? "likely" : "slow", dialectKey(dialect), (address) => usual.includes(address));
  }
  for (const place of lastSeen) {
    if (place.endChar === "none") take("slow", dialectKey(place), (address) => address === place.address);
  }
  for (const band of ["first", "low", "rest"] as const) {
    for (const [key, { dialect }] of isOneFastSweep ? [] : open) {
      if (dialect.endChar !== "none") take(band, key, (address) => bandOf(address) === band);
    }
  }
  for (const key of open.keys()) take("rest", key, () => true);
  const rank = (sweep: Sweep): number => ["likely", "first", "low", "slow", "rest"].indexOf(sweep.stage);
  return [...joinFastSweeps(sweeps.sort((left, right) => rank(left) - rank(right))), ...readSweeps];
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

export function sweepMs({ addresses, probeMs, dialect, fast, slowReplyMs }: Sweep): number {
  if (addresses.length === 0) return 0;
  const leadInMs = dialect.endChar === "none" ? SURE_SILENCE_MS : 0;
  const leadOutMs = fast ? replyWindowMs(identityProbe({ ...dialect, address: 1 }), USB_LATENCY_MS) + slowReplyMs : 0;
  return leadInMs + addresses.length * probeMs + leadOutMs;
}

/** Whether a slow reply to the one sweep would be lost in the next, so that it has to be waited for. */
export function cutsOff(sweep: Sweep, next: Sweep | undefined): boolean {
  return !next || next.fast || next.dialect.baud !== sweep.dialect.baud || next.dialect.format !== sweep.dialect.format;
}

export function totalMs(sweeps: readonly Sweep[]): number {
  return sweeps.reduce((sum, sweep, index) => {
    const waitsOut = !sweep.fast && sweep.dialect.endChar !== "none" && cutsOff(sweep, sweeps[index + 1]);
    return sum + sweepMs(sweep) + (waitsOut ? sweep.slowReplyMs : 0);
  }, 0);
}

/**
 * Takes the next sweep off the list. Modules on one bus tend to share their settings, so those of a module already
 * found go first, unless the low addresses of all the others take less time than they would.
 */
export function takeNextSweep(sweeps: Sweep[], proven: ReadonlySet<string>): Sweep | undefined {
  const isProven = (sweep: Sweep): boolean =>
    !sweep.read && sweep.dialect.endChar !== "none" && proven.has(dialectKey(sweep.dialect));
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

import type { IoReading } from "../devices/io.ts";
import { parseReference } from "../devices/mapped/files/addresses.ts";
import type { MapValue, RegisterMap } from "../devices/mapped/register-map.ts";
import { PROTOCOLS } from "../protocols/connection.ts";
import { TABLES } from "../protocols/register-tables.ts";
import { decodeChannels, decodeMap, heardModels } from "./decode.ts";
import { findingsOf, PATTERN } from "./findings.ts";
import { type Identity, identityAt, type KnownModule } from "./knowledge.ts";
import { type Place, placeKey } from "./pairer.ts";
import type { ModuleReport, MonitorReport } from "./report.ts";
import type { Station } from "./station.ts";
import type { Survey } from "./survey.ts";
import { decodedRows, isStale, rawRows, type ValueRow } from "./value-rows.ts";

export interface ModuleValues extends Place {
  /** In engineering units. */
  decoded: ValueRow[];
  raw: ValueRow[];
  /** The keys of the settings that would turn raw values into engineering units. */
  missing: string[];
}

export interface ValueQuery {
  only?: Place;
  withRaw?: boolean;
  /** A part of a value's name or meaning. */
  filter?: string;
}

export interface ValuePage {
  rows: ValueRow[];
  hasMore: boolean;
  /** As in `ModuleValues`, where only one module was asked for. */
  missing: string[];
}

const PAGE_ROWS = 200;

const round = (value: number, decimals: number): number => Number(value.toFixed(decimals));

function stateOf({ answers, unanswered, damaged, silencesInARow }: Station): ModuleReport["state"] {
  if (answers > 0) return silencesInARow >= PATTERN ? "stopped" : "answers";
  return unanswered + damaged > 0 ? "never" : "waiting";
}

/** From a number like 40001. */
function bareRegister(name: string): MapValue | undefined {
  const place = /^\d{5,6}$/.test(name) ? parseReference(name) : undefined;
  return place && { name, ...place, type: TABLES[place.table].bits ? "bool" : "uint16", access: "r" };
}

function moduleReport(station: Station, { model, source, label }: Identity): ModuleReport {
  const { address, protocol, checksum, requests, replies, refusals, unanswered, damaged, answers, latency } = station;
  return {
    address,
    protocol,
    checksum,
    requests,
    replies,
    refusals,
    unanswered,
    damaged,
    latencyMs: answers > 0 ? round(latency.sumMs / answers, 1) : null,
    slowestMs: answers > 0 ? round(latency.mostMs, 1) : null,
    state: stateOf(station),
    model: model?.name ?? null,
    modelSource: source,
    label,
  };
}

/** A survey, seen in the light of what the project and the user know. */
export class Analysis {
  readonly survey: Survey;
  readonly #known: readonly KnownModule[];

  constructor(survey: Survey, known: readonly KnownModule[]) {
    this.survey = survey;
    this.#known = known;
  }

  async report(): Promise<MonitorReport> {
    const { survey } = this;
    const stations = await Promise.all(
      this.#stations().map(async (station) => ({ station, identity: await this.#identity(station) })),
    );
    const { settings, startedAt, now, frames, damaged, broadcasts, unpaired } = survey;
    const load = (share: number): number | null => (settings.baud === null ? null : round(share, 3));
    const cycleMs = survey.cycleMs();
    return {
      ...settings,
      startedAt: Math.round(startedAt),
      seconds: round((now - startedAt) / 1000, 1),
      frames,
      damaged,
      broadcasts,
      unpaired,
      cycleMs: cycleMs === null ? null : round(cycleMs, 1),
      load: load(survey.load.overall(startedAt, now)),
      recentLoad: load(survey.load.recent(startedAt, now)),
      modules: stations.map(({ station, identity }) => moduleReport(station, identity)),
      findings: findingsOf(survey, stations, this.#known),
    };
  }

  /** Of every module, and then of the Modbus broadcasts, as address 0. */
  async values(): Promise<ModuleValues[]> {
    const all: ModuleValues[] = [];
    for await (const module of this.#eachModule()) all.push(module);
    return all;
  }

  /** A screenful, at a cost that does not grow with the bus. Raw values are left out where all is decoded. */
  async valuePage({ only, withRaw, filter = "" }: ValueQuery): Promise<ValuePage> {
    const wanted = filter.trim().toLowerCase();
    const page: ValuePage = { rows: [], hasMore: false, missing: [] };
    for await (const { decoded, raw, missing } of this.#eachModule(only)) {
      const rows = withRaw || decoded.length === 0 || missing.length > 0 ? [...decoded, ...raw] : decoded;
      const found = rows.filter(({ name, meaning = "" }) => `${name} ${meaning}`.toLowerCase().includes(wanted));
      page.hasMore = page.rows.length + found.length > PAGE_ROWS;
      page.rows.push(...found.slice(0, PAGE_ROWS - page.rows.length));
      if (only) page.missing = missing;
      if (page.hasMore) break;
    }
    return page;
  }

  /**
   * What is fresh of a module's channels, with a hole for each of the others. With a `name`, only that value: one of
   * the register map, or a register by its number. Undefined if the module does not answer.
   */
  async reading(place: Place, name?: string, map?: RegisterMap): Promise<IoReading | undefined> {
    const { now, stations } = this.survey;
    const station = stations.get(placeKey(place));
    if (!station || stateOf(station) !== "answers") return undefined;
    const identity = await this.#identity(station);
    if (name !== undefined) {
      const mapped = (identity.model?.map ?? map)?.values.find((value) => value.name === name) ?? bareRegister(name);
      const [heard] = decodeMap(station, { values: mapped ? [mapped] : [] });
      return { values: heard && !isStale(station, [heard.from], now) ? [heard.value] : [] };
    }
    const reading: IoReading = {};
    for (const decoded of Object.values((await decodeChannels(station, identity)).parts)) {
      if (!isStale(station, decoded.from, now)) Object.assign(reading, decoded.reading);
    }
    return reading;
  }

  async *#eachModule(only?: Place): AsyncGenerator<ModuleValues> {
    const { now, toAll } = this.survey;
    for (const station of this.#stations()) {
      if (only && placeKey(only) !== placeKey(station)) continue;
      const identity = await this.#identity(station);
      const channels = await decodeChannels(station, identity);
      yield {
        address: station.address,
        protocol: station.protocol,
        decoded: decodedRows(station, identity.model, channels, now),
        raw: rawRows(station, station.values, identity.model, now),
        missing: channels.missing,
      };
    }
    if (only || toAll.registers.size === 0) return;
    const everybody = { address: 0, protocol: "rtu" } as const;
    const raw = rawRows({ ...everybody, silencesInARow: 0 }, toAll, undefined, now);
    yield { ...everybody, decoded: [], raw, missing: [] };
  }

  #stations(): Station[] {
    return [...this.survey.stations.values()].sort(
      (left, right) =>
        left.address - right.address || PROTOCOLS.indexOf(left.protocol) - PROTOCOLS.indexOf(right.protocol),
    );
  }

  async #identity(station: Station): Promise<Identity> {
    return identityAt(this.#known, station, await heardModels(station));
  }
}

import type { IoReading } from "../devices/io.ts";
import type { RegisterMap } from "../devices/mapped/register-map.ts";
import { PROTOCOLS } from "../protocols/connection.ts";
import { decodeChannels, decodeMap, HEARD_PARTS, heardModel } from "./decode.ts";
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

const round = (value: number, decimals: number): number => Number(value.toFixed(decimals));

function stateOf({ answers, unanswered, damaged, silencesInARow }: Station): ModuleReport["state"] {
  if (answers > 0) return silencesInARow >= PATTERN ? "stopped" : "answers";
  return unanswered + damaged > 0 ? "never" : "waiting";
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

  /** Of one module, or of all and then of the Modbus broadcasts, as address 0. */
  async values(only?: Place): Promise<ModuleValues[]> {
    const { now, toAll } = this.survey;
    const all: ModuleValues[] = [];
    for (const station of this.#stations()) {
      if (only && placeKey(only) !== placeKey(station)) continue;
      const identity = await this.#identity(station);
      const channels = await decodeChannels(station, identity);
      all.push({
        address: station.address,
        protocol: station.protocol,
        decoded: decodedRows(station, identity.model, channels, now),
        raw: rawRows(station, station.values, identity.model, now),
        missing: channels.missing,
      });
    }
    if (only || toAll.registers.size === 0) return all;
    const everybody = { address: 0, protocol: "rtu" } as const;
    const raw = rawRows({ ...everybody, silencesInARow: 0 }, toAll, undefined, now);
    return [...all, { ...everybody, decoded: [], raw, missing: [] }];
  }

  /**
   * What is fresh of a module's channels, with a hole for each of the others. `values` are those of `map`. Undefined if the
   * module has not been heard, or has stopped answering.
   */
  async reading(place: Place, map?: RegisterMap): Promise<IoReading | undefined> {
    const { now, stations } = this.survey;
    const station = stations.get(placeKey(place));
    if (!station || stateOf(station) !== "answers") return undefined;
    const identity = await this.#identity(station);
    const { parts } = await decodeChannels(station, identity);
    const reading: IoReading = {};
    for (const part of HEARD_PARTS) {
      const decoded = parts[part];
      if (decoded && !isStale(station, decoded.from, now)) Object.assign(reading, decoded.reading);
    }
    const named = map ?? identity.model?.map;
    if (!named) return reading;
    const values = decodeMap(station, named).flatMap((heard) =>
      heard && !isStale(station, [heard.from], now) ? heard.value : [],
    );
    return { ...reading, values };
  }

  #stations(): Station[] {
    return [...this.survey.stations.values()].sort(
      (left, right) =>
        left.address - right.address || PROTOCOLS.indexOf(left.protocol) - PROTOCOLS.indexOf(right.protocol),
    );
  }

  async #identity(station: Station): Promise<Identity> {
    return identityAt(this.#known, station, await heardModel(station));
  }
}

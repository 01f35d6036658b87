import type { TrafficEntry } from "../bus/traffic.ts";
import { bytesToHex, printable } from "../bytes.ts";
import type { FoundModule } from "../devices/found-module.ts";
import { type ExplainedRequest, explainFrame, moduleAt } from "../devices/meaning/frames.ts";
import { writeCsv } from "../files/csv.ts";
import { encodeRtu } from "../protocols/modbus-rtu.ts";
import { decodeTcp } from "../protocols/modbus-tcp.ts";

export const MOST_TRAFFIC_ROWS = 100_000;
/** Long frames fill the log sooner than its rows do. */
const MOST_CHARACTERS = 20_000_000;

export interface TrafficRow extends Pick<TrafficEntry, "time" | "port" | "direction"> {
  /** Counts up through the life of the log. */
  id: number;
  /** Text for a text protocol, and otherwise hex. */
  data: string;
  meaning: string;
  problem: boolean;
}

export interface TrafficFilter {
  text: string;
  show: "all" | "sent" | "received" | "problems";
  /** Gives a meaning as it is shown. The text is looked for in that too. */
  translate?(meaning: string): string;
}

export const DIRECTION_LABELS = { sent: "Sent", received: "Received", note: "Note" } as const;

const ROUTINE_NOTE = /^(Opened|Closed)/;
const BAD_REPLY = /^(Refused|Ignored|Wrong|Not |Unexpected|Does not|From another)/;

function fromHex(digits: string): Uint8Array {
  const bytes = new Uint8Array(digits.length >> 1);
  for (let index = 0; index < bytes.length; index++) {
    bytes[index] = Number.parseInt(digits.slice(index * 2, index * 2 + 2), 16);
  }
  return bytes;
}

/** Bytes of no known protocol count as text when all of them are. */
export function showBytes(bytes: Uint8Array, protocol: TrafficEntry["protocol"]): string {
  const isText = (): boolean => bytes.every((byte) => (byte >= 0x20 && byte < 0x7f) || byte === 10 || byte === 13);
  const asText = protocol === "dcon" || protocol === "ascii" || (protocol !== "rtu" && isText());
  return asText ? printable(bytes) : bytesToHex(bytes);
}

function matcher({ text, show, translate }: TrafficFilter): (row: TrafficRow) => boolean {
  const wanted = text.trim();
  const pattern = new RegExp(wanted.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"), "i");
  const hasText = ({ data, meaning, port }: TrafficRow): boolean =>
    pattern.test(data) ||
    pattern.test(meaning) ||
    pattern.test(port) ||
    (!!translate && pattern.test(translate(meaning)));
  return (row) =>
    (show === "all" || (show === "problems" ? row.problem : row.direction === show)) && (wanted === "" || hasText(row));
}

export function filterRows(rows: readonly TrafficRow[], filter: TrafficFilter): TrafficRow[] {
  return rows.filter(matcher(filter));
}

/** The latest traffic in words. Its lists are replaced, never changed, so one can be kept as a snapshot. */
export class TrafficLog {
  rows: readonly TrafficRow[] = [];
  /** Those that pass the filter. */
  matches: readonly TrafficRow[] = [];
  #passes = matcher({ text: "", show: "all" });
  #characters = 0;
  #nextId = 0;
  readonly #requests = new Map<string, ExplainedRequest | undefined>();

  /** Frames are explained now, by the modules as they are listed now. */
  add(entries: readonly TrafficEntry[], modules: readonly FoundModule[]): void {
    const added = entries.map((entry) => this.#toRow(entry, modules));
    const rows = this.rows.concat(added);
    for (const row of added) this.#characters += row.data.length + row.meaning.length;
    let dropped = 0;
    while (rows.length - dropped > MOST_TRAFFIC_ROWS || this.#characters > MOST_CHARACTERS) {
      const row = rows[dropped++];
      this.#characters -= row ? row.data.length + row.meaning.length : this.#characters;
    }
    rows.splice(0, dropped);
    this.rows = rows;

    const firstId = rows[0]?.id ?? this.#nextId;
    const matches = this.matches.concat(added.filter(this.#passes));
    const firstKept = matches.findIndex(({ id }) => id >= firstId);
    matches.splice(0, firstKept < 0 ? matches.length : firstKept);
    this.matches = matches;
  }

  setFilter(filter: TrafficFilter): void {
    this.#passes = matcher(filter);
    this.matches = this.rows.filter(this.#passes);
  }

  clear(): void {
    this.rows = [];
    this.matches = [];
    this.#characters = 0;
  }

  #toRow(entry: TrafficEntry, modules: readonly FoundModule[]): TrafficRow {
    const { time, port, direction, note } = entry;
    const shown = fromHex(entry.bytes);
    // Modbus TCP says the same as RTU, in another envelope.
    const unwrapped = entry.protocol === "modbus-tcp" ? decodeTcp(shown) : undefined;
    const bytes = unwrapped ? encodeRtu(unwrapped.address, unwrapped.pdu) : shown;
    const protocol = entry.protocol === "modbus-tcp" ? "rtu" : entry.protocol;
    const onBus = protocol !== "raw" && protocol !== "t2";
    let meaning = note ?? "";
    let problem = direction === "note" && !ROUTINE_NOTE.test(meaning);
    if (direction === "sent") {
      const request = onBus
        ? explainFrame(protocol, bytes, (address) => moduleAt(modules, { port, protocol, address }))
        : undefined;
      this.#requests.set(port, request);
      meaning ||= request?.meaning ?? "";
    } else if (direction === "received" && onBus) {
      // The line notes what is wrong with bytes that it could not use as the reply.
      meaning ||= this.#requests.get(port)?.explainReply(bytes) ?? "";
      problem = note !== undefined || BAD_REPLY.test(meaning);
    }
    return { id: this.#nextId++, time, port, direction, data: showBytes(shown, protocol), meaning, problem };
  }
}

const HEADINGS = ["time", "port", "direction", "data", "meaning"];

function cellsOf({ time, port, direction, data, meaning }: TrafficRow): string[] {
  return [new Date(time).toISOString(), port, direction, data, meaning];
}

export function trafficAsCsv(rows: readonly TrafficRow[]): string {
  return writeCsv([HEADINGS, ...rows.map(cellsOf)]);
}

/** For a message or a report. */
export function trafficAsText(rows: readonly TrafficRow[]): string {
  return rows
    .map((row) =>
      cellsOf(row)
        .join("  ")
        .replace(/\p{Cc}/gu, " ")
        .trimEnd(),
    )
    .join("\n");
}

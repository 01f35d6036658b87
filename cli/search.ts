import type { Command } from "commander";
import { parseAddressList } from "../shared/bus/address-list.ts";
import { type ErrorReport, MultidropError, stoppedError, toReport } from "../shared/errors.ts";
import { hasFixedLineSettings } from "../shared/lan/network-port.ts";
import {
  END_CHARS,
  type EndChar,
  PROTOCOLS,
  STANDARD_BAUDS,
  STANDARD_FORMATS,
} from "../shared/protocols/connection.ts";
import type { SearchOptions, SearchResult } from "../shared/search/options.ts";
import { parseProbeReads } from "../shared/search/probe-reads.ts";
import {
  baudOption,
  booleanOption,
  choiceOption,
  endCharOption,
  formatOption,
  integerOption,
  protocolOption,
  timeoutOption,
} from "./parse.ts";
import type { Run } from "./run.ts";
import { addGapOption } from "./target.ts";

export interface ScanOptions {
  port?: string[];
  baud?: string;
  protocol: string;
  checksum: string;
  format: string;
  endChar: string;
  address: string;
  first?: string;
  pace: string;
  timeout?: string;
  probe?: string;
  force?: boolean;
}

export function addScanOptions(command: Command): Command {
  const collect = (text: string, earlier: string[] = []): string[] => [...earlier, ...text.split(",").filter(Boolean)];
  return addGapOption(command)
    .option(
      "--port <ports>",
      "COM3, /dev/ttyUSB0, demo, or tcp://, udp://, rfc2217:// or modbus-tcp://host:port; several run at once",
      collect,
    )
    .option("--baud <list>", "baud rates, or all for 1200 to 115200 (default: 9600,115200)")
    .option("--protocol <list>", "dcon, rtu, ascii or all", "all")
    .option("--checksum <list>", "DCON checksum: off, on or both", "both")
    .option("--format <list>", "N81, E71 and the like, or all for N81,N82,E81,O81", "N81")
    .option("--end-char <list>", "converters' end characters: cr, crlf, lf, lfcr, none or all", "cr")
    .option("--address <list>", "addresses and ranges, like 1-32,40", "all")
    .option("--first <count>", "stop after this many modules")
    .option("--pace <pace>", "careful, or fast, which can collide with replies: not for a bus in production", "careful")
    .option("--timeout <ms>", "wait per probe (default: computed from the baud rate)")
    .option(
      "--probe <list>",
      "for other makers' Modbus devices that ignore the name query: common, or registers like 40101,30001",
    )
    .option("--force", "search on when another master is heard, although that disturbs it");
}

function listOption<Item>(text: string, all: readonly Item[], parse: (item: string) => Item): Item[] {
  const items = text.split(",").map((item) => item.trim());
  return [...new Set(items.flatMap((item) => (/^(all|both)$/i.test(item) ? all : [parse(item)])))];
}

export function parseScanOptions(options: ScanOptions): SearchOptions {
  const ports = options.port ?? [];
  if (ports.length === 0) {
    throw new MultidropError(
      "usage",
      "--port is missing.",
      "List the ports with `multidrop ports`, or try --port demo.",
    );
  }
  const usualBauds = ports.every(hasFixedLineSettings) ? "9600" : "9600,115200";
  return {
    ports,
    bauds: listOption<number>(options.baud ?? usualBauds, STANDARD_BAUDS, baudOption),
    formats: listOption<string>(options.format, STANDARD_FORMATS, formatOption),
    protocols: listOption(options.protocol, PROTOCOLS, protocolOption),
    checksums: listOption(options.checksum, [false, true], (text) => booleanOption("--checksum", text)),
    endChars: listOption(options.endChar, Object.keys(END_CHARS) as EndChar[], endCharOption),
    addresses: parseAddressList(options.address),
    pace: choiceOption("--pace", options.pace, ["careful", "fast"]),
    first: options.first === undefined ? undefined : integerOption("--first", options.first, 1, 100_000),
    timeoutMs: timeoutOption(options.timeout),
    reads: parseProbeReads(options.probe ?? ""),
    force: options.force,
  };
}

/** Searches, with progress, finds and warnings on standard error. Ctrl+C stops it. */
export async function runSearch(run: Run, options: SearchOptions): Promise<SearchResult> {
  const { api } = run;
  const subscriptions = [
    api.on("search.progress", ({ fraction, remainingMs, current }) =>
      run.progress(`${Math.floor(fraction * 100)}%, ${Math.ceil(remainingMs / 1000)} s left. ${current}`),
    ),
    api.on("search.found", ({ model, target }) => {
      if (target.kind !== "bus") return;
      run.note(`Found ${model ?? "an unknown device"} at address ${target.address} on ${target.port}.`);
    }),
    api.on("search.warning", ({ port, message }) => run.warn(`${port}: ${message}`)),
  ];
  void run.interrupted.then(() => api.call("search.stop", {}));
  try {
    return await api.call("search.run", options);
  } finally {
    for (const unsubscribe of subscriptions) unsubscribe();
  }
}

/** Why a search did not cover its whole range, if it did not. */
export function searchError({ failures, stopped }: SearchResult): ErrorReport | undefined {
  const [first] = failures;
  if (!first) return stopped ? toReport(stoppedError()) : undefined;
  return { ...first.error, message: failures.map(({ error }) => error.message).join(" ") };
}

import type { Command } from "commander";
import { findModel } from "../../shared/devices/catalogue.ts";
import { ANY_DCON } from "../../shared/devices/common/numbered-family.ts";
import type { FoundModule } from "../../shared/devices/found-module.ts";
import type { BusTarget } from "../../shared/devices/target.ts";
import { isModbusTcpPort, modbusTcpAdvice } from "../../shared/lan/network-port.ts";
import { describeAddress, describeLineSettings } from "../../shared/protocols/connection.ts";
import { explainsSilence, type SearchOptions, type SearchResult } from "../../shared/search/options.ts";
import { examples, execute } from "../run.ts";
import { addScanOptions, parseScanOptions, runSearch, type ScanOptions, searchError } from "../search.ts";
import { table } from "../table.ts";

function addressesOf({ model, target }: FoundModule): number[] {
  const length = findModel(model ?? "")?.addressCount ?? 1;
  return Array.from({ length }, (_, index) => (target as BusTarget).address + index);
}

function toJson(module: FoundModule): object {
  const { port, address, baud, format, protocol, checksum, endChar = "cr" } = module.target as BusTarget;
  const { model, firmware, identity, candidates, init } = module;
  const details = { endChar, addresses: addressesOf(module), init, identity, candidates };
  return { port, address, baud, format, protocol, checksum, model, firmware, ...details };
}

function notesOf(module: FoundModule): string {
  const { model, identity, candidates, init } = module;
  const { endChar = "cr" } = module.target as BusTarget;
  const addresses = addressesOf(module);
  const named = candidates.filter((name) => name !== ANY_DCON);
  const notes = [
    init && "INIT mode",
    addresses.length > 1 && `addresses ${addresses[0]} to ${addresses.at(-1)}`,
    endChar !== "cr" && `--end-char ${endChar}`,
    !model && (identity ? `calls itself ${identity}` : "gives no name"),
    !model && named.length > 0 && `may be ${named.join(" or ")}`,
    !model && named.length < candidates.length && "--model dcon can change its address",
  ];
  return notes.filter(Boolean).join("; ");
}

function describeNothing(time: string, { ports, protocols, reads = [] }: SearchOptions): string {
  const asksModbus = protocols.some((protocol) => protocol !== "dcon");
  return [
    `No module answered in ${time}.`,
    !ports.every(isModbusTcpPort) &&
      "Check the power and that D+ and D- are not swapped, or try --baud all --format all.",
    asksModbus && reads.length === 0 && "Other makers' devices may ignore the name query: try --probe common.",
    asksModbus && reads.length > 0 && "If you know a register that the device has, probe that: --probe 40101.",
    ...(asksModbus ? ports.map(modbusTcpAdvice) : []),
  ]
    .filter(Boolean)
    .join(" ");
}

function describeHeard({ heard }: SearchResult, { force }: SearchOptions): string {
  const rows = heard.map((place) => [
    place.port,
    describeAddress(place.address),
    describeLineSettings(place),
    String(place.requests),
    String(place.replies),
  ]);
  const advice = force ? "" : "\n\nUse `multidrop monitor`, stop that master, or search on regardless with --force.";
  return `Heard from the other master:\n${table(["Port", "Address", "Line", "Requests", "Replies"], rows)}${advice}`;
}

function describe(result: SearchResult, options: SearchOptions): string {
  const parts = [
    describeModules(result, options),
    ...(result.heard.length > 0 ? [describeHeard(result, options)] : []),
  ];
  return parts.join("\n\n");
}

function describeModules({ modules, elapsedMs, warnings }: SearchResult, options: SearchOptions): string {
  const time = `${(elapsedMs / 1000).toFixed(1)} s`;
  if (modules.length === 0)
    return explainsSilence(warnings) ? `No module was identified in ${time}.` : describeNothing(time, options);
  const rows = modules.map((module) => {
    const { port, address, baud, format, protocol, checksum } = module.target as BusTarget;
    const check = protocol === "dcon" ? (checksum ? "on" : "off") : null;
    const model = module.model ?? "unknown";
    const line = isModbusTcpPort(port) ? ["tcp", null, null] : [protocol, baud, format];
    return [port, describeAddress(address), model, module.firmware, ...line, check, notesOf(module)];
  });
  const headings = ["Port", "Address", "Model", "Firmware", "Protocol", "Baud", "Format", "Checksum", "Notes"];
  return `${table(headings, rows)}\n\n${modules.length} found in ${time}.`;
}

export function addScanCommand(program: Command): void {
  addScanOptions(program.command("scan").description("search RS-485 lines for modules; changes nothing"))
    .addHelpText(
      "after",
      examples(
        "scan --port demo --address 0-20",
        "scan --port COM3,COM4 --baud 9600 --protocol rtu --pace fast",
        "scan --port /dev/ttyUSB0 --baud all --format all --first 1",
        "scan --port COM3 --baud 19200 --format E81 --protocol rtu --probe common",
      ),
    )
    .action((options: ScanOptions, command: Command) =>
      execute(command, async (run) => {
        const wanted = parseScanOptions(options);
        const result = await runSearch(run, wanted);
        const error = searchError(result);
        const warnings = result.warnings.map(({ port, message }) => `${port}: ${message}`);
        const json = {
          modules: result.modules.map(toJson),
          warnings,
          warningDetails: result.warnings,
          heard: result.heard,
          elapsedMs: result.elapsedMs,
        };
        return { json, text: error && result.modules.length === 0 ? "" : describe(result, wanted), error };
      }),
    );
}

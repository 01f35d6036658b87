import type { ModuleValues } from "../../shared/monitor/analysis.ts";
import { describeFormat, type MonitorReport } from "../../shared/monitor/report.ts";
import type { ValueRow } from "../../shared/monitor/value-rows.ts";
import { describeAddress, PROTOCOL_LABELS } from "../../shared/protocols/connection.ts";
import { table } from "../table.ts";

function summary(report: MonitorReport): string {
  const { baud, frames, damaged, seconds, cycleMs, load } = report;
  return [
    baud === null ? "The baud rate is not known: the serial server sets it." : `${baud} baud.`,
    describeFormat(report),
    `\nFrames: ${frames} in ${seconds} s. Damaged: ${damaged}.`,
    cycleMs !== null && `Cycle: ${cycleMs} ms.`,
    load !== null && `Load: ${Math.round(load * 100)}%.`,
  ]
    .filter(Boolean)
    .join(" ")
    .replace(" \n", "\n");
}

function moduleTable({ modules }: MonitorReport): string {
  return table(
    ["Address", "Protocol", "Model", "Requests", "Replies", "Refusals", "Unanswered", "Damaged", "Latency"],
    modules.map((module) => [
      describeAddress(module.address),
      PROTOCOL_LABELS[module.protocol],
      module.label ? `${module.model} ${module.label}` : module.model,
      module.requests,
      module.replies,
      module.refusals,
      module.unanswered,
      module.damaged,
      module.latencyMs === null ? null : `${module.latencyMs} ms`,
    ]),
  );
}

function valueTable(rows: readonly ValueRow[]): string {
  return table(
    ["Address", "Value", "Latest", "By", "Meaning"],
    rows.map(({ address, name, text, stale, written, meaning = "" }) => [
      address,
      name,
      stale ? `Stale, was ${text}` : text,
      written ? "write" : "read",
      meaning,
    ]),
  );
}

export function describeMonitor(report: MonitorReport, values: readonly ModuleValues[]): string {
  const rows = values.flatMap(({ decoded, raw }) => [...decoded, ...raw]);
  const lacking = values
    .filter(({ missing }) => missing.length > 0)
    .map(
      ({ address, missing }) => `For engineering units at address ${address}, give ${missing.join(", ")}: see --help.`,
    );
  return [
    summary(report),
    report.modules.length > 0 && moduleTable(report),
    rows.length > 0 && valueTable(rows),
    lacking.join("\n"),
    report.findings.map(({ message, hint = "" }) => `- ${message} ${hint}`.trimEnd()).join("\n"),
  ]
    .filter(Boolean)
    .join("\n\n");
}

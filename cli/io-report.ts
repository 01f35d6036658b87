import type { IoResult } from "../shared/api/io.ts";
import { requireModel } from "../shared/devices/catalogue.ts";
import { channelLabel, type IoLayout } from "../shared/devices/io.ts";
import { heldOutputs } from "../shared/io/commands.ts";
import {
  describeResetFlag,
  formatAnalog,
  formatInput,
  formatMask,
  formatOhms,
  formatRange,
  isSlewing,
} from "../shared/io/format.ts";
import { table } from "./table.ts";

/** Only the parts that were read: JSON leaves the undefined ones out. */
export function ioJson({ model: _model, ai, ao, ...rest }: IoResult, withRaw = false): object {
  return {
    ...rest,
    ai: ai?.map(({ value, unit, status, ohms, unscaledType, raw }) => ({
      value,
      unit,
      status,
      ohms,
      unscaledType,
      raw: withRaw || unscaledType ? raw : undefined,
    })),
    ao: ao?.map((output) => ({
      value: output.value,
      unit: output.unit,
      unscaledType: output.unscaledType,
      ...(isSlewing(output) ? { setpoint: output.setpoint } : {}),
    })),
  };
}

/** A table of the columns that have cells. */
function columns(cells: Record<string, (string | number)[] | undefined>): string | undefined {
  const present = Object.entries(cells).filter(([, column]) => column?.length);
  const rows = present[0]?.[1]?.map((_, row) => present.map(([, column]) => column?.[row]));
  return (
    rows &&
    table(
      present.map(([heading]) => heading),
      rows,
    )
  );
}

const words = (bits: boolean[] | undefined, yes: string, no: string): string[] | undefined =>
  bits?.map((bit) => (bit ? yes : no));

function digitalTable(layout: IoLayout, kind: "di" | "do", result: IoResult): string | undefined {
  const bits = result[kind];
  const held = kind === "do" ? heldOutputs(result) : [];
  return (
    bits &&
    columns({
      [kind === "di" ? "Input" : "Output"]: bits.map((_, channel) => channelLabel(layout, kind, channel)),
      [`State (${formatMask(bits)})`]: words(bits, "on", "off"),
      Count: kind === "di" ? result.counters : undefined,
      "Latched high": words(result.latches?.[`${kind}High`], "yes", "no"),
      "Latched low": words(result.latches?.[`${kind}Low`], "yes", "no"),
      Synchronized: words(result.synchronized?.[kind], "on", "off"),
      "Held by": held.length > 0 ? bits.map((_, channel) => (held.includes(channel) ? "its alarm" : "-")) : undefined,
    })
  );
}

/** For counters that have no input's row to stand in. */
function countersTable({ counters, counterUnit = "" }: IoResult): string | undefined {
  return columns({
    Counter: counters?.map((_, channel) => `Counter${channel}`),
    Value: counters?.map((count) => `${count} ${counterUnit}`.trim()),
  });
}

function describeWatchdog({ model, watchdog }: IoResult): string | undefined {
  if (!watchdog) return undefined;
  const facts = [watchdog.enabled ? `on, ${watchdog.timeoutS} s` : "off"];
  const timedOut = requireModel(model).io?.watchdogFedByRequests
    ? "HAS TIMED OUT"
    : "TIMED OUT (clear it with --reset-watchdog)";
  facts.push(watchdog.timedOut ? timedOut : "not timed out");
  if (watchdog.timeoutCount !== undefined) facts.push(`timeouts counted: ${watchdog.timeoutCount}`);
  return `Watchdog: ${facts.join("; ")}`;
}

export function ioText(result: IoResult, withRaw = false): string {
  const { model, ai, ao, alarms, resetFlag, synchronized } = result;
  const layout = requireModel(model).io;
  return [
    model,
    layout && digitalTable(layout, "di", result),
    layout && digitalTable(layout, "do", result),
    !result.di && countersTable(result),
    columns({
      Input: ai?.map((_, channel) => `AI${channel}`),
      Value: ai?.map(formatInput),
      Raw: withRaw ? ai?.map(({ raw }) => raw ?? "-") : undefined,
      Range: ai?.map(formatRange),
      Resistance: ai?.some(({ ohms }) => ohms !== undefined)
        ? ai.map(({ ohms }) => (ohms === undefined ? "-" : formatOhms(ohms)))
        : undefined,
    }),
    columns({
      Alarm: alarms?.map((_, channel) => `AI${channel}`),
      Mode: alarms?.map(({ mode }) => mode),
      High: alarms?.map(({ high }) => (high ? "ALARM" : "clear")),
      Low: alarms?.map(({ low }) => (low ? "ALARM" : "clear")),
    }),
    columns({
      Output: ao?.map((_, channel) => `AO${channel}`),
      Value: ao?.map((output) => formatAnalog(output.value, output)),
      Setpoint: ao?.map((output) => formatAnalog(output.setpoint, output)),
      Range: ao?.map(formatRange),
    }),
    describeWatchdog(result),
    synchronized?.fresh === false && "The synchronized sample is an old one: the module missed the broadcast.",
    resetFlag !== undefined && describeResetFlag(resetFlag),
  ]
    .filter(Boolean)
    .join("\n\n");
}

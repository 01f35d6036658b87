import { MODBUS_ADDRESSES } from "../../protocols/connection.ts";
import { warnOfOutputType } from "../common/analog-outputs.ts";
import { usesModbus } from "../common/fields.ts";
import { findRange } from "../common/ranges.ts";
import { checkWatchdog, warnOfWatchdog } from "../common/watchdog.ts";
import { channelsUpTo } from "../io.ts";
import type { Problem, SettingContext, Values } from "../setting.ts";
import { hasOutputs, type Spec } from "./specs.ts";

export function checkValues(spec: Spec, context: SettingContext): Problem[] {
  const { values } = context;
  const problems: Problem[] = [];
  const address = Number(values.address);
  if (usesModbus(context) && (address < MODBUS_ADDRESSES.min || address > MODBUS_ADDRESSES.max)) {
    problems.push({ key: "address", message: `Modbus needs an address from 1 to 247, not ${address}.` });
  }
  problems.push(...checkWatchdog(context));
  for (const channel of channelsUpTo(spec.alarms)) {
    const alarm = `ai.${channel}.alarm`;
    if (values[`${alarm}.mode`] !== "off" && Number(values[`${alarm}.low`]) > Number(values[`${alarm}.high`])) {
      problems.push({ key: `${alarm}.low`, message: `The low limit of AI${channel} is above its high limit.` });
    }
  }
  return problems;
}

function inputWarnings(spec: Spec, values: Values, changes: Values, channel: number): string[] {
  const warnings: string[] = [];
  const chosen = findRange(spec.inputRanges, changes[`ai.${channel}.type`]);
  const wired = findRange(spec.inputRanges, spec.factoryTypes[channel]);
  if (spec.fixedWiring && chosen && chosen.unit !== wired?.unit) {
    const signal = wired?.unit === "mA" ? "current" : "voltage";
    warnings.push(`AI${channel} is a ${signal} input, so it cannot measure ${chosen.label}.`);
  }
  const mode = `ai.${channel}.alarm.mode`;
  if ((changes[mode] ?? "off") !== "off") {
    warnings.push(`The alarm of AI${channel} takes over DO${channel}, and may switch it at once.`);
  } else if (chosen && (values[mode] ?? "off") !== "off") {
    warnings.push(`The alarm of AI${channel} is on: check its limits against the new type.`);
  }
  return warnings;
}

export function warnOfChanges(spec: Spec, context: SettingContext, changes: Values): string[] {
  const { values } = context;
  const warnings = channelsUpTo(spec.ai).flatMap((channel) => inputWarnings(spec, values, changes, channel));
  if (usesModbus(context) && values.address === 0) {
    warnings.push("The module reports address 0, at which Modbus cannot reach it. Set its address as well.");
  }
  warnings.push(...warnOfWatchdog(context, changes, hasOutputs(spec)));
  if ("do.reverse" in changes) {
    warnings.push(
      "Reversing the outputs also reverses what the power-on and safe values, and your program's commands, do.",
    );
  }
  for (const channel of channelsUpTo(spec.ao)) {
    if (`ao.${channel}.type` in changes) warnings.push(warnOfOutputType(channel));
  }
  if (("checksum" in changes || "protocol" in changes) && values.checksum === true && usesModbus(context)) {
    warnings.push("The checksum setting belongs to DCON, and has no effect on Modbus.");
  }
  return warnings;
}

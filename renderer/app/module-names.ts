import { findModel } from "../../shared/devices/catalogue.ts";
import type { FoundModule } from "../../shared/devices/found-module.ts";
import { type BusTarget, describeTarget, mapOf, type Target } from "../../shared/devices/target.ts";
import { isModbusTcpPort } from "../../shared/lan/network-port.ts";
import { describeLineSettings } from "../../shared/protocols/connection.ts";
import type { Subject } from "./feature.ts";
import { labelOf } from "./module-labels.ts";

/** A device that is known only by its register map goes by that. */
function knownName({ model, target }: FoundModule): string | null {
  const map = mapOf(target);
  return map && findModel(model)?.family === "mapped" ? map.name : model;
}

export function modelName(module: FoundModule): string {
  return knownName(module) ?? "Unknown device";
}

/** `tM-C8 at address 3 (0x03) on COM4`, or with its label from the project, `tM-C8 “Pumps” at address…`. */
export function describeModule(module: FoundModule): string {
  const { target } = module;
  const label = labelOf(target);
  const name = label ? `${modelName(module)} “${label}”` : modelName(module);
  return target.kind === "console" ? `${name} on ${target.port}` : `${name} at ${describeTarget(target)}`;
}

/** A gateway keeps its line settings to itself. */
export function describeLine(target: BusTarget): string {
  return isModbusTcpPort(target.port) ? "Modbus TCP" : describeLineSettings(target);
}

/** With the line settings: `address 3 (0x03) on COM4, DCON, 9600 N81`. */
export function describeRoute(target: Target): string {
  return describeTarget(target) + (target.kind === "bus" ? `, ${describeLine(target)}` : "");
}

/** Unique across live modules and project entries. */
export function subjectKey(subject: Subject): string {
  return subject.kind === "live" ? subject.module.id : `offline:${subject.id}`;
}

/** For a narrow row. Serial servers leave the factory with one name and one IP address, so those go by their MAC. */
export function shortName(module: FoundModule): string {
  const { target, model, identity } = module;
  if (target.kind !== "lan") return knownName(module) ?? "Unknown";
  if (identity && identity !== model) return identity;
  return `${model?.split("-").at(-1) ?? "Unknown"} …${target.mac.slice(-5)}`;
}

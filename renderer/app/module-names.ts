import type { FoundModule } from "../../shared/devices/found-module.ts";
import { describeTarget, type Target } from "../../shared/devices/target.ts";
import { describeLineSettings } from "../../shared/protocols/connection.ts";
import type { Subject } from "./feature.ts";

export function modelName(module: FoundModule): string {
  return module.model ?? "Unknown device";
}

/** `tM-C8 at address 3 (0x03) on COM4`. */
export function describeModule(module: FoundModule): string {
  const { target } = module;
  return `${modelName(module)} ${target.kind === "console" ? `on ${target.port}` : `at ${describeTarget(target)}`}`;
}

/** With the line settings: `address 3 (0x03) on COM4, DCON, 9600 N81`. */
export function describeRoute(target: Target): string {
  return describeTarget(target) + (target.kind === "bus" ? `, ${describeLineSettings(target)}` : "");
}

/** Unique across live modules and project entries. */
export function subjectKey(subject: Subject): string {
  return subject.kind === "live" ? subject.module.id : `offline:${subject.id}`;
}

/** For a narrow row. Serial servers leave the factory with one name and one IP address, so those go by their MAC. */
export function shortName({ target, model, identity }: FoundModule): string {
  if (target.kind !== "lan") return model ?? "Unknown";
  if (identity && identity !== model) return identity;
  return `${model?.split("-").at(-1) ?? "Unknown"} …${target.mac.slice(-5)}`;
}

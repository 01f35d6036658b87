import type { IoPart } from "../../../shared/devices/io.ts";
import type { SettingTab } from "../../../shared/devices/setting.ts";
import type { Subject } from "../../app/feature.ts";

/** A live module has the tab for any of these parts. A project entry has it only if there is something to set. */
export function hasIoTab(subject: Subject, tab: SettingTab, parts: readonly IoPart[]): boolean {
  if (subject.kind === "offline") return subject.model.settings.some((setting) => setting.tab === tab);
  return parts.some((part) => subject.model?.io?.[part]);
}

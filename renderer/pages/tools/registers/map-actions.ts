import { writeMapCsv } from "../../../../shared/devices/mapped/files/table-file.ts";
import type { RegisterMap } from "../../../../shared/devices/mapped/register-map.ts";
import { mapOf, sameTarget } from "../../../../shared/devices/target.ts";
import { isSameMap } from "../../../../shared/project/maps.ts";
import { api } from "../../../app/api.ts";
import { saveTextAs } from "../../../app/files/choose-file.ts";
import { useModules } from "../../../app/modules-store.ts";
import { confirm } from "../../../components/confirm.tsx";
import { notifyDone } from "../../../components/notify.tsx";
import { putProjectMap } from "../../project/store.ts";
import { changeRegisters, requireTarget, useRegisters } from "./registers-store.ts";

export function editMap(change: Partial<RegisterMap>): void {
  changeRegisters({ map: { ...useRegisters.getState().map, ...change } });
}

export function hasUnkeptMap({ map, keptMap } = useRegisters.getState()): boolean {
  return map !== keptMap && map.values.length > 0;
}

/** Resolves to false when the user would rather keep what the editor holds. */
export async function openMap(map: RegisterMap): Promise<boolean> {
  const message = `The changes to “${useRegisters.getState().map.name}” are not kept anywhere yet.`;
  const question = { title: "Discard the changes?", message, confirmLabel: "Discard", danger: true };
  if (hasUnkeptMap() && !(await confirm(question))) return false;
  changeRegisters({ map, keptMap: map, mode: "map" });
  return true;
}

/** Hands the editor's map on, under a name that can be told from others. */
async function keep(store: (map: RegisterMap) => Promise<boolean>): Promise<void> {
  const { map } = useRegisters.getState();
  if (await store({ ...map, name: map.name.trim() || "Map" })) useRegisters.setState({ keptMap: map });
}

/** A map is one thing for all the modules that share it. Resolves to false when the user does not want that. */
async function share(map: RegisterMap, projectMaps: readonly RegisterMap[], inProject: boolean): Promise<boolean> {
  const differs = (other: RegisterMap | undefined): boolean => other?.name === map.name && !isSameMap(other, map);
  const sharing = useModules.getState().modules.filter(({ target }) => differs(mapOf(target)));
  const isReplaced = projectMaps.some(differs);
  if (isReplaced || sharing.length > 0) {
    const message = `There is a map called “${map.name}” already. Every module that has it gets this one instead.`;
    if (!(await confirm({ title: "Replace the map?", message, confirmLabel: "Replace" }))) return false;
  }
  if (inProject || isReplaced) putProjectMap(map);
  for (const { id } of sharing) await api.call("modules.setMap", { id, map });
  return true;
}

export async function giveMap(id: string, map: RegisterMap, projectMaps: readonly RegisterMap[]): Promise<boolean> {
  if (!(await share(map, projectMaps, false))) return false;
  await api.call("modules.setMap", { id, map });
  return true;
}

export function saveInProject(projectMaps: readonly RegisterMap[]): Promise<void> {
  return keep((map) => share(map, projectMaps, true));
}

/** Lists the device in the tree, with the map. */
export function applyToDevice(projectMaps: readonly RegisterMap[]): Promise<void> {
  return keep(async (map) => {
    const target = { ...requireTarget(), model: undefined };
    const listed = useModules.getState().modules.find((module) => sameTarget(module.target, target));
    if (listed ? !(await giveMap(listed.id, map, projectMaps)) : !(await share(map, projectMaps, false))) return false;
    if (!listed) await api.call("modules.locate", { target: { ...target, map } });
    notifyDone(`The device at address ${target.address} is in the tree, with the map “${map.name}”.`);
    return true;
  });
}

export function exportMap(): Promise<void> {
  return keep(async (map) => {
    const fileName = `${map.name.replace(/[^\p{L}\p{N} _-]/gu, "_")}.csv`;
    return (await saveTextAs("csv", fileName, writeMapCsv(map))) !== null;
  });
}

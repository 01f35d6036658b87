import { findModel } from "../devices/catalogue.ts";
import { ANY_DCON } from "../devices/common/numbered-family.ts";
import type { Values } from "../devices/setting.ts";
import { checkChanges } from "../devices/validation.ts";
import type { Connection } from "../protocols/connection.ts";
import { portWithPath, withModules } from "./edit.ts";
import { modelOf } from "./entry-model.ts";
import { entriesOnPort } from "./lookup.ts";
import { addressOf, type Entry, newEntryId, type Project } from "./project.ts";

/** A module that was heard answering another master. */
export interface HeardModule extends Connection {
  model: string | null;
}

export interface AddedHeard {
  project: Project;
  added: Entry[];
  /** Those whose model is not known. One that the project has already is in neither list. */
  skipped: HeardModule[];
}

function covers(entry: Entry, address: number): boolean {
  const first = addressOf(entry);
  return first !== null && address >= first && address < first + (modelOf(entry)?.addressCount ?? 1);
}

/** The entries hold only the line settings that were heard, so a write leaves the rest of a running module alone. */
export function addHeard(start: Project, path: string, heard: readonly HeardModule[]): AddedHeard {
  const port = portWithPath(start, path);
  const known = entriesOnPort(start, path);
  const added: Entry[] = [];
  const skipped: HeardModule[] = [];
  for (const module of heard.toSorted((left, right) => left.address - right.address)) {
    const { address, baud, format, protocol, checksum } = module;
    if ([...known, ...added].some((entry) => covers(entry, address))) continue;
    const model = findModel(module.model ?? (protocol === "dcon" ? ANY_DCON : null));
    const line: Values = { address, baud, format, protocol, ...(protocol === "dcon" && { checksum }) };
    const settings = model && checkChanges(model, { values: {}, firmware: null }, line).values;
    if (!model || settings?.address === undefined) skipped.push(module);
    else added.push({ id: newEntryId(), label: "", model: model.name, port: port.name, settings });
  }
  if (added.length === 0) return { project: start, added, skipped };
  const ports = start.ports.includes(port) ? start.ports : [...start.ports, port];
  return { project: withModules({ ...start, ports }, added), added, skipped };
}

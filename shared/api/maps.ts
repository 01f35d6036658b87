import { z } from "zod";
import type { MapDraft } from "../devices/mapped/files/draft.ts";
import type { NamedValue } from "../devices/mapped/named-value.ts";
import type { ProbeResult } from "../devices/mapped/probe.ts";
import { registerMapSchema } from "../devices/mapped/register-map.ts";
import { TABLE_NAMES } from "../protocols/register-tables.ts";
import { modbusTargetSchema } from "../tools/registers.ts";
import { idSchema, takes } from "./define.ts";

const address = z.int().min(0).max(0xffff);

export const mapCalls = {
  /** Reads a map file of any kind, and leaves its numbering open. */
  "maps.import": takes(z.object({ grant: idSchema })).returns<MapDraft>(),
  "maps.readValues": takes(
    z.object({ target: modbusTargetSchema, map: registerMapSchema, polling: z.boolean().default(false) }),
  ).returns<NamedValue[]>(),
  /** Sends `maps.probed` as it goes. It ends on `maps.stopProbe`, on the next probe, or with the window. */
  "maps.probe": takes(
    z.object({ target: modbusTargetSchema, table: z.enum(TABLE_NAMES), from: address, to: address }),
  ).returns<ProbeResult>(),
  "maps.stopProbe": takes(z.object({})).returns(),
};

export interface MapEvents {
  "maps.probed": ProbeResult;
  /** Registers has sent one request. A refusal counts as failed. */
  "registers.exchanged": { failed: boolean };
}

import { z } from "zod";
import { connectionSchema, describeAddress } from "../protocols/connection.ts";
import { registerMapSchema } from "./mapped/register-map.ts";

export const portSchema = z.string().min(1).max(260);
export const modelNameSchema = z.string().min(1).max(40);
export const macSchema = z.string().regex(/^([0-9a-f]{2}:){5}[0-9a-f]{2}$/, "expected a MAC like 00:71:77:7c:42:2f");

/** A module on an RS-485 line. */
export const busTargetSchema = connectionSchema.extend({
  kind: z.literal("bus"),
  port: portSchema,
  /** What the user, or an earlier search, says it is. Needed where the module's own answer is not enough. */
  model: modelNameSchema.optional(),
  /** Names its registers. It is large: leave it out of whatever is saved. */
  map: registerMapSchema.optional(),
  /** The user named no end character: if CR gets no answer, the others that converters use are tried. */
  anyEndChar: z.boolean().optional(),
  timeoutMs: z.number().min(1).max(60_000).optional(),
});
export type BusTarget = z.infer<typeof busTargetSchema>;

/** A serial server, reached by broadcast. */
export const lanTargetSchema = z.object({
  kind: z.literal("lan"),
  mac: macSchema,
  /** `demo` for the simulated LAN; absent for this computer's network cards. */
  network: z.string().min(1).max(64).optional(),
  model: modelNameSchema.optional(),
  user: z.string().max(64).optional(),
  password: z.string().max(64).optional(),
});
export type LanTarget = z.infer<typeof lanTargetSchema>;

/** A serial server, reached through its own serial port. */
export const consoleTargetSchema = connectionSchema.pick({ baud: true, format: true }).extend({
  kind: z.literal("console"),
  port: portSchema,
  route: z.enum(["cfg", "at", "t24"]),
  model: modelNameSchema.optional(),
});
export type ConsoleTarget = z.infer<typeof consoleTargetSchema>;

export const targetSchema = z.discriminatedUnion("kind", [busTargetSchema, lanTargetSchema, consoleTargetSchema]);
export type Target = z.infer<typeof targetSchema>;

/** Equal for two targets that reach the same module. */
export function targetKey(target: Target): string {
  if (target.kind === "lan") return `lan|${target.network ?? ""}|${target.mac}`;
  if (target.kind === "console") return `console|${target.port}`;
  return ["bus", target.port, target.address, target.protocol, target.baud, target.checksum].join("|");
}

export function mapOf(target: Target | undefined): BusTarget["map"] {
  return target?.kind === "bus" ? target.map : undefined;
}

export function withoutMap({ map: _map, ...place }: BusTarget): BusTarget {
  return place;
}

export function describeTarget(target: Target): string {
  if (target.kind === "lan") return target.mac;
  if (target.kind === "console") return `the serial server on ${target.port}`;
  return `address ${describeAddress(target.address)} on ${target.port}`;
}

/** Unlike `targetKey`, this also tells formats and end characters apart. */
export function sameTarget(left: Target, right: Target): boolean {
  const framing = (target: Target): string => (target.kind === "bus" ? target.format + (target.endChar ?? "cr") : "");
  return targetKey(left) === targetKey(right) && framing(left) === framing(right);
}

import { hex } from "../bytes.ts";
import { hasCode } from "../errors.ts";
import type { ModuleClient } from "./client.ts";

/** A module's answer to the one query that is safe before its family is known. */
export type RawIdentity =
  /** `$AAM`. The name is null when the module answered `?`. */
  | { protocol: "dcon"; name: string | null }
  | {
      protocol: "modbus";
      /** Registers 40484 (high) and 40483 (low) as eight hex digits. Null after a Modbus exception. */
      code: string | null;
      /** Registers 40481 to 40486, if the query took them all: firmware, name, address and line settings. */
      block?: number[];
    };

export function identityText(identity: RawIdentity): string | null {
  return identity.protocol === "dcon" ? identity.name : identity.code;
}

export const NAME_COMMAND = "$AAM";
/** Register 40483, the low word of the name. The high word follows it. */
export const NAME_REGISTER = 482;
/** The name has the firmware before it, and the address and line settings after it. */
export const IDENTITY_REGISTERS = { offset: 480, count: 6 } as const;

export function nameCode([low = 0, high = 0]: readonly number[]): string {
  return hex(high, 4) + hex(low, 4);
}

/** The one question that is safe before a module's family is known. A refusal still proves that somebody is there. */
export async function queryIdentity(client: ModuleClient): Promise<RawIdentity> {
  const dcon = client.connection.protocol === "dcon";
  try {
    if (dcon) return { protocol: "dcon", name: await client.ask(NAME_COMMAND) };
    return { protocol: "modbus", code: nameCode(await client.readHoldingRegisters(NAME_REGISTER, 2)) };
  } catch (error) {
    if (!hasCode(error, "refused")) throw error;
    return dcon ? { protocol: "dcon", name: null } : { protocol: "modbus", code: null };
  }
}

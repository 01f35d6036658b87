import type { ModuleClient } from "../../bus/client.ts";
import { isLostReply, type MultidropError } from "../../errors.ts";
import { describeException, NOT_NOW_EXCEPTIONS } from "../../protocols/modbus.ts";
import { ModbusRefusal } from "../../protocols/reply-errors.ts";
import type { Span } from "./register-map.ts";
import { EXCEPTION, readSpan } from "./tables.ts";

export type Outcome =
  | { kind: "words"; words: number[] }
  /** `missing`: it has no such place. `failed`: it could not do it, which some devices say of a missing place too. */
  | { kind: "missing" | "failed" | "busy" | "silent" | "damaged"; reason: string; error: MultidropError };

/** One read, with what its failure says about the place that was asked for. Rejects on Stop and on a lost port. */
export async function ask(client: ModuleClient, span: Span, once = false): Promise<Outcome> {
  try {
    return { kind: "words", words: await readSpan(client, span, once ? { once } : {}) };
  } catch (error) {
    if (error instanceof ModbusRefusal) {
      const { exception } = error;
      const kind = NOT_NOW_EXCEPTIONS.includes(exception)
        ? "busy"
        : exception <= EXCEPTION.value
          ? "missing"
          : "failed";
      return { kind, reason: `The device refused it: ${describeException(exception)}.`, error };
    }
    if (!isLostReply(error)) throw error;
    return { kind: error.code === "no-reply" ? "silent" : "damaged", reason: error.message, error };
  }
}

import type { ModuleClient } from "../../bus/client.ts";
import { sleep } from "../../bus/clock.ts";
import { hasCode, isLostReply, MultidropError } from "../../errors.ts";
import { describeException } from "../../protocols/modbus.ts";
import type { Span } from "./register-map.ts";
import { EXCEPTION, exceptionOf, readSpan } from "./tables.ts";

const BUSY_PAUSES_MS = [100, 300];
const BUSY = [5, 6];
const GATEWAY_FAILURES = [10, 11];

export type Outcome =
  | { kind: "words"; words: number[] }
  /** `missing`: it has no such place. `failed`: it could not do it, which some devices say of a missing place too. */
  | { kind: "missing" | "failed" | "busy" | "silent" | "damaged"; reason: string; error: MultidropError };

/** One read, with what its failure says about the place that was asked for. Rejects on Stop and on a lost port. */
export async function ask(client: ModuleClient, span: Span, once = false): Promise<Outcome> {
  for (let attempt = 0; ; attempt++) {
    try {
      return { kind: "words", words: await readSpan(client, span, once ? { once } : {}) };
    } catch (error) {
      if (isLostReply(error)) {
        return { kind: error.code === "no-reply" ? "silent" : "damaged", reason: error.message, error };
      }
      if (!hasCode(error, "refused")) throw error;
      const exception = exceptionOf(error) ?? EXCEPTION.address;
      const reason = `The device refused it: ${describeException(exception)}.`;
      if (GATEWAY_FAILURES.includes(exception)) {
        const silence = new MultidropError("no-reply", error.message, "Check the unit, and the gateway's serial side.");
        return { kind: "silent", reason, error: silence };
      }
      if (!BUSY.includes(exception))
        return { kind: exception === EXCEPTION.failure ? "failed" : "missing", reason, error };
      const pauseMs = BUSY_PAUSES_MS[attempt];
      if (pauseMs === undefined) return { kind: "busy", reason, error };
      await sleep(client.line.clock, pauseMs, client.options.signal);
    }
  }
}

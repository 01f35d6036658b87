import type { ModuleClient } from "../../../shared/bus/client.ts";
import type { Line, Priority } from "../../../shared/bus/line.ts";
import { createClient } from "../../../shared/bus/module-client.ts";
import type { BusTarget } from "../../../shared/devices/target.ts";
import { hasCode } from "../../../shared/errors.ts";
import { exceptionCode } from "../../../shared/protocols/modbus.ts";
import type { HostContext } from "../context.ts";

/** A client whose every request, a repeated one too, is reported to the counters in Registers. */
export function registersClient(
  context: HostContext,
  target: BusTarget,
  priority: Priority,
  signal = context.session(),
): ModuleClient {
  const line = context.lines.get(target.port);
  const exchange: Line["exchange"] = async (request) => {
    try {
      const answer = await line.exchange(request);
      const failed = answer.reply instanceof Uint8Array && exceptionCode(answer.reply) !== undefined;
      context.emit("registers.exchanged", { failed });
      return answer;
    } catch (error) {
      if (!hasCode(error, "stopped")) context.emit("registers.exchanged", { failed: true });
      throw error;
    }
  };
  const counted = new Proxy(line, {
    get(_line, key: keyof Line) {
      const member = key === "exchange" ? exchange : line[key];
      return typeof member === "function" ? member.bind(line) : member;
    },
  });
  return createClient(counted, target, { priority, signal, timeoutMs: target.timeoutMs });
}

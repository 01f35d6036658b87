import type { simulatorCalls } from "../../../shared/api/simulator.ts";
import type { Handlers, HostContext } from "../context.ts";

export function simulatorHandlers(_context: HostContext): Handlers<typeof simulatorCalls> {
  return {};
}

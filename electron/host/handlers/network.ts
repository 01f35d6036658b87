import type { networkCalls } from "../../../shared/api/network.ts";
import type { Handlers, HostContext } from "../context.ts";

export function networkHandlers(_context: HostContext): Handlers<typeof networkCalls> {
  return {};
}

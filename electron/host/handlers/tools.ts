import type { toolCalls } from "../../../shared/api/tools.ts";
import type { Handlers, HostContext } from "../context.ts";

export function toolHandlers(_context: HostContext): Handlers<typeof toolCalls> {
  return {};
}

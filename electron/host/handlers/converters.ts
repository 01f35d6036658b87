import type { converterCalls } from "../../../shared/api/converters.ts";
import type { Handlers, HostContext } from "../context.ts";

export function converterHandlers(_context: HostContext): Handlers<typeof converterCalls> {
  return {};
}

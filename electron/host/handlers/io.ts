import type { ioCalls } from "../../../shared/api/io.ts";
import type { Handlers, HostContext } from "../context.ts";

export function ioHandlers(_context: HostContext): Handlers<typeof ioCalls> {
  return {};
}

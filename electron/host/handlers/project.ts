import type { projectCalls } from "../../../shared/api/project.ts";
import type { Handlers, HostContext } from "../context.ts";

export function projectHandlers(_context: HostContext): Handlers<typeof projectCalls> {
  return {};
}

import type { busCalls } from "../../../shared/api/bus.ts";
import { MultidropError } from "../../../shared/errors.ts";
import type { Handlers, HostContext } from "../context.ts";
import { listSerialPorts } from "../links/serial-ports.ts";

export function busHandlers(context: HostContext): Handlers<typeof busCalls> {
  return {
    "ports.list": async () => [
      ...(await listSerialPorts()),
      { path: "demo", kind: "demo", description: "Simulated bus" },
    ],
    "ports.release": ({ port }) => context.lines.get(port).close(),
    "search.run": () => Promise.reject(new MultidropError("unsupported", "Search is not part of this build.")),
    "search.stop": () => {},
  };
}

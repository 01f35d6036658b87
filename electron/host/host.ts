import type { basicCalls } from "../../shared/api/basic.ts";
import { calls } from "../../shared/api.ts";
import { assembleHost, type Host, type HostOptions, type HostParts } from "./assemble.ts";
import type { Desk } from "./dispatch.ts";
import { appHandlers } from "./handlers/app.ts";
import { converterHandlers } from "./handlers/converters.ts";
import { fileHandlers } from "./handlers/files.ts";
import { mapHandlers } from "./handlers/maps.ts";
import { monitorHandlers } from "./handlers/monitor.ts";
import { networkHandlers } from "./handlers/network.ts";
import { projectHandlers } from "./handlers/project.ts";
import { shareHandlers } from "./handlers/share.ts";
import { simulatorHandlers } from "./handlers/simulator.ts";
import { toolHandlers } from "./handlers/tools.ts";

export type { Host, HostOptions };

export function furtherDesk({
  context,
  heartbeats,
  shell,
  options,
}: HostParts): Desk<Omit<typeof calls, keyof typeof basicCalls>> {
  const handlers = {
    ...appHandlers(context, shell, options.demo ?? false),
    ...fileHandlers(context, shell),
    ...simulatorHandlers(context),
    ...converterHandlers(context),
    ...networkHandlers(context),
    ...projectHandlers(context),
    ...mapHandlers(context),
    ...monitorHandlers(context),
    ...shareHandlers(context, heartbeats, options.storageFolder),
    ...toolHandlers(context),
  };
  return { calls, handlers };
}

export function createHost(options: HostOptions = {}): Host {
  return assembleHost(options, (parts) => {
    const desk = furtherDesk(parts);
    return () => desk;
  });
}

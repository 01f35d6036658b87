import type { ClientOptions } from "../../../shared/bus/client.ts";
import type { Device } from "../../../shared/devices/device.ts";
import type { FoundModule } from "../../../shared/devices/found-module.ts";
import type { ConsoleTarget, LanTarget } from "../../../shared/devices/target.ts";
import { MultidropError } from "../../../shared/errors.ts";
import type { HostContext } from "../context.ts";

export interface SerialServers {
  identify(target: LanTarget | ConsoleTarget, options: ClientOptions): Promise<FoundModule>;
  open(target: LanTarget | ConsoleTarget, options: ClientOptions): Promise<Device>;
}

export function serialServers(_context: HostContext): SerialServers {
  const refuse = (): Promise<never> => Promise.reject(new MultidropError("unsupported", "Not part of this build."));
  return { identify: refuse, open: refuse };
}

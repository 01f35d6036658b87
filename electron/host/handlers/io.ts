import type { ioCalls } from "../../../shared/api/io.ts";
import { MultidropError } from "../../../shared/errors.ts";
import { ioOf, ioWith } from "../../../shared/io/abilities.ts";
import { runCommands } from "../../../shared/io/commands.ts";
import type { Handlers, HostContext } from "../context.ts";
import { Calibrations } from "../io/calibrations.ts";
import type { Heartbeats } from "../io/heartbeats.ts";
import { Watches } from "../io/watches.ts";

export function ioHandlers(context: HostContext, heartbeats: Heartbeats): Handlers<typeof ioCalls> {
  const watches = new Watches(context);
  const calibrations = new Calibrations(context);

  return {
    async "io.run"({ target, commands, read }) {
      const device = await context.devices.open(target, { signal: context.session() });
      const io = ioOf(device);
      try {
        const answers = await runCommands(device, commands);
        return { model: device.model.name, ...(await io.read(read)), ...answers };
      } finally {
        for (const poller of watches.of(target)) poller.refresh();
      }
    },
    "io.watch": ({ id, target, ...options }) => watches.start(id, target, options),
    "io.unwatch": ({ id }) => watches.stop(id),

    "heartbeat.start": ({ target }) => heartbeats.start(target),
    "heartbeat.stop": ({ target }) => heartbeats.stop(target),
    "heartbeat.list": () => heartbeats.list(),

    "calibration.begin": ({ id, target, kind, channel }) => calibrations.begin(id, target, kind, channel),
    "calibration.run": ({ id, stage, trim }) => calibrations.run(id, stage, trim),
    "calibration.end": ({ id }) => calibrations.end(id),
    async "calibration.reloadFactory"({ target }) {
      const device = await context.devices.open(target);
      const { calibration } = ioWith(device, "calibration");
      if (!calibration.reloadFactory) {
        throw new MultidropError("unsupported", `The ${device.model.name} keeps no factory calibration to reload.`);
      }
      await calibration.reloadFactory();
    },
  };
}

import type { toolCalls } from "../../../shared/api/tools.ts";
import { findModel } from "../../../shared/devices/catalogue.ts";
import { moduleAt } from "../../../shared/devices/meaning/frames.ts";
import { hasCode, MultidropError } from "../../../shared/errors.ts";
import { readTable, writeTable } from "../../../shared/tools/registers.ts";
import { changesSettings, sendFrame } from "../../../shared/tools/send.ts";
import { parseFrame } from "../../../shared/tools/typed-frame.ts";
import type { Handlers, HostContext } from "../context.ts";
import { monitorOf } from "../monitor/monitor.ts";
import { addressInFrame, addressInWrite, changeByHand, requestIn } from "../tools/change-by-hand.ts";
import { logFilesAt } from "../tools/log-files.ts";
import { registersClient } from "../tools/registers-client.ts";
import { Trends } from "../tools/trends.ts";

/** The client's own advice is about models, and the register view serves any device. */
function adviseOnRegisters(error: unknown): never {
  if (!hasCode(error, "refused")) throw error;
  const hint = "Check the table, the first address and the count: one missing register fails the whole request.";
  throw new MultidropError("refused", error.message, hint);
}

export function toolHandlers(context: HostContext): Handlers<typeof toolCalls> {
  const { lines, directory, files } = context;
  const monitor = monitorOf(context);
  const trends = new Trends(context, (channel) => monitor.reading(channel));
  monitor.feedsLog = () => trends.state.logPath !== null && !!trends.state.run?.channels.some(({ heard }) => heard);

  return {
    "terminal.send"(request) {
      const { line: settings } = request;
      const frame = parseFrame(request);
      const meant = requestIn(frame, settings.protocol);
      const address = meant.kind === "raw" ? undefined : meant.address;
      const module = address === undefined ? undefined : moduleAt(directory.list(), { ...settings, address });
      const model = findModel(module?.model);
      const newAddress = addressInFrame(meant);
      const changes = newAddress !== undefined || changesSettings(meant, model);
      return changeByHand(context, changes ? module : undefined, newAddress, () =>
        sendFrame(lines.get(settings.port), frame, { settings, model, signal: context.session() }),
      );
    },

    "registers.read": ({ target, table, offset, count, polling }) =>
      readTable(registersClient(context, target, polling ? "poll" : "user"), table, offset, count).catch(
        adviseOnRegisters,
      ),
    "registers.write"({ target, ...write }) {
      const module = directory.find(target);
      const newAddress = addressInWrite(write);
      const changes = newAddress !== undefined || findModel(module?.model)?.holdsSetting?.(write.table, write.offset);
      return changeByHand(context, changes ? module : undefined, newAddress, () =>
        writeTable(registersClient(context, target, "user"), write).catch(adviseOnRegisters),
      );
    },

    "trends.start": (run) => trends.start(run),
    "trends.stop": () => trends.stop(),
    "trends.state": () => trends.state,
    "trends.clearAlarms": () => trends.clearAlarms(),

    "log.start"({ grant, rotateHours }) {
      const path = files.pathOf(grant, "csv");
      trends.startLog(path, logFilesAt(path, context.lifetime), rotateHours);
    },
    "log.stop": () => trends.stopLog(),
  };
}

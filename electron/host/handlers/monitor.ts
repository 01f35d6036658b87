import type { monitorCalls } from "../../../shared/api/monitor.ts";
import { MultidropError } from "../../../shared/errors.ts";
import { hasAnswered, heardTarget } from "../../../shared/monitor/report.ts";
import type { Handlers, HostContext } from "../context.ts";
import { monitorOf } from "../monitor/monitor.ts";

export function monitorHandlers(context: HostContext): Handlers<typeof monitorCalls> {
  const { directory, files } = context;
  const monitor = monitorOf(context);
  return {
    "monitor.state": () => monitor.state,
    "monitor.start": ({ port, ...settings }) => monitor.listen(port, { ...settings, record: "aside" }),
    "monitor.stop": () => monitor.stop(),
    "monitor.describe": ({ modules }) => monitor.describe(modules),
    "monitor.values": (query) => monitor.valuePage(query),
    "monitor.open": ({ grant }) => monitor.open(files.pathOf(grant, "pcapng")),
    "monitor.save": ({ grant }) => monitor.save(files.pathOf(grant, "pcapng")),
    "monitor.startLog": ({ grant, intervalMs }) => monitor.startLog(files.pathOf(grant, "csv"), intervalMs),
    "monitor.stopLog": () => monitor.stopLog(),
    "monitor.addToTree"() {
      const { port, report } = monitor.state;
      if (!port || !report) throw new MultidropError("usage", "No modules have been heard on a port.");
      const fresh = report.modules.filter(
        (module) => hasAnswered(module) && !directory.find(heardTarget(port, report, module)),
      );
      for (const module of fresh) {
        const target = heardTarget(port, report, module);
        directory.add({ target, model: module.model, candidates: [], identity: null, firmware: null, init: false });
      }
      return fresh.length;
    },
  };
}

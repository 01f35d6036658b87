import type { Command } from "commander";
import type { IoPart } from "../../shared/devices/io.ts";
import { parseAlarms, parseAssignment, parseCounters, parseSoftInit } from "../../shared/io/assignments.ts";
import type { IoCommand } from "../../shared/io/commands.ts";
import { describeUnreadable } from "../../shared/io/format.ts";
import { ioJson, ioText } from "../io-report.ts";
import { examples, execute } from "../run.ts";
import { addModuleOptions, type ModuleOptions, parseBusTarget } from "../target.ts";

interface IoOptions extends ModuleOptions {
  raw?: boolean;
  latches?: boolean;
  alarms?: boolean;
  watchdog?: boolean;
  resetFlag?: boolean;
  sync?: boolean;
  clearLatches?: boolean;
  clearCounter?: string;
  clearAlarm?: string;
  resetWatchdog?: boolean;
  clearTimeoutCount?: boolean;
  hostOk?: boolean;
  softInit?: string;
}

const USUAL_PARTS: IoPart[] = ["di", "do", "counters", "ai", "ao"];
const EXTRA_PARTS = ["latches", "alarms", "watchdog"] as const;

function commandsOf(assignments: string[], options: IoOptions): IoCommand[] {
  const plain = (wanted: boolean | undefined, command: IoCommand): IoCommand[] => (wanted ? [command] : []);
  // The watchdog comes first, because a module that has timed out ignores the assignments.
  return [
    ...plain(options.hostOk, { kind: "sendHostOk" }),
    ...plain(options.resetWatchdog, { kind: "resetWatchdog" }),
    ...plain(options.clearTimeoutCount, { kind: "clearTimeoutCount" }),
    ...plain(options.clearLatches, { kind: "clearLatches" }),
    ...(options.clearCounter === undefined ? [] : parseCounters(options.clearCounter)),
    ...(options.clearAlarm === undefined ? [] : parseAlarms(options.clearAlarm)),
    ...assignments.map(parseAssignment),
    ...(options.softInit === undefined ? [] : [parseSoftInit(options.softInit)]),
    ...plain(options.sync, { kind: "sampleSynchronized" }),
    ...plain(options.resetFlag, { kind: "takeResetFlag" }),
  ];
}

export function addIoCommand(program: Command): void {
  addModuleOptions(program.command("io").description("read a module's inputs and outputs, and set its outputs"))
    .argument("[assignments...]", "do=0x05, do.2=on or ao.0=4.5; all are checked before any is sent")
    .option("--raw", "also show the analog inputs as the module sends them")
    .option("--latches", "also show the high and low latches")
    .option("--alarms", "also show the alarms of the analog inputs")
    .option("--watchdog", "also show the host watchdog")
    .option("--reset-flag", "ask whether the module has restarted; asking clears the flag")
    .option("--sync", "have every module on the line sample at once, and show this one's sample")
    .option("--clear-latches", "clear the latches")
    .option("--clear-counter <list>", "clear counters, like 0,2 or all")
    .option("--clear-alarm <list>", "clear latched alarms, like 0, 1.high or all")
    .option("--reset-watchdog", "clear a watchdog timeout, so that outputs can be set again")
    .option("--clear-timeout-count", "clear the count of watchdog timeouts")
    .option("--host-ok", "send one host-OK signal")
    .option("--soft-init <seconds>", "let line settings change for this long without the INIT switch")
    .addHelpText(
      "after",
      examples(
        "io --port demo --address 2",
        "io --port demo --address 1 --protocol rtu do=0x05",
        "io --port demo --address 5 do.0=on ao.0=4.5 --json",
        "io --port demo2 --address 1 --raw",
        "io --port COM3 --address 1 --reset-watchdog --watchdog",
      ),
    )
    .action((assignments: string[], options: IoOptions, command: Command) =>
      execute(command, async ({ api, warn }) => {
        const asked = EXTRA_PARTS.filter((part) => options[part]);
        const result = await api.call("io.run", {
          target: parseBusTarget(options),
          commands: commandsOf(assignments, options),
          read: [...USUAL_PARTS, ...asked],
        });
        for (const part of asked)
          if (!result[part] && !result.unreadable?.[part]) warn(`The ${result.model} has no ${part}.`);
        for (const { title, reason } of describeUnreadable(result)) warn(`${title} ${reason}`);
        return { json: ioJson(result, options.raw), text: ioText(result, options.raw) };
      }),
    );
}

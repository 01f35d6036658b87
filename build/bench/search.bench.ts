import { spawn } from "node:child_process";
import { watchProcess } from "../../e2e/support/command.ts";
import { describeTime, onSimulatedPty, requireTools, type TimedScan, timeFastScan, timeScan } from "./bench-bus.ts";
import { type Figure, timed } from "./figure.ts";
import { SLOW_TICK_ENVIRONMENT } from "./slow-tick.ts";

const MODULES = ["tM-C8,address=3", "tM-P8,address=120,responseDelayMs=30", "tM-AD5,address=247,responseDelayMs=11"];

async function timeMbpoll(port: string, timeoutMs: number): Promise<TimedScan> {
  const words = `-m rtu -b 9600 -P none -a 1:247 -r 483 -c 2 -1 -o ${timeoutMs / 1000} ${port}`.split(" ");
  const [milliseconds, { stdout }] = await timed(() => watchProcess(spawn("mbpoll", words)).finished);
  return { milliseconds, found: stdout.match(/^\[483\]/gm)?.length ?? 0 };
}

export function run(): Promise<Figure[]> {
  requireTools("mbpoll");
  return onSimulatedPty(`${MODULES.join(" ")} --baud 9600 --latency 16`, async (port) => {
    const usual = await timeMbpoll(port, 300);
    const figure = (name: string, scan: TimedScan, least?: number): Figure => {
      const { milliseconds, found } = scan;
      const ratio = usual.milliseconds / milliseconds;
      const measured = `${describeTime(scan)}, ${ratio.toFixed(2)} times as fast, found ${found} of ${MODULES.length}`;
      return {
        name,
        measured,
        ...(least ? { target: `${least} times`, met: ratio >= least && found === MODULES.length } : {}),
      };
    };
    const scan = `--port ${port} --baud 9600 --protocol rtu --address 1-247`;
    const withTick = (name: string, ticking: TimedScan, exact: TimedScan): Figure => {
      const { milliseconds, found } = ticking;
      const percent = 100 * (milliseconds / exact.milliseconds - 1);
      const measured = `${describeTime(ticking)}, ${percent.toFixed(0)}% longer, found ${found} of ${MODULES.length}`;
      return { name, measured, target: "within 15%", met: percent <= 15 && found === MODULES.length };
    };
    const [careful, fast] = [await timeScan(scan), await timeFastScan(scan)];
    return [
      figure("mbpoll, 300 ms timeout", usual),
      figure("mbpoll, 60 ms timeout", await timeMbpoll(port, 60)),
      figure("mbpoll, 20 ms timeout", await timeMbpoll(port, 20)),
      figure("Multidrop, careful", careful, 4.5),
      figure("Multidrop, fast", fast, 17),
      withTick("Careful, with a 15.6 ms tick", await timeScan(scan, SLOW_TICK_ENVIRONMENT), careful),
      withTick("Fast, with a 15.6 ms tick", await timeFastScan(scan, SLOW_TICK_ENVIRONMENT), fast),
    ];
  });
}

import { spawn } from "node:child_process";
import { watchProcess } from "../../e2e/support/command.ts";
import { onSimulatedPty, requireTools, timeScan } from "./bench-bus.ts";
import { type Figure, seconds, timed } from "./figure.ts";

const MODULES = ["tM-C8,address=17", "tM-P8,address=120,responseDelayMs=10", "tM-AD5,address=240,responseDelayMs=30"];

async function timeMbpoll(port: string, timeoutMs: number): Promise<{ milliseconds: number; found: number }> {
  const words = `-m rtu -b 9600 -P none -a 1:247 -r 483 -c 2 -1 -o ${timeoutMs / 1000} ${port}`.split(" ");
  const [milliseconds, { stdout }] = await timed(() => watchProcess(spawn("mbpoll", words)).finished);
  return { milliseconds, found: stdout.match(/^\[483\]/gm)?.length ?? 0 };
}

export function run(): Promise<Figure[]> {
  requireTools("mbpoll");
  return onSimulatedPty(`${MODULES.join(" ")} --baud 9600 --latency 16`, async (port) => {
    const usual = await timeMbpoll(port, 300);
    const figure = (name: string, { milliseconds, found }: typeof usual, least?: number): Figure => {
      const ratio = usual.milliseconds / milliseconds;
      const measured = `${seconds(milliseconds)}, ${ratio.toFixed(1)} times as fast, found ${found} of ${MODULES.length}`;
      return {
        name,
        measured,
        ...(least ? { target: `${least} times`, met: ratio >= least && found === MODULES.length } : {}),
      };
    };
    const scan = `--port ${port} --baud 9600 --protocol rtu --address 1-247`;
    return [
      figure("mbpoll, 300 ms timeout", usual),
      figure("mbpoll, 60 ms timeout", await timeMbpoll(port, 60)),
      figure("mbpoll, 20 ms timeout", await timeMbpoll(port, 20)),
      figure("Multidrop, careful", await timeScan(scan), 4.5),
      figure("Multidrop, fast", await timeScan(`${scan} --pace fast`), 15),
    ];
  });
}

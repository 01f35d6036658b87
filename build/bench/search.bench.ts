import { spawn } from "node:child_process";
import { multidrop, watchProcess } from "../../e2e/support/command.ts";
import { onSimulatedPty, requireTools, timeScan } from "./bench-bus.ts";
import { type Figure, seconds, timed } from "./figure.ts";
import { SLOW_TICK_ENVIRONMENT } from "./slow-tick.ts";

const MODULES = ["tM-C8,address=3", "tM-P8,address=120,responseDelayMs=30", "tM-AD5,address=247,responseDelayMs=11"];

async function timeScanWithTick(words: string): Promise<{ milliseconds: number; found: number }> {
  const [milliseconds, { json }] = await timed(() => multidrop(`scan ${words} --json`, { env: SLOW_TICK_ENVIRONMENT }));
  return { milliseconds, found: json.modules.length };
}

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
    const withTick = async (name: string, words: string, exact: typeof usual): Promise<Figure> => {
      const { milliseconds, found } = await timeScanWithTick(words);
      const percent = 100 * (milliseconds / exact.milliseconds - 1);
      const measured = `${seconds(milliseconds)}, ${percent.toFixed(0)}% longer, found ${found} of ${MODULES.length}`;
      return { name, measured, target: "within 15%", met: percent <= 15 && found === MODULES.length };
    };
    const [careful, fast] = [await timeScan(scan), await timeScan(`${scan} --pace fast`)];
    return [
      figure("mbpoll, 300 ms timeout", usual),
      figure("mbpoll, 60 ms timeout", await timeMbpoll(port, 60)),
      figure("mbpoll, 20 ms timeout", await timeMbpoll(port, 20)),
      figure("Multidrop, careful", careful, 4.5),
      figure("Multidrop, fast", fast, 17),
      await withTick("Careful, with a 15.6 ms tick", scan, careful),
      await withTick("Fast, with a 15.6 ms tick", `${scan} --pace fast`, fast),
    ];
  });
}

import { startPty } from "../../e2e/support/pty.ts";
import { describeTime, requireTools, timeFastScan, timeScan } from "./bench-bus.ts";
import type { Figure } from "./figure.ts";

const PORTS = 16;
const MOST_SLOWDOWN = 1.2;

export async function run(): Promise<Figure[]> {
  requireTools("socat");
  const modules = [17, 120, 240].map((address) => ({ model: "tM-C8", address }));
  const buses = await Promise.all(Array.from({ length: PORTS }, () => startPty({ modules, latencyMs: 16 })));
  const figures: Figure[] = [];
  try {
    for (const pace of ["careful", "fast"]) {
      const scan = (count: number): ReturnType<typeof timeScan> => {
        const ports = buses.slice(0, count).map(({ path }) => path);
        return (pace === "fast" ? timeFastScan : timeScan)(`--port ${ports.join(",")} --baud 9600 --protocol rtu`);
      };
      const [one, all] = [await scan(1), await scan(PORTS)];
      const ratio = all.milliseconds / one.milliseconds;
      figures.push({
        name: `${PORTS} ports against one, ${pace}`,
        measured: `${describeTime(all)} against ${describeTime(one)}, found ${all.found} of ${PORTS * modules.length}`,
        target: `${MOST_SLOWDOWN} times as long at most`,
        met: ratio <= MOST_SLOWDOWN && all.found === PORTS * modules.length,
      });
    }
  } finally {
    await Promise.all(buses.map((bus) => bus.close()));
  }
  return figures;
}

import { servePty } from "../../electron/host/simulate/served-bus.ts";
import { endOfFrameMs } from "../../shared/bus/timing.ts";
import { decodeRtu } from "../../shared/protocols/modbus-rtu.ts";
import type { WireFrame } from "../../shared/simulator/device.ts";
import { SimulatedTm } from "../../shared/simulator/tm/module.ts";
import { requireTools, timeScan } from "./bench-bus.ts";
import type { Figure } from "./figure.ts";
import { SLOW_TICK_ENVIRONMENT } from "./slow-tick.ts";

const SWEEPS = 20;
const ADDRESSES = 247;

/** Keeps what is on the wire, and answers nothing. */
class Listener extends SimulatedTm {
  readonly frames: WireFrame[] = [];

  override receive(frame: WireFrame): void {
    this.frames.push(frame);
  }
}

/** How many addresses had a whole probe with silence on both sides: a module at any other would have been missed. */
function countReached(frames: WireFrame[]): number {
  const apart = (first?: WireFrame, second?: WireFrame): boolean =>
    !first || !second || second.startedAt - first.endedAt >= endOfFrameMs(first.settings, "rtu");
  const whole = frames.filter(
    (frame, index) => decodeRtu(frame.bytes) && apart(frames[index - 1], frame) && apart(frame, frames[index + 1]),
  );
  return new Set(whole.map(({ bytes }) => bytes[0])).size;
}

async function countUnreached(name: string, env?: Record<string, string>): Promise<Figure> {
  const listener = new Listener({ model: "tM-C8" });
  const served = await servePty([listener], { latencyMs: 16 });
  let unreached = 0;
  try {
    for (let sweep = 0; sweep < SWEEPS; sweep++) {
      await timeScan(`--port ${served.path} --baud 9600 --protocol rtu --address 1-${ADDRESSES} --pace fast`, env);
      unreached += ADDRESSES - countReached(listener.frames.splice(0));
    }
  } finally {
    await served.close();
  }
  return { name, measured: `${unreached} of ${SWEEPS * ADDRESSES}` };
}

export async function run(): Promise<Figure[]> {
  requireTools("socat");
  return [
    await countUnreached("Addresses that no whole probe reached, at the fast pace"),
    await countUnreached("The same, with a 15.6 ms tick", SLOW_TICK_ENVIRONMENT),
  ];
}

import type { Clock } from "../bus/clock.ts";
import type { OpenLink } from "../bus/link.ts";
import { hex } from "../bytes.ts";
import { encodeDcon } from "../protocols/dcon.ts";
import { readRequest, writeCoilsRequest } from "../protocols/modbus.ts";
import { encodeAscii } from "../protocols/modbus-ascii.ts";
import { encodeRtu } from "../protocols/modbus-rtu.ts";
import { type Poll, SimulatedPlc } from "./plc.ts";
import { SimulatedBus } from "./simulated-bus.ts";
import { SimulatedTm, type TmOptions } from "./tm/module.ts";

export const PLC_PORT = "demo-plc";

/** Not the usual 9600, so that there is a rate to find. */
const SETTINGS = { baud: 19200, format: "N81" };

const MODULES: TmOptions[] = [
  { model: "tM-P4C4", address: 1 },
  { model: "tM-AD5", address: 2 },
  { model: "tM-AD4P2C2", address: 3, protocol: "dcon" },
  { model: "tM-P8", address: 4, protocol: "ascii" },
];

const dcon = (text: string): Uint8Array => encodeDcon(text, { checksum: false });

/** What a program asks now and then only. */
function seldom(request: Uint8Array): Poll {
  return { request: (cycle) => (cycle % 8 === 0 ? request : undefined) };
}

/** A tM keeps what other protocols left in its buffer until an end character comes. */
const CLEAR: Poll = { request: dcon(""), broadcast: true };

const POLLS: Poll[] = [
  { request: encodeRtu(1, readRequest(2, 32, 4)) },
  {
    request: (cycle) =>
      encodeRtu(
        1,
        writeCoilsRequest(
          0,
          [0, 1, 2, 3].map((bit) => bit === (cycle >> 1) % 4),
        ),
      ),
  },
  { request: encodeRtu(2, readRequest(4, 0, 5)) },
  seldom(encodeRtu(2, readRequest(3, 482, 2))),
  seldom(encodeRtu(2, readRequest(3, 486, 1))),
  seldom(encodeRtu(2, readRequest(3, 489, 1))),
  seldom(encodeRtu(2, readRequest(1, 268, 1))),
  { request: encodeAscii(4, readRequest(2, 32, 8)) },
  // Nobody is at this address.
  { request: encodeRtu(7, readRequest(3, 100, 2)) },
  CLEAR,
  { request: dcon("#03") },
  { request: dcon("@03DI") },
  ...["$03M", "$032", "$036", ...[0, 1, 2, 3].map((channel) => `$038C${hex(channel, 1)}`)].map(dcon).map(seldom),
  { request: dcon("~**"), broadcast: true },
];

/** A bus that a PLC is polling. The PLC runs only while the port is open, so that an idle program holds no timer. */
export function createPlcPort(clock: Clock): OpenLink {
  const bus = new SimulatedBus(clock, { latencyMs: 2, noise: true });
  for (const options of MODULES) bus.add(new SimulatedTm({ ...options, ...SETTINGS, alive: true }));
  const plc = bus.add(new SimulatedPlc({ polls: POLLS, settings: SETTINGS, timeoutMs: 50, turnaroundMs: 8 }));
  plc.setPower(false);
  return async (settings, events) => {
    const link = await bus.open(settings, events);
    plc.setPower(true);
    return {
      ...link,
      close() {
        plc.setPower(false);
        return link.close();
      },
    };
  };
}

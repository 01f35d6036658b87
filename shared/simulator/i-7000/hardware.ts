import { hex } from "../../bytes.ts";
import { type Range, span } from "../common/analog-values.ts";
import { command, number } from "../common/dcon.ts";
import { Digital } from "../common/digital.ts";
import type { Placement } from "../common/digital-part.ts";
import { degreesFrom, type InputHardware, inputPart, MILLIVOLT_RANGES, VOLTAGE_RANGES } from "../common/input-part.ts";
import type { Core, Hardware, Part } from "../common/module.ts";
import { outputPart } from "./analog-outputs.ts";
import { alarmTerminals, counterPart, digitalParts } from "./digital.ts";

const THERMOCOUPLES = [
  ...MILLIVOLT_RANGES,
  ...degreesFrom(0x0e, [-210, 760], [-270, 1372], [-270, 400], [-270, 1000], [0, 1768], [0, 1768]),
  ...degreesFrom(0x14, [0, 1820], [-270, 1300], [0, 2320], [-200, 800], [-200, 100], [-200, 900]),
];
const CURRENTS: [number, Range][] = [
  [0x07, span(4, 20, "mA", true)],
  [0x1a, span(0, 20, "mA", true)],
];
const RTDS = degreesFrom(0x20, [-100, 100], [0, 100], [0, 200], [0, 600]);

function hostWatchdog(core: Core): Part {
  const state = { enabled: false, tenths: 0, fedAt: 0 };
  const feed = (): void => void Object.assign(state, { fedAt: core.time });
  return {
    reads: [
      command("~0", () => `!AA${core.timedOut ? "04" : "00"}`),
      command("~2", () => `!AA${Number(state.enabled)}${hex(state.tenths)}`),
    ],
    changes: [
      command("~1", () => void Object.assign(core, { timedOut: false })),
      command(
        "~3([01])(hh)",
        (on, tenths) => void Object.assign(state, { enabled: on === "1", tenths: number(tenths), fedAt: core.time }),
      ),
    ],
    hear(request) {
      if (request === "~**") feed();
    },
    start: feed,
    advance() {
      if (!state.enabled || core.time - state.fedAt < state.tenths * 100) return;
      state.enabled = false;
      core.timedOut = true;
      core.failSafe();
    },
  };
}

function module(name: string, type: number, parts: (core: Core) => Part[]): [string, Hardware] {
  return [`I-${name}`, { name, type, parts: (core) => [...parts(core), hostWatchdog(core)] }];
}

function inputs(
  name: string,
  count: number,
  type: number,
  ranges: [number, Range][],
  more: Partial<InputHardware> = {},
): [string, Hardware] {
  return module(name, type, (core) => [
    inputPart(core, { count: () => count, ranges: new Map(ranges), mask: count > 3, ...more }),
  ]);
}

function withTerminals(name: string, type: number, ranges: [number, Range][]): [string, Hardware] {
  return module(name, type, (core) => [
    inputPart(core, { count: () => 1, ranges: new Map(ranges), shortMarkers: true }),
    ...alarmTerminals(core),
  ]);
}

function twoWirings(core: Core): Part[] {
  let singleEnded = false;
  const wiring: Part = {
    reads: [command("@S", () => `!AA${Number(singleEnded)}`)],
    changes: [
      command("@S([01])", (digit) => {
        singleEnded = digit === "1";
      }),
    ],
  };
  const ranges = new Map([...VOLTAGE_RANGES, ...CURRENTS]);
  return [inputPart(core, { count: () => (singleEnded ? 20 : 10), ranges, ownTypes: [0x08], mask: true }), wiring];
}

/** `digits` is the length of the mask after `@AA`. */
function digital(name: string, di: number, outputs: number, placement: Placement, digits = 0): [string, Hardware] {
  return module(name, 0x40, (core) =>
    digitalParts(core, new Digital({ di, do: outputs }, core.alive), placement, digits),
  );
}

const BOTH: Placement = { do: "P", di: "Q" };

export const I7000_HARDWARE: Record<string, Hardware> = Object.fromEntries([
  withTerminals("7011", 0x05, THERMOCOUPLES),
  withTerminals("7012", 0x08, VOLTAGE_RANGES),
  inputs("7013", 1, 0x20, RTDS, { shortMarkers: true }),
  inputs("7015", 6, 0x20, RTDS, { ownTypes: [0x20, 0x22] }),
  inputs("7017", 8, 0x08, [...VOLTAGE_RANGES, ...CURRENTS]),
  module("7017Z", 0x00, twoWirings),
  inputs("7018", 8, 0x0f, THERMOCOUPLES),
  inputs("7019", 8, 0x08, [...THERMOCOUPLES, ...VOLTAGE_RANGES], { ownTypes: [0x08, 0x0f] }),
  inputs("7033", 3, 0x20, RTDS, { shortMarkers: true }),
  module("7021", 0x32, (core) => [outputPart(core, 1)]),
  module("7022", 0x3f, (core) => [outputPart(core, 2)]),
  module("7024", 0x32, (core) => [outputPart(core, 4)]),
  digital("7041", 14, 0, { di: "PQ" }),
  digital("7042", 0, 13, { do: "PQ" }, 4),
  digital("7043", 0, 16, { do: "PQ" }, 4),
  digital("7044", 4, 8, BOTH, 2),
  digital("7045", 0, 16, { do: "PQ" }, 4),
  digital("7050", 7, 8, BOTH, 2),
  digital("7051", 16, 0, { di: "PQ" }),
  digital("7052", 8, 0, { di: "P" }),
  digital("7053", 16, 0, { di: "PQ" }),
  digital("7055", 8, 8, BOTH, 2),
  digital("7058", 8, 0, { di: "P" }),
  digital("7060", 4, 4, BOTH, 1),
  digital("7063", 8, 3, BOTH, 1),
  digital("7065", 4, 5, BOTH, 2),
  digital("7066", 0, 7, { do: "P" }, 2),
  digital("7067", 0, 7, { do: "P" }, 2),
  module("7080", 0x50, (core) => [counterPart(core)]),
]);

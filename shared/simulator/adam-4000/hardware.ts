import { hex } from "../../bytes.ts";
import { type Range, span } from "../common/analog-values.ts";
import { command, number, REFUSED } from "../common/dcon.ts";
import { Digital } from "../common/digital.ts";
import { type Placement, setOutput, setOutputs, terminalsPart, twoBytes } from "../common/digital-part.ts";
import { degreesFrom, inputPart, MILLIVOLT_RANGES, VOLTAGE_RANGES } from "../common/input-part.ts";
import type { Core, Hardware, Part } from "../common/module.ts";

const LOOP: [number, Range] = [0x07, span(4, 20, "mA", true)];
const THERMOCOUPLES = degreesFrom(0x0e, [0, 760], [0, 1370], [-100, 400], [0, 1000], [500, 1750]);
const RTDS = degreesFrom(0x20, [-50, 150], [0, 100], [0, 200], [0, 400], [-200, 200]);
const WIDE_RANGES: [number, Range][] = [
  [0x15, span(-15, 15, "V")],
  [0x48, span(0, 10, "V", true)],
  [0x49, span(0, 5, "V", true)],
  [0x4d, span(0, 20, "mA", true)],
  [0x55, span(0, 15, "V", true)],
];

function communicationWatchdog(): Part {
  let time = "0000";
  return {
    reads: [command("$Y", () => `!AA${time}`)],
    changes: [
      command("$X(\\d{4})", (digits) => {
        time = digits;
      }),
    ],
  };
}

/** Any request feeds it, and the outputs take commands again at once. */
function safetyValue(core: Core, digital: Digital, digits: number): Part {
  const state = { time: "0000", heardAt: 0, applied: false };
  return {
    reads: [
      command("$X1", () => ({ unaddressed: `!${state.time}${hex(digital.safeValue, digits)}` })),
      command("$X2", () => `>0${Number(state.applied)}`),
    ],
    changes: [
      command(`$X0(\\d{4})(h{${digits}})`, (time, mask) => {
        if (number(mask) > digital.allOutputs) return REFUSED;
        Object.assign(state, { time, applied: false });
        digital.safeValue = number(mask);
        return ">";
      }),
    ],
    hear(request) {
      if (request !== "~**") state.heardAt = core.time;
    },
    start: () => void Object.assign(state, { heardAt: core.time, applied: false }),
    advance() {
      if (state.time === "0000" || core.time - state.heardAt < Number(state.time) * 100) return;
      state.applied = true;
      core.failSafe();
    },
  };
}

function analog(name: string, count: number, type: number, ranges: [number, Range][], ownTypes?: number[]): Hardware {
  const inputs = { count: () => count, ranges: new Map(ranges), ownTypes, mask: true, shortMarkers: true };
  return { name, type, silenceMs: 7000, parts: (core) => [inputPart(core, inputs), communicationWatchdog()] };
}

function digitalModule(name: string, di: number, outputs: number, placement: Placement): Hardware {
  const digits = outputs > 8 ? 4 : 2;
  return {
    name,
    type: 0x40,
    parts(core) {
      const digital = new Digital({ di, do: outputs }, core.alive);
      const commands: Part = {
        reads: [command("$6", () => ({ unaddressed: `!${twoBytes(placement, digital.levels)}00` }))],
        changes: [
          command(`#00(h{${digits}})`, (mask) => setOutputs(core, digital, number(mask))),
          command(`#1(h)(h{${digits}})`, (channel, on) => setOutput(core, digital, number(channel), on)),
        ],
      };
      return [
        terminalsPart(core, digital),
        commands,
        outputs > 0 ? safetyValue(core, digital, digits) : communicationWatchdog(),
      ];
    },
  };
}

export const ADAM_HARDWARE: Record<string, Hardware> = {
  "ADAM-4015": analog("4015", 6, 0x20, RTDS, [0x20]),
  "ADAM-4017": analog("4017", 8, 0x08, VOLTAGE_RANGES),
  "ADAM-4017+": analog("4017P", 8, 0xff, [...VOLTAGE_RANGES, LOOP], [0x08, 0x08, 0x07, 0x07]),
  "ADAM-4018": analog("4018", 8, 0x0e, [...MILLIVOLT_RANGES, ...THERMOCOUPLES]),
  "ADAM-4018+": analog("4018P", 8, 0xff, [...MILLIVOLT_RANGES, LOOP, ...THERMOCOUPLES], [0x0f]),
  "ADAM-4117": analog("4117", 8, 0x00, [...VOLTAGE_RANGES, LOOP, ...WIDE_RANGES], [0x08]),
  "ADAM-4050": digitalModule("4050", 7, 8, { do: "P", di: "Q" }),
  "ADAM-4051": digitalModule("4051", 16, 0, { di: "PQ" }),
  "ADAM-4052": digitalModule("4052", 8, 0, { di: "P" }),
  "ADAM-4053": digitalModule("4053", 16, 0, { di: "PQ" }),
  "ADAM-4055": digitalModule("4055", 8, 8, { do: "P", di: "Q" }),
  "ADAM-4056S": digitalModule("4056S", 0, 12, { do: "PQ" }),
  "ADAM-4060": digitalModule("4060", 0, 4, { do: "P" }),
  "ADAM-4068": digitalModule("4068", 0, 8, { do: "P" }),
};

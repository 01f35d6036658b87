import { hex } from "../../bytes.ts";
import { type Command, type Outcome, REFUSED, type Scene, SILENCE } from "./command.ts";

const IGNORED = { frame: "!" };
const DONE = { frame: ">" };
const BAD_OUTPUT = { frame: "?" };

function bitOf(mask: number, bit: number): string {
  return String((mask >> bit) & 1);
}

function setMask({ terminals }: Scene, digits: string): Outcome {
  const mask = Number.parseInt(digits, 16);
  if (mask > 0x1f) return BAD_OUTPUT;
  return terminals.drive(mask) ? DONE : IGNORED;
}

function singleOutput({ hardware, terminals }: Scene, number: string, given: string): Outcome {
  const bit = Number(number) - 1;
  if (!hardware.outputs[bit]) return REFUSED;
  if (given === "") return bitOf(terminals.outputs, bit);
  return terminals.driveBit(bit, given === "1") ? "" : IGNORED;
}

/** The four outputs on the I-7522A's expansion board, which are bits 1 to 4. */
function boardOutputs({ hardware, terminals }: Scene, given: string): Outcome {
  if (hardware.name !== "7522A") return SILENCE;
  if (given.length === 2) return terminals.driveBit(Number(given[0]) + 1, given[1] === "1") ? "" : IGNORED;
  const mask = Number.parseInt(given, given.length === 4 ? 2 : 16);
  return terminals.drive((terminals.outputs & 1) | (mask << 1)) ? "" : IGNORED;
}

function watchdogSettings({ memory }: Scene): Outcome {
  return `${Number(memory.watchdogEnabled)}${hex(memory.watchdogTenths)}`;
}

function storedOutputs({ memory }: Scene, letter: string): Outcome {
  return hex(letter === "P" ? memory.powerOn : memory.safe, 1);
}

/** Inputs, outputs and the watchdog: sections 7.4.14 and 7.4.35 to 7.4.50. */
export const IO_COMMANDS: readonly Command[] = [
  {
    pattern: /^\$5$/,
    run({ terminals }) {
      const flag = terminals.resetFlag;
      terminals.resetFlag = false;
      return String(Number(flag));
    },
  },
  { pattern: /^\$Y([1-5])$/, run: ({ terminals }, number) => bitOf(terminals.inputs, Number(number) - 1) },
  { pattern: /^\$Z([1-5])([01]?)$/, run: singleOutput },
  {
    pattern: /^\$4$/,
    run({ terminals }) {
      const { inputs, fresh } = terminals.sample;
      terminals.sample = { inputs, fresh: false };
      return `${Number(fresh)}${hex(inputs, 1)}`;
    },
  },
  { pattern: /^\$L([01]{4}|[0-3][01]|[0-9A-Fa-f])$/, since: 3.01, run: boardOutputs },
  {
    pattern: /^\$R$/,
    since: 3.01,
    run: ({ hardware, terminals }) => (hardware.name === "7522A" ? hex(terminals.inputs >> 1, 1) : SILENCE),
  },
  {
    pattern: /^@$/,
    since: 3,
    run: ({ terminals }) => ({ frame: `>AA${hex(terminals.outputs)}${hex(terminals.inputs)}` }),
  },
  { pattern: /^@([0-9A-Fa-f]{1,2})$/, since: 3, run: setMask },
  { pattern: /^#0[0A]([0-9A-F]{2})$/, since: 3, run: setMask },
  {
    pattern: /^#[1A](\d)0([01])$/,
    since: 3,
    run({ hardware, terminals }, bit, level) {
      if (!hardware.outputs[Number(bit)]) return BAD_OUTPUT;
      return terminals.driveBit(Number(bit), level === "1") ? DONE : IGNORED;
    },
  },
  {
    pattern: /^~0$/,
    run: ({ memory, terminals }) => hex(terminals.timedOut ? 0x04 : memory.watchdogEnabled ? 0x80 : 0),
  },
  {
    pattern: /^~1$/,
    run({ terminals }) {
      terminals.clearTimeout();
      return "";
    },
  },
  { pattern: /^~2$/, run: watchdogSettings },
  {
    pattern: /^~3([01])([0-9A-F]{2})$/,
    run(scene, enabled, tenths) {
      scene.terminals.feed();
      Object.assign(scene.memory, { watchdogEnabled: enabled === "1", watchdogTenths: Number.parseInt(tenths, 16) });
      return watchdogSettings(scene);
    },
  },
  { pattern: /^~4([PS])$/, run: storedOutputs },
  {
    pattern: /^~5([PS])$/,
    run(scene, letter) {
      if (scene.terminals.timedOut) return IGNORED;
      scene.memory[letter === "P" ? "powerOn" : "safe"] = scene.terminals.outputs;
      return storedOutputs(scene, letter);
    },
  },
];

import { MultidropError } from "../../errors.ts";
import type { RegisterMap } from "../common/modbus.ts";
import type { Board, Quirks } from "./board.ts";
import { isDigitalOnly } from "./models.ts";

/** What each part takes away: DCON commands without their address, and runs of references. */
const PARTS = {
  latches: {
    commands: /^\$(L|C$)/,
    references: [
      [65, 112],
      [10065, 10112],
      [264, 264],
    ],
  },
  counters: {
    commands: /^(\$C.|@[RC]EC)/,
    references: [
      [513, 520],
      [40129, 40130],
    ],
  },
  alarms: {
    commands: /^@(EA|DA|RA|R[HL]|HI|LO|C[HL])/,
    references: [
      [289, 338],
      [40225, 40234],
    ],
  },
  watchdog: {
    commands: /^~[0-3]/,
    references: [
      [260, 261],
      [270, 270],
      [40489, 40489],
      [40492, 40492],
    ],
  },
  hexRead: { commands: /^\$A$/, references: [] },
  nameRegisters: { commands: /^$/, references: [[40483, 40484]] },
} as const;

export type Lack = keyof typeof PARTS;

const VARIANTS: Record<string, Quirks> = {
  "no-latches": { lacks: ["latches"] },
  "no-counters": { lacks: ["counters"] },
  "no-alarms": { lacks: ["alarms"] },
  "no-watchdog": { lacks: ["watchdog"] },
  "no-hex-read": { lacks: ["hexRead"] },
  "no-name-registers": { lacks: ["nameRegisters"] },
  "latches-at-inputs": { latchesAtInputs: true },
  "latches-by-02": { latchesAsInputs: true },
  "read-back-by-04": { readBackAsInput: true },
};

export const FIRMWARE_VARIANTS = Object.keys(VARIANTS);

export function firmwareQuirks(names: readonly string[]): Quirks {
  const chosen = names.map((name) => {
    if (FIRMWARE_VARIANTS.includes(name)) return VARIANTS[name];
    const hint = `Choose among ${FIRMWARE_VARIANTS.join(", ")}.`;
    throw new MultidropError("usage", `There is no simulated firmware ${JSON.stringify(name)}.`, hint);
  });
  return Object.assign({}, ...chosen, { lacks: chosen.flatMap((quirks) => quirks?.lacks ?? []) });
}

export function ignoresCommand({ quirks, spec }: Board, request: string): boolean {
  const isCounter = isDigitalOnly(spec) && /^#.$/.test(request);
  return (quirks.lacks ?? []).some((part) => PARTS[part].commands.test(request) || (part === "counters" && isCounter));
}

/** Turns the map of the series manual into that of this firmware. */
export function varyRegisters({ quirks, spec }: Board, map: RegisterMap): RegisterMap {
  const remove = (first: number, last: number): void => {
    for (let reference = first; reference <= last; reference++) map.delete(reference);
  };
  const move = (from: number, to: number): void => {
    const cell = map.get(from);
    map.delete(from);
    if (cell) map.set(to, cell);
  };
  if (quirks.latchesAtInputs && spec.di === 0) {
    for (const first of [73, 105, 10073, 10105])
      for (let channel = 0; channel < 8; channel++) move(first + channel, first + channel - 8);
  }
  if (quirks.latchesAsInputs) remove(65, 112);
  if (quirks.readBackAsInput) move(40065, 30065);
  for (const part of quirks.lacks ?? []) {
    for (const [first, last] of PARTS[part].references) remove(first, last);
    if (part === "counters" && isDigitalOnly(spec)) remove(30001, 30008);
  }
  return map;
}

import type { Range } from "../common/analog-values.ts";
import { inputPart, MILLIVOLT_RANGES, VOLTAGE_RANGES } from "../common/input-part.ts";
import type { Hardware } from "../common/module.ts";

/** Its inputs are at 30001 and 40001, in hex. */
function inputModule(name: string, nameCode: number, type: number, ranges: [number, Range][]): Hardware {
  return {
    name,
    nameCode,
    type,
    parts: (core) => [inputPart(core, { count: () => 8, ranges: new Map(ranges), mask: true })],
  };
}

export const M7000_HARDWARE: Record<string, Hardware> = {
  // Only the second of these name codes is known.
  "M-7017": inputModule("7017", 0x0070_1700, 0x08, VOLTAGE_RANGES),
  "M-7018": inputModule("7018R", 0x0070_1822, 0x05, MILLIVOLT_RANGES),
};

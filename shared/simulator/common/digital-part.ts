import { hex } from "../../bytes.ts";
import { number } from "./dcon.ts";
import { bitOf, type Digital, type Levels, withBit } from "./digital.ts";
import type { Core, Part } from "./module.ts";

/** The terminals of some digital channels, without commands. */
export function terminalsPart(core: Core, digital: Digital): Part {
  const each = (mask: number): number[] => Array.from({ length: 32 - Math.clz32(mask) }, (_, channel) => channel);
  return {
    inputs: () =>
      each(digital.allInputs).map((channel) => ({
        id: `di.${channel}`,
        label: `DI${channel}`,
        value: bitOf(digital.terminals, channel) === 1,
        moving: bitOf(digital.moving, channel) === 1,
      })),
    outputs: () =>
      each(digital.allOutputs).map((channel) => ({
        id: `do.${channel}`,
        label: `DO${channel}`,
        value: bitOf(digital.outputs, channel) === 1,
      })),
    setInput: (channel, value) => digital.setInput(channel, value === null ? null : Boolean(value)),
    start: () => digital.start(core.timedOut ? digital.safeValue : digital.powerOnValue),
    advance: () => digital.advance(core.time),
    failSafe() {
      digital.outputs = digital.safeValue;
    },
  };
}

/** Where each kind stands in the two bytes of a reply: the first, the second, or both as one number. */
export type Placement = Partial<Record<keyof Levels, "P" | "Q" | "PQ">>;

export function twoBytes(placement: Placement, levels: Levels): string {
  const word = (kind: keyof Levels): number =>
    placement[kind] ? levels[kind] << (placement[kind] === "P" ? 8 : 0) : 0;
  return hex(word("do") | word("di"), 4);
}

export function setOutputs(core: Core, digital: Digital, mask: number): string {
  if (mask > digital.allOutputs) return "?";
  if (core.timedOut) return "!";
  digital.outputs = mask;
  digital.latch();
  return ">";
}

export function setOutput(core: Core, digital: Digital, channel: number, on: string): string {
  if (!bitOf(digital.allOutputs, channel) || number(on) > 1) return "?";
  return setOutputs(core, digital, withBit(digital.outputs, channel, number(on)));
}

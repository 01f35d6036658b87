import { MultidropError } from "../../errors.ts";
import type { AnalogOutput } from "../io.ts";
import type { Setting, SettingContext } from "../setting.ts";
import type { Cell } from "./fields.ts";
import type { Range } from "./ranges.ts";
import type { ModuleSession, Traits } from "./session.ts";

/** How one analog output is read and set. */
export interface AnalogPort<Spec extends Traits = Traits> {
  read(session: ModuleSession<Spec>): Promise<AnalogOutput>;
  drive(session: ModuleSession<Spec>, value: number): Promise<void>;
  /** Its slew code, where that may be written. */
  slew?: Cell;
}

const CONVERTER_STEPS = 4095;

/** A module that refuses a value outside its range still drives its output to the end of it. */
export function checkWithinRange(channel: number, value: number, { min, max, label, unit }: Range): void {
  if (value >= min && value <= max) return;
  throw new MultidropError(
    "invalid-value",
    `${value} ${unit} is outside the range of AO${channel}, ${label}.`,
    "Give a value within it, or change the output's type.",
  );
}

/** Where the slew rate cannot be set aside, the output may still be on its way when it is to be stored. */
function checkArrived({ value, min, max }: AnalogOutput, wanted: number): void {
  if (Math.abs(value - wanted) <= (max - min) / CONVERTER_STEPS) return;
  throw new MultidropError(
    "refused",
    "The module stores only what the output is at, and the output has not reached that value: it may be slewing.",
    "Set the output to the value, wait until it is there, and write again.",
  );
}

/** DCON can only store what the output is at. Slewing there and back could take minutes, so the output jumps. */
export async function storeByDriving<Spec extends Traits>(
  session: ModuleSession<Spec>,
  port: AnalogPort<Spec>,
  value: number,
  store: string,
): Promise<void> {
  const found = await port.read(session);
  // After a change of type a module may still report a value of the old range, while it puts out the nearest end.
  const withinRange = (level: number): number => Math.min(found.max, Math.max(found.min, level));
  const before = { value: withinRange(found.value), setpoint: withinRange(found.setpoint) };
  if (found.value === value && found.setpoint === value) return session.command(store);
  const slew = await port.slew?.get(session);
  await session.borrowOutputs(async () => {
    if (slew) await port.slew?.set(session, 0);
    await port.drive(session, value);
    if (!port.slew) checkArrived(await port.read(session), value);
    await session.command(store);
  }, [
    (steady) => port.drive(steady, before.value),
    async (steady) => {
      if (slew) await port.slew?.set(steady, slew);
    },
    async (steady) => {
      if (before.setpoint !== before.value) await port.drive(steady, before.setpoint);
    },
  ]);
}

/** The commands that read and store each value. The channel follows them. */
export const STORED_LEVELS = {
  powerOn: { read: "$AA7", store: "$AA4" },
  safe: { read: "~AA4", store: "~AA5" },
} as const;

export function storedLevel(
  name: keyof typeof STORED_LEVELS,
  channel: number,
  rangeOf: (context: SettingContext) => Pick<Range, "min" | "max" | "unit">,
): Setting {
  return {
    key: `ao.${channel}.${name}`,
    label: name === "safe" ? `AO${channel} safe value` : `AO${channel} power-on value`,
    help:
      name === "safe"
        ? "What the output goes to after a watchdog timeout."
        : "What the output goes to after a restart.",
    tab: "ao",
    group: `AO${channel}`,
    domain(context) {
      const { min, max, unit } = rangeOf(context);
      return { kind: "number", min, max, unit, tolerance: (max - min) / CONVERTER_STEPS };
    },
    factory: 0,
    effect: "now",
  };
}

export function warnOfOutputType(channel: number): string {
  return `A new type changes the signal on AO${channel} at once. Check its power-on and safe values afterwards.`;
}

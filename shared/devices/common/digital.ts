import type { ModuleClient } from "../../bus/client.ts";
import { hex, maskToBits } from "../../bytes.ts";
import { MultidropError } from "../../errors.ts";
import { channelsUpTo, type Latches } from "../io.ts";
import type { PartSource } from "../parts.ts";
import { badReply, hexField, hexFields } from "../replies.ts";
import type { Setting } from "../setting.ts";
import { type Field, fullMask } from "./fields.ts";
import type { ModuleSession, Traits } from "./session.ts";

export interface DigitalCounts {
  di: number;
  do: number;
}

export interface Digital {
  di: boolean[];
  do: boolean[];
}

/** DCON gives two bytes: outputs then inputs. A model with one kind has it in the first, or across both if it needs to. */
export function digitalMasks(counts: DigitalCounts, first: number, second: number): DigitalCounts {
  if (counts.di > 0 && counts.do > 0) return { do: first, di: second };
  const only = counts.di + counts.do > 8 ? (first << 8) | second : first;
  return counts.do > 0 ? { do: only, di: 0 } : { do: 0, di: only };
}

export function decodeDigital(counts: DigitalCounts, reply: string, pattern: RegExp): Digital {
  const [first = 0, second = 0] = hexFields(reply, pattern, "the state of the digital channels");
  const masks = digitalMasks(counts, first, second);
  return { do: maskToBits(masks.do, counts.do), di: maskToBits(masks.di, counts.di) };
}

/** Two bytes and 00, after an address, a status digit or nothing. */
export const PADDED_STATE = /^!.{0,2}(..)(..)00$/;

/** For inputs and outputs that come in one frame. */
export function digitalSource(counts: DigitalCounts, read: () => Promise<Digital>): PartSource {
  const parts = (["di", "do"] as const).filter((part) => counts[part] > 0);
  return {
    parts,
    async read() {
      const levels = await read();
      return Object.fromEntries(parts.map((part) => [part, levels[part]]));
    },
  };
}

export function latchesOf(high: Digital, low: Digital): Latches {
  return { diHigh: high.di, diLow: low.di, doHigh: high.do, doLow: low.do };
}

export async function readDconLatches(client: ModuleClient, counts: DigitalCounts): Promise<Latches> {
  const side = async (command: string): Promise<Digital> =>
    decodeDigital(counts, await client.dcon(command, { anyAddress: true }), PADDED_STATE);
  return latchesOf(await side("$AAL1"), await side("$AAL0"));
}

/** `command` is followed by the channel. */
export async function readDconCounters(client: ModuleClient, command: string, count: number): Promise<number[]> {
  const counts: number[] = [];
  for (const channel of channelsUpTo(count)) {
    const reply = await client.dcon(command + hex(channel, 1), { anyAddress: true });
    const digits = /^[!>](?:..)?(\d{5})$/.exec(reply)?.[1];
    if (!digits) throw badReply(reply, "a count");
    counts.push(Number(digits));
  }
  return counts;
}

export function checkMask(mask: number, count: number): void {
  if (Number.isInteger(mask) && mask >= 0 && mask <= fullMask(count)) return;
  const hint = `Use 0 to 0x${hex(fullMask(count))}.`;
  throw new MultidropError("invalid-value", `${mask} is not a mask of this module's outputs.`, hint);
}

/** Sets one output. */
export function outputCommand(channel: number, on: boolean): string {
  return `#AA${channel < 8 ? 1 : "B"}${channel % 8}${hex(Number(on))}`;
}

/** How a model's digital outputs are read and set, all together. */
export interface OutputBank<Spec extends Traits = Traits> {
  read(session: ModuleSession<Spec>): Promise<number>;
  drive(session: ModuleSession<Spec>, mask: number): Promise<void>;
}

export async function restoreOutputs<Spec extends Traits>(
  session: ModuleSession<Spec>,
  bank: OutputBank<Spec>,
  mask: number,
): Promise<void> {
  await bank.drive(session, mask);
  const found = await bank.read(session);
  if (found !== mask) throw new MultidropError("write-failed", `They are at 0x${hex(found)}, not 0x${hex(mask)}.`);
}

/** For a module that can only store what its outputs are at. `letter` is P for power-on and S for safe. */
export function storedByDriving<Spec extends Traits>(
  letter: string,
  bank: OutputBank<Spec>,
  count: number,
): Field<Spec> {
  const pattern = count > 8 ? /^(....)$/ : /^(..)(?:..)?$/;
  return {
    read: async (session) =>
      hexField(
        await session.unlessIgnored(`~AA4${letter}`, () => session.ask(`~AA4${letter}`)),
        pattern,
        "an output mask",
      ),
    async write(session, value) {
      const store = (): Promise<void> => session.command(`~AA5${letter}`);
      const before = await bank.read(session);
      if (before === value) return store();
      const work = async (): Promise<void> => {
        await bank.drive(session, Number(value));
        await store();
      };
      await session.borrowOutputs(work, [(steady) => restoreOutputs(steady, bank, before)]);
    },
    movesOutputs: true,
  };
}

const STORED_MASKS = {
  powerOn: { label: "Power-on value", help: "The outputs that are on after a restart." },
  safe: { label: "Safe value", help: "The outputs that are on after a watchdog timeout." },
};

export function storedMask(name: keyof typeof STORED_MASKS, count: number): Setting {
  const domain = { kind: "mask", bits: count } as const;
  return {
    key: `do.${name}`,
    ...STORED_MASKS[name],
    tab: "di-do",
    group: "Outputs",
    domain,
    factory: 0,
    effect: "now",
  };
}

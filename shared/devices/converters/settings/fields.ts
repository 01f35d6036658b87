import type { Setting, SettingValue, Values } from "../../setting.ts";
import { type Codec, decimal, listed } from "../codecs.ts";
import { type FormatStep, PARITY_CODES } from "../formats.ts";
import type { Session } from "../session.ts";
import { type Feature, hasFeature, type Port, type Spec } from "../specs.ts";

/** How a setting is read and written. */
export interface Field {
  read(session: Session): Promise<SettingValue>;
  write(session: Session, value: SettingValue, values: Values): Promise<void>;
  batch?: string;
  movesOutputs?: boolean;
}

export interface ConverterSetting extends Setting, Field {
  needs?: Feature;
}

/** Most commands read when they stand alone, and write when a value follows. */
export function field(command: string, codec: Codec, port?: Port): Field {
  return {
    read: (session) => session.read(command, codec, port),
    write: (session, value) => session.write(command + codec.encode(value), port),
  };
}

/** Leaves out what the series never has, and ties the rest to its firmware. */
export function offeredBy(spec: Spec, settings: readonly ConverterSetting[]): ConverterSetting[] {
  return settings.flatMap((setting) => {
    const { needs } = setting;
    if (!needs) return [setting];
    if (!hasFeature(spec, null, needs)) return [];
    return [{ ...setting, available: ({ firmware }) => hasFeature(spec, firmware, needs) }];
  });
}

/** The digit after the letter is 0 for the RS-485 side, and 1 for the device port at that address. */
export function sided(letter: string, port?: Port): string {
  return `$AA${letter}${port ? 1 : 0}`;
}

const PARITY = listed(PARITY_CODES);

export async function readFormat(session: Session, port?: Port): Promise<string> {
  const parity = await session.read(sided("P", port), PARITY, port);
  const dataBits = await session.read(sided("D", port), decimal(), port);
  const fixedStopBit = !port && session.spec.series === "i-752n";
  return `${parity}${dataBits}${fixedStopBit ? 1 : await session.read(sided("O", port), decimal(), port)}`;
}

export function formatCommand({ position, format }: FormatStep, port?: Port): string {
  const character = format.charAt(position);
  return sided("PDO".charAt(position), port) + (position === 0 ? PARITY.encode(character) : character);
}

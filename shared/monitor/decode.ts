import { NAME_COMMAND, NAME_REGISTER, queryIdentity } from "../bus/identity.ts";
import { busFamilies } from "../devices/catalogue.ts";
import { recognizeModule } from "../devices/identify.ts";
import type { AnalogOutput, IoReading } from "../devices/io.ts";
import { decodeSpan } from "../devices/mapped/codec.ts";
import type { NamedValue } from "../devices/mapped/named-value.ts";
import { type RegisterMap, sizeOf } from "../devices/mapped/register-map.ts";
import { MultidropError } from "../errors.ts";
import type { Dated } from "./heard-values.ts";
import type { Identity } from "./knowledge.ts";
import { type Filling, Replay } from "./replay.ts";
import type { Station } from "./station.ts";

export const HEARD_PARTS = ["ai", "ao", "di", "do", "counters"] as const;
export type HeardPart = (typeof HEARD_PARTS)[number];

export interface DecodedPart {
  /** Holds this part alone. A channel that the master leaves out is a hole in its array. */
  reading: IoReading;
  /** What it was made of. */
  from: Dated[];
}

export interface Decoded {
  parts: Partial<Record<HeardPart, DecodedPart>>;
  /** The keys of the settings without which some values stay raw. */
  missing: string[];
}

/** Every bit differs between two of them, and no two round to the same value. */
const FILLERS = [
  { word: 0, digit: "0" },
  { word: 0x1234, digit: "1" },
  { word: 0xedcb, digit: "2" },
];
const RECOGNITION = { candidates: [], firmware: null, init: false };

async function readOnce(
  station: Station,
  identity: Identity,
  part: HeardPart,
  filling: Filling,
): Promise<{ replay: Replay; reading?: IoReading }> {
  const replay = new Replay(station, identity, filling);
  const family = busFamilies.find(({ models }) => models.some(({ name }) => name === identity.model?.name));
  const model = family?.models.find(({ name }) => name === identity.model?.name);
  try {
    const device = model && (await family?.open(replay.client, model, { ...RECOGNITION, model: model.name }));
    replay.used.length = 0;
    const reading = await device?.io?.read([part]);
    return { replay, ...(reading?.[part] && { reading }) };
  } catch (error) {
    // What was heard is too little for the driver, or does not fit the model.
    if (error instanceof MultidropError) return { replay };
    throw error;
  }
}

/** A master that only sets an analog output never learns where it is, so the setpoint stands for both. */
function agreed(versions: readonly unknown[], part: HeardPart): unknown {
  const allSame = (items: readonly unknown[]): boolean => new Set(items.map((item) => JSON.stringify(item))).size === 1;
  if (allSame(versions)) return versions[0];
  const outputs = versions as (AnalogOutput | undefined)[];
  const field = (["value", "setpoint"] as const).find((name) => allSame(outputs.map((output) => output?.[name])));
  const [first] = outputs;
  return part === "ao" && field && first ? { ...first, value: first[field], setpoint: first[field] } : undefined;
}

/**
 * A driver reads whole blocks, and a master often reads less. So the gaps are filled in three ways, and only the
 * channels that come out the same each time are kept.
 */
async function decodePart(
  station: Station,
  identity: Identity,
  part: HeardPart,
  missing: Set<string>,
): Promise<DecodedPart | undefined> {
  for (const everywhere of [false, true]) {
    const [first, ...others] = FILLERS.map(
      (filler) => () => readOnce(station, identity, part, { ...filler, everywhere }),
    );
    const { replay, reading } = (await first?.()) ?? {};
    if (!replay || replay.used.length === 0) continue;
    for (const key of replay.missing) missing.add(key);
    if (!reading) continue;
    if (replay.missing.size > 0 || replay.used.some(({ time }) => time < replay.settingWrittenAt)) return undefined;
    if (!replay.filled) return { reading, from: replay.used };
    const versions = [reading, ...(await Promise.all(others.map(async (read) => (await read()).reading)))];
    const channels: unknown[] = [];
    for (const channel of reading[part]?.keys() ?? []) {
      const value = agreed(
        versions.map((version) => version?.[part]?.[channel]),
        part,
      );
      if (value !== undefined) channels[channel] = value;
    }
    return { reading: { ...reading, [part]: channels }, from: replay.used };
  }
  return undefined;
}

/** The module's own driver does the decoding, so this knows no family. */
export async function decodeChannels(station: Station, identity: Identity): Promise<Decoded> {
  const parts: Decoded["parts"] = {};
  const missing = new Set<string>();
  for (const part of HEARD_PARTS) {
    const decoded = identity.model?.io?.[part] ? await decodePart(station, identity, part, missing) : undefined;
    if (decoded) parts[part] = decoded;
  }
  return { parts, missing: [...missing] };
}

/** In the map's order. Undefined for a value that was not heard, or whose registers came in different frames. */
export function decodeMap(
  { values }: Station,
  map: Pick<RegisterMap, "values">,
): ({ value: NamedValue; from: Dated } | undefined)[] {
  return map.values.map((mapped) => {
    const registers = Array.from({ length: sizeOf(mapped) }, (_, index) =>
      values.register(mapped.table, mapped.offset + index),
    );
    const [from] = registers;
    if (!from || registers.some((register) => register?.frame !== from.frame)) return undefined;
    const [value] = decodeSpan(
      { values: [mapped] },
      mapped,
      registers.map((register) => register?.word ?? 0),
    );
    return value && { value, from };
  });
}

/** The models that fit the module's name, the likeliest first, if the master has asked for it. */
export async function heardModels(station: Station): Promise<string[]> {
  const { commands } = station.values;
  if (!commands.has(NAME_COMMAND) && !station.values.register("holding", NAME_REGISTER)) return [];
  const { client } = new Replay(station);
  try {
    const identity = await queryIdentity(client);
    const { model, alike = [] } = await recognizeModule(client, identity);
    return model ? [model, ...alike] : [];
  } catch (error) {
    if (error instanceof MultidropError) return [];
    throw error;
  }
}

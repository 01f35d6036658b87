import { hasCode, MultidropError } from "../../errors.ts";
import { quote } from "../../files/faults.ts";
import { referenceOf } from "../../protocols/register-tables.ts";
import type { Domain, Setting, SettingValue, Values } from "../setting.ts";
import { plainSpelling, TWO_READINGS } from "../typed-value.ts";
import { parseValue } from "../values.ts";
import { decodeWords, encodeWords, nearestRaw, rawRange, scaledText } from "./codec.ts";
import { decimalText, parseDecimal } from "./decimal.ts";
import { type MapValue, type RegisterMap, sizeOf } from "./register-map.ts";

/** Keeps a value called "address" apart from the module's own setting. */
const KEY_PREFIX = "value.";
const LARGEST_FLOAT32 = 3.4028234e38;

export function settingKeyOf(name: string): string {
  return KEY_PREFIX + name;
}

export function valueNameOf(key: string): string | undefined {
  return key.startsWith(KEY_PREFIX) ? key.slice(KEY_PREFIX.length) : undefined;
}

/** Lowest first, as text with every digit. */
function scaledRange(value: MapValue): [string, string] {
  const [first, second] = rawRange(value).map((raw) => scaledText(raw, value)) as [string, string];
  return (value.scale ?? 1) < 0 ? [second, first] : [first, second];
}

/** A 64-bit integer is edited as text, since a number field would round it. */
function digitsDomain(value: MapValue): Domain {
  const [lowest, highest] = rawRange(value);
  const [min, max] = scaledRange(value);
  return {
    kind: "text",
    maxLength: 60,
    normalize(text) {
      const typed = text.trim();
      const decimal = parseDecimal(/^0x[0-9a-f]+$/i.test(typed) ? String(BigInt(typed)) : typed);
      return decimal ? decimalText(decimal) : text;
    },
    check(text) {
      const decimal = parseDecimal(text);
      const raw = decimal && nearestRaw(decimal, value);
      if (raw?.exact && raw.quotient >= lowest && raw.quotient <= highest) return undefined;
      return `Use a number from ${min} to ${max} in steps of ${Math.abs(value.scale ?? 1)}.`;
    },
  };
}

function stringDomain(value: MapValue): Domain {
  const most = sizeOf(value) * 2;
  return {
    kind: "text",
    maxLength: most,
    normalize: (text) => text.trimEnd(),
    check(text) {
      if (/\p{Cc}/u.test(text)) return "Use printable characters only.";
      return new TextEncoder().encode(text).length > most ? `Use at most ${most} bytes of text.` : undefined;
    },
  };
}

function domainOfValue(value: MapValue): Domain {
  const { type, unit, scale = 1, shift = 0 } = value;
  if (type === "bool") return { kind: "boolean" };
  if (type === "string") return stringDomain(value);
  if (type.endsWith("int64")) return digitsDomain(value);
  const coding = { ...value, invalid: undefined };
  const round = (wanted: number): number => Number(decodeWords(coding, encodeWords(coding, wanted)));
  if (type === "float32" || type === "float64") {
    const max = (type === "float32" ? LARGEST_FLOAT32 : 1e308) * Math.min(1, Math.abs(scale));
    return { kind: "number", min: -max, max, unit, round };
  }
  const [min, max] = scaledRange(value).map(Number) as [number, number];
  const zeroIsAStep = shift === 0 || nearestRaw({ digits: 0n, exponent: 0 }, value).exact;
  return { kind: "number", min, max, unit, ...(zeroIsAStep ? { step: Math.abs(scale) } : { round }) };
}

function settingOf(value: MapValue, group: string): Setting {
  const domain = domainOfValue(value);
  const zero = domain.kind === "number" ? Math.min(domain.max, Math.max(domain.min, 0)) : "0";
  return {
    key: settingKeyOf(value.name),
    label: value.name,
    help: value.note ?? `${referenceOf(value.table, value.offset)}, ${value.type}.`,
    tab: "configuration",
    group,
    domain,
    factory: value.type === "bool" ? false : value.type === "string" ? "" : zero,
    // A map does not say what the device leaves the factory with.
    factoryVaries: true,
    effect: "now",
  };
}

export function settingValues(map: RegisterMap): MapValue[] {
  return map.values.filter(({ access, asked }) => access === "setting" || (asked && access !== "r"));
}

export function settingsOf(map: RegisterMap): Setting[] {
  return settingValues(map).map((value) => settingOf(value, map.name));
}

/** The map whose settings are just these values, for one plan that the user asked for by name. */
export function forWriting(map: RegisterMap, names: readonly string[]): RegisterMap {
  const values = names.map((name) => {
    const value = map.values.find((other) => other.name === name);
    if (!value) {
      throw new MultidropError("invalid-value", `The map has no value ${quote(name)}.`, "Nothing was written.");
    }
    if (value.access !== "r") return { ...value, asked: true };
    throw new MultidropError("invalid-value", `${quote(name)} can only be read.`, "Nothing was written.");
  });
  return { ...map, values };
}

/** Takes values by name, as people type them (`2,5`, `4 V`). Gives the map to open the device with, and what to plan. */
export function prepareWrite(
  whole: RegisterMap,
  typed: ReadonlyMap<string, SettingValue>,
): { map: RegisterMap; changes: Values } {
  const map = forWriting(whole, [...typed.keys()]);
  const changes: Values = {};
  for (const value of map.values) {
    const [domain, text] = [domainOfValue(value), String(typed.get(value.name))];
    try {
      const plain = plainSpelling(domain, text);
      if (plain === undefined) throw new MultidropError("invalid-value", TWO_READINGS);
      changes[settingKeyOf(value.name)] = parseValue(domain, plain);
    } catch (error) {
      if (!hasCode(error, "invalid-value")) throw error;
      throw new MultidropError(error.code, `${value.name} = ${quote(text)}: ${error.message}`, "Nothing was written.");
    }
  }
  return { map, changes };
}

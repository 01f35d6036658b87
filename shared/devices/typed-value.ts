import { hasCode, MultidropError } from "../errors.ts";
import { numberReadings } from "../files/csv.ts";
import type { Domain } from "./setting.ts";
import { parseNumber, parseValue } from "./values.ts";

/** What a number field allows. A setting's number domain is one. */
export interface NumberRule {
  min?: number;
  max?: number;
  /** 1 for whole numbers. */
  step?: number;
  unit?: string;
}

export const TWO_READINGS = "This can be read in two ways. Write it without a thousands separator.";

/** How a unit is typed on a keyboard that lacks its sign. */
const UNIT_SPELLINGS: Record<string, string[]> = { Ω: ["ohm", "ohms"], "°C": ["C"], "°F": ["F"], s: ["sec"] };

/** Only the field's own unit is dropped: `4 mV` in a field of volts stays as it is, and is refused. */
function withoutUnit(text: string, unit: string | undefined): string {
  if (!unit || parseNumber(text) !== undefined) return text;
  const [, number, typedUnit] = /^(.*[\d.,])\s*(\D+)$/.exec(text) ?? [];
  const simplify = (name: string): string => name.normalize("NFKC").toLowerCase();
  const names = [unit, ...(UNIT_SPELLINGS[unit] ?? [])].map(simplify);
  return number && typedUnit && names.includes(simplify(typedUnit.trim())) ? number : text;
}

function allows(domain: Domain, text: string): boolean {
  try {
    parseValue(domain, text);
    return true;
  } catch (error) {
    if (hasCode(error, "invalid-value")) return false;
    throw error;
  }
}

/**
 * A number as people write it (`2,5`, `4 V`, `9 600`), in the spelling that `parseValue` takes. Other text comes back
 * as it is. Undefined when the domain allows both of its readings, as with `1,500`.
 */
export function plainSpelling(domain: Domain, typed: string): string | undefined {
  if (domain.kind === "text" || domain.kind === "boolean") return typed;
  const text = typed.trim().replace(/[！-～]/g, (wide) => wide.normalize("NFKC"));
  const { decimal, grouped } = numberReadings(withoutUnit(text, domain.kind === "number" ? domain.unit : undefined));
  const isWhole = domain.kind !== "number" || domain.step === 1;
  // Where fractions are allowed, a single point is always the decimal one.
  const isFraction = !isWhole && /^[^,]*$/.test(text) && parseNumber(decimal) !== undefined;
  if (grouped && !isFraction && allows(domain, grouped)) return allows(domain, decimal) ? undefined : grouped;
  return parseNumber(decimal) === undefined ? typed : decimal;
}

function refusal({ min, max, step, unit = "" }: NumberRule): string {
  const example = `${step === 1 ? "25" : "2.5"} ${unit}`.trim();
  if (min !== undefined) return `Use a number from ${min} upward, like ${example}.`;
  return max === undefined ? `Use a number, like ${example}.` : `Use a number up to ${max}, like ${example}.`;
}

/** What was typed into a number field. The error says what is allowed. */
export function readNumber(typed: string, rule: NumberRule = {}): number {
  const { min = -Number.MAX_VALUE, max = Number.MAX_VALUE, step, unit } = rule;
  const domain: Domain = { kind: "number", min, max, step, unit };
  const plain = plainSpelling(domain, typed);
  if (plain === undefined) throw new MultidropError("invalid-value", TWO_READINGS);
  const isOpenEnded = rule.min === undefined || rule.max === undefined;
  if (isOpenEnded && !allows(domain, plain)) throw new MultidropError("invalid-value", refusal(rule));
  return Number(parseValue(domain, plain));
}

export type CheckedNumber = { value: number; problem?: undefined } | { value?: undefined; problem: string };

/** `readNumber`, for a form that shows the problem beside the field. */
export function checkNumber(typed: string, rule?: NumberRule): CheckedNumber {
  try {
    return { value: readNumber(typed, rule) };
  } catch (error) {
    if (hasCode(error, "invalid-value")) return { problem: error.message };
    throw error;
  }
}

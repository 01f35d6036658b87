import { hex } from "../bytes.ts";
import { MultidropError } from "../errors.ts";
import type { Domain, SettingValue } from "./setting.ts";

type DomainOf<Kind extends Domain["kind"]> = Extract<Domain, { kind: Kind }>;

const BOOLEAN_WORDS = new Map([
  ...["on", "true", "yes", "1", "enabled"].map((word) => [word, true] as const),
  ...["off", "false", "no", "0", "disabled"].map((word) => [word, false] as const),
]);

/** Decimal, `0x1F` or `0b101`. Stricter than `Number`, which reads an empty text as 0. */
export function parseNumber(input: SettingValue): number | undefined {
  if (typeof input === "boolean") return undefined;
  const text = String(input).trim();
  const value = /^(0x[0-9a-f]+|0b[01]+|[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?)$/i.test(text) ? Number(text) : Number.NaN;
  // Adding zero turns -0 into 0.
  return Number.isFinite(value) ? value + 0 : undefined;
}

export function parseBoolean(input: SettingValue): boolean | undefined {
  return BOOLEAN_WORDS.get(String(input).trim().toLowerCase());
}

/** Many people write 8N1 for what the manuals call N81. */
export function respellFormat(text: string): string {
  return text.replace(/^([5-8])([NEOMS])(?=[12]$)/i, "$2$1");
}

function parseChoice(domain: DomainOf<"choice">, input: SettingValue): SettingValue | undefined {
  const text = String(input).trim().toLowerCase();
  // Spreadsheets drop the leading zero of a type code, and programmers add 0x.
  const code = text.replace(/^0x/, "").padStart(text ? 2 : 0, "0");
  const match =
    domain.choices.find(({ value }) => value === input) ??
    domain.choices.find(({ value }) =>
      typeof value === "number"
        ? value === parseNumber(input)
        : [text, code, respellFormat(text)].includes(value.toLowerCase()),
    ) ??
    domain.choices.find(({ label }) => label.toLowerCase() === text);
  const unlisted = text.replace(/^0x/, "").toUpperCase();
  return match?.value ?? (domain.unlisted?.test(unlisted) ? unlisted : undefined);
}

function parseInRange(domain: DomainOf<"number">, input: SettingValue): number | undefined {
  const value = parseNumber(input);
  if (value === undefined || value < domain.min || value > domain.max) return undefined;
  if (domain.step === undefined) return domain.round?.(value) ?? value;
  const steps = value / domain.step;
  if (Math.abs(steps - Math.round(steps)) > 1e-6 + Math.abs(steps) * 1e-15) return undefined;
  return Number((Math.round(steps) * domain.step).toPrecision(15));
}

function parseText(domain: DomainOf<"text">, input: SettingValue): string {
  const text = domain.normalize ? domain.normalize(String(input)) : String(input);
  const fitsLength = text.length >= (domain.minLength ?? 0) && text.length <= domain.maxLength;
  const unprintable = /[^\x20-\x7e]/.test(text) ? "Use printable ASCII characters only." : undefined;
  const fault = (domain.check ? domain.check(text) : unprintable) ?? (fitsLength ? undefined : expectation(domain));
  if (fault) throw new MultidropError("invalid-value", fault);
  return text;
}

function maskRange(domain: DomainOf<"mask">): DomainOf<"number"> {
  return { kind: "number", min: 0, max: 2 ** domain.bits - 1, step: 1 };
}

/** The allowed values in words: `a whole number from 0 to 30 ms`. */
export function describeDomain(domain: Domain): string {
  switch (domain.kind) {
    case "boolean":
      return "on or off";
    case "choice":
      return `one of ${domain.choices.map((choice) => choice.value).join(", ")}`;
    case "mask":
      return `a mask from 0 to ${maskRange(domain).max} (0x${hex(maskRange(domain).max)})`;
    case "text":
      if (domain.minLength === domain.maxLength)
        return `${domain.maxLength} character${domain.maxLength > 1 ? "s" : ""}`;
      return `${domain.minLength ? `${domain.minLength} to` : "at most"} ${domain.maxLength} characters`;
    case "number": {
      const range = `from ${domain.min} to ${domain.max}${domain.unit ? ` ${domain.unit}` : ""}`;
      if (domain.step === 1) return `a whole number ${range}`;
      return `a number ${range}${domain.step ? ` in steps of ${domain.step}` : ""}`;
    }
  }
}

function expectation(domain: Domain): string {
  return `Use ${describeDomain(domain)}.${domain.kind === "choice" && domain.hint ? ` ${domain.hint}` : ""}`;
}

function tryParse(domain: Domain, input: SettingValue): SettingValue | undefined {
  switch (domain.kind) {
    case "boolean":
      return parseBoolean(input);
    case "choice":
      return parseChoice(domain, input);
    case "mask":
      return parseInRange(maskRange(domain), input);
    case "number":
      return parseInRange(domain, input);
    case "text":
      return parseText(domain, input);
  }
}

/** Takes a value as typed or as stored. The error says what is allowed, and never repeats the value: it may be secret. */
export function parseValue(domain: Domain, input: SettingValue): SettingValue {
  const value = tryParse(domain, input);
  if (value === undefined) throw new MultidropError("invalid-value", expectation(domain));
  return value;
}

export function formatValue(domain: Domain, value: SettingValue): string {
  if (typeof value === "boolean") return value ? "on" : "off";
  if (domain.kind === "choice") return domain.choices.find((choice) => choice.value === value)?.label ?? String(value);
  if (typeof value === "string") return value === "" ? "(empty)" : value;
  if (domain.kind === "mask") return `0x${hex(value)}`;
  if (domain.kind !== "number") return String(value);
  if (domain.hex) return `${value} (0x${hex(value)})`;
  return domain.unit ? `${value} ${domain.unit}` : String(value);
}

export function sameValue(domain: Domain, left: SettingValue | undefined, right: SettingValue | undefined): boolean {
  if (domain.kind !== "number" || typeof left !== "number" || typeof right !== "number") return left === right;
  const roundingError = 1e-12 * Math.max(Math.abs(left), Math.abs(right));
  return Math.abs(left - right) <= (domain.tolerance ?? 0) + roundingError;
}

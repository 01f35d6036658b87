import { parseBoolean, parseNumber } from "../devices/values.ts";
import { MultidropError } from "../errors.ts";
import { type IoCommand, ioCommandSchema } from "./commands.ts";

function checked(candidate: unknown, text: string, hint: string): IoCommand {
  const parsed = ioCommandSchema.safeParse(candidate);
  if (parsed.success) return parsed.data;
  throw new MultidropError("invalid-value", `${JSON.stringify(text)} cannot be used.`, hint);
}

/** Reads `do=0x05`, `do.2=on` or `ao.0=4.5`. Whether the module has that output is checked later. */
export function parseAssignment(text: string): IoCommand {
  const [, part, index, value = ""] = /^(do|ao)(?:\.(\d+))?=(.*)$/i.exec(text.trim()) ?? [];
  const channel = Number(index);
  if (part?.toLowerCase() === "do") {
    return index === undefined
      ? checked({ kind: "writeOutputs", mask: parseNumber(value) }, text, "A mask is a whole number: 5, 0x05 or 0b101.")
      : checked({ kind: "writeOutput", channel, on: parseBoolean(value) }, text, "Write it like do.2=on or do.2=off.");
  }
  if (part) {
    const hint = "Write it like ao.0=4.5, in the output's own unit.";
    return checked({ kind: "writeAnalog", channel, value: parseNumber(value) }, text, hint);
  }
  throw new MultidropError(
    "usage",
    `${JSON.stringify(text)} does not set an output.`,
    "Write do=0x05, do.2=on or ao.0=4.5. Stored settings are changed with `multidrop set`.",
  );
}

function parseChannels(kind: IoCommand["kind"], list: string, pattern: RegExp, hint: string): IoCommand[] {
  if (list.trim().toLowerCase() === "all") return [checked({ kind }, list, hint)];
  return list.split(",").map((item) => {
    const [, channel, side] = pattern.exec(item.trim().toLowerCase()) ?? [];
    return checked({ kind, channel: Number(channel), ...(side ? { side } : {}) }, item, hint);
  });
}

export function parseCounters(list: string): IoCommand[] {
  return parseChannels("clearCounter", list, /^(\d+)$/, "Name counters like 0,2 or all.");
}

export function parseAlarms(list: string): IoCommand[] {
  return parseChannels("clearAlarm", list, /^(\d+)(?:\.(high|low))?$/, "Name alarms like 0, 1.high or all.");
}

export function parseSoftInit(seconds: string): IoCommand {
  return checked({ kind: "softInit", seconds: parseNumber(seconds) }, seconds, "Soft INIT lasts 1 to 60 seconds.");
}

import { z } from "zod";
import { parseAddressList } from "../../shared/bus/address-list.ts";
import { portSchema, type Target } from "../../shared/devices/target.ts";
import { checkNumber } from "../../shared/devices/typed-value.ts";
import { toReport } from "../../shared/errors.ts";
import { baudSchema, endCharSchema, formatSchema, PROTOCOLS } from "../../shared/protocols/connection.ts";
import type { SearchOptions } from "../../shared/search/options.ts";
import { parseProbeReads } from "../../shared/search/probe-reads.ts";

/** The Search tab as the user left it, which need not be a search that can run. */
export const searchFormSchema = z.object({
  ports: z.array(portSchema),
  bauds: z.array(baudSchema),
  formats: z.array(formatSchema),
  protocols: z.array(z.enum(PROTOCOLS)),
  checksums: z.array(z.boolean()),
  endChars: z.array(endCharSchema),
  /** As typed: `1-32, 40`. */
  addresses: z.string(),
  /** As typed; empty for the computed wait. */
  timeout: z.string(),
  pace: z.enum(["careful", "fast"]),
  /** As typed; empty for a gap that the line learns. */
  gap: z.string().default(""),
  otherMakers: z.boolean().default(false),
  /** As typed: what to read for other makers' devices. Empty for the common registers. */
  registers: z.string().default(""),
  force: z.boolean().default(false),
});
export type SearchForm = z.infer<typeof searchFormSchema>;

export const DEFAULT_SEARCH: SearchForm = {
  ports: [],
  bauds: [9600, 115200],
  formats: ["N81"],
  protocols: [...PROTOCOLS],
  checksums: [false, true],
  endChars: ["cr"],
  addresses: "0-255",
  timeout: "",
  pace: "careful",
  gap: "",
  otherMakers: false,
  registers: "",
  force: false,
};

export const WAIT_RULES = { timeout: { min: 1, max: 60_000, unit: "ms" }, gap: { min: 0, max: 5000, unit: "ms" } };

export interface CheckedSearch {
  /** Absent while there is a problem. */
  options?: SearchOptions;
  problems: Partial<Record<keyof SearchForm, string>>;
}

export function checkSearchForm(form: SearchForm): CheckedSearch {
  const problems: CheckedSearch["problems"] = {};
  const hasDcon = form.protocols.includes("dcon");
  if (form.ports.length === 0) problems.ports = "Choose a port.";
  if (form.ports.length > 64) problems.ports = "Choose at most 64 ports.";
  if (form.bauds.length === 0) problems.bauds = "Choose a baud rate.";
  if (form.formats.length === 0) problems.formats = "Choose a format.";
  if (form.protocols.length === 0) problems.protocols = "Choose a protocol.";
  if (hasDcon && form.checksums.length === 0) problems.checksums = "Choose off, on or both.";
  if (hasDcon && form.endChars.length === 0) problems.endChars = "Choose an end character.";

  function list<Item>(field: keyof SearchForm, parse: () => Item[]): Item[] {
    try {
      return parse();
    } catch (error) {
      const { message, hint } = toReport(error);
      problems[field] = [message, hint].filter(Boolean).join(" ");
      return [];
    }
  }
  function wait(field: keyof typeof WAIT_RULES): number | undefined {
    if (form[field].trim() === "") return undefined;
    const checked = checkNumber(form[field], WAIT_RULES[field]);
    if (checked.problem) problems[field] = checked.problem;
    return checked.value;
  }
  const addresses = list("addresses", () => parseAddressList(form.addresses));
  const reads = list("registers", () => (form.otherMakers ? parseProbeReads(form.registers.trim() || "common") : []));
  const [timeoutMs, gapMs] = [wait("timeout"), wait("gap") ?? 0];
  if (Object.keys(problems).length > 0) return { problems };

  const { ports, bauds, formats, protocols, pace, force } = form;
  const { checksums, endChars } = hasDcon ? form : DEFAULT_SEARCH;
  return {
    problems,
    options: { ports, bauds, formats, protocols, checksums, endChars, addresses, pace, timeoutMs, gapMs, reads, force },
  };
}

/** Whether a search asks at the place where this module is listed. */
export function covers(options: SearchOptions, target: Target): boolean {
  return (
    target.kind === "bus" &&
    options.ports.includes(target.port) &&
    options.addresses.includes(target.address) &&
    options.bauds.includes(target.baud) &&
    options.formats.includes(target.format) &&
    options.protocols.includes(target.protocol) &&
    (target.protocol !== "dcon" ||
      (options.checksums.includes(target.checksum) && options.endChars.includes(target.endChar ?? "cr")))
  );
}
